package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/snap"
	"github.com/pdusm/pdusm/session"
)

// maxOwnErrands is how many the connection can add to the host's: repairs, and in version 2 vacations.
const maxOwnErrands = 8

func (g *signalling) validate(c *Conn) error {
	if g.phase == quiet && (g.token != 0 || g.deadline != 0) || g.progress != (progress{}) && len(g.queue) == 0 {
		return check.Invalid("signalling", "under way", "a message for it")
	}
	if g.phase == settingUp && g.queue[0].kind == plainSignal {
		return check.Invalid("signalling", "waiting for an answer", "a procedure for it")
	}
	if (c.closing && !c.released) != g.has(sessionRelease, 0) {
		return check.Invalid("release", c.closing, "its command")
	}
	for _, e := range g.queue {
		if (e.access != 0) != (e.kind == move || e.kind == vacation) {
			return check.Invalid("access", e.access, "one for a move only")
		}
		if e.kind >= repair && e.Ref != 0 || e.kind == move && e.Ref == 0 {
			return check.Invalid("message", e.Ref, "one that fits its procedure")
		}
		if e.kind != modification {
			continue
		}
		for _, f := range e.changes.Flows {
			if err := f.Validate(); err != nil {
				return err
			}
		}
	}
	return check.First(check.Range("number of signals", len(g.queue), 0, maxErrands+maxOwnErrands),
		check.Range("number of passed signals", len(g.passed), 0, maxErrands))
}

func (g *signalling) layout(k *snap.Codec) {
	snap.Enum(k, "phase", &g.phase, settingUp)
	k.Time(&g.deadline)
	snap.Uint(k, &g.token)
	snap.Uint(k, &g.retries)
	snap.Uint(k, &g.guards)
	snap.Slice(k, &g.queue)
	for i := range g.queue {
		m := &g.queue[i]
		snap.Uint(k, &m.Ref)
		snap.Uint(k, &m.QFI)
		k.Flags(&m.SkipIfIdle)
	}
}

func (g *signalling) layout2(k *snap.Codec) {
	used := !g.isZero()
	if k.Flags(&used); !used {
		return
	}
	g.tries.layout2(k)
	k.Flags(&g.ue.asked, &g.ue.done, &g.an.asked, &g.an.done, &g.unsynced, &g.echoes, &g.suspect)
	for _, n := range [...]*uint8{&g.ue.sent, &g.an.sent, &g.repeats, &g.resyncs} {
		snap.Enum(k, "count", n, maxRetries)
	}
	for _, set := range [...]*session.QFISet{&g.refused, &g.fallback, &g.surplus, &g.offered} {
		snap.Uint(k, set)
	}
	for i := range g.queue {
		g.queue[i].layout2(k)
	}
	snap.Slice(k, &g.passed)
	for i := range g.passed {
		snap.Uint(k, &g.passed[i].ref)
		snap.Uint(k, &g.passed[i].token)
		k.Flags(&g.passed[i].command)
	}
}

func (e *errand) layout2(k *snap.Codec) {
	snap.Enum(k, "errand", &e.kind, vacation)
	snap.Enum(k, "access", &e.access, session.AccessNon3GPP)
	if snap.Enum(k, "fate", &e.fate, Failed); e.kind != modification {
		return
	}
	if k.Flags(&e.wakes); k.Reading() {
		e.changes = new(Changes)
	}
	snap.Slice(k, &e.changes.Flows)
	for i := range e.changes.Flows {
		layoutFlow(k, &e.changes.Flows[i])
		snap.Uint(k, &e.changes.Flows[i].Priority)
	}
	snap.Uint(k, &e.changes.Remove)
	layoutRates(k, &e.changes.AMBR)
}
