package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// judge walks through the messages of one session. What the captured SMF receives goes to a Conn, whose actions
// become duties where a clause demands them. What it sends either meets a duty, or is a choice that the Conn follows.
type judge struct {
	t *tracker
	h *history
	twin

	now     *message
	fars    fars
	duties  []*duty
	setup   *message       // the SMF's setup request that nobody has answered yet
	tunnel  *message       // the AMF's request that has brought the present tunnel
	an      session.Tunnel // that tunnel, until the AN has released it; the Conn may give it up sooner
	settled int            // the last frame that has told the state of the user plane, whatever came before
}

func (j *judge) take(m *message) {
	j.expire(m.At)
	j.now = m
	j.t.canvas.arrow(m)
	switch {
	case m.repeat:
	case m.request != nil:
		j.answer(m)
	default:
		j.count(m)
		j.request(m)
	}
	if m.problem != "" {
		j.t.notUnderstood++
		j.note("Not understood, frame %d: %s.", m.Frame, m.problem)
		j.duties, j.setup = nil, nil // it may have met any
	}
	j.duties = slices.DeleteFunc(j.duties, j.isMet)
}

func (j *judge) note(format string, args ...any) { j.t.canvas.note(fmt.Sprintf(format, args...)) }

func (j *judge) count(m *message) {
	switch m.kind {
	case update:
		j.t.updates++
	case transfer:
		j.t.transfers++
	case report:
		j.t.reports++
	}
}

func (j *judge) close() {
	j.expire(j.t.now.At)
	switch h := j.h; {
	case h.multiAccess:
		j.note("Not judged: this is a multi-access session.")
	case h.has&n11 == 0 && h.has&n4 != 0:
		j.note("Not judged: nothing ties this N4 session to one on N11.")
	case h.has&n4 == 0:
		j.note("Not judged on N4: nothing ties this session to an SEID.")
	case h.severalUPFs:
		j.note("Not judged on N4: this session has several UPFs.")
	}
}

func (j *judge) request(m *message) {
	switch m.kind {
	case update:
		if m.update != nil {
			j.update(m)
		}
	case release:
		j.step(upcnx.ReleaseSession{ANReleased: true})
	case transfer:
		if m.transfer != nil {
			j.transfer(m)
		}
	case transferFailure:
		j.failure(m)
	case deletion:
		clear(j.fars)
		j.duties, j.setup = nil, nil
	case modification:
		j.modification(m)
	case report:
		j.report(m)
	case statusNotify, eventNotify:
		j.stepAll(m.events)
	}
}

func (j *judge) answer(m *message) {
	switch request := m.request; m.kind {
	case update:
		j.reply(request, m)
	case transfer:
		j.transferAnswer(request, m)
	case establishment, modification:
		j.modified(request, m)
	case subscribe:
		j.stepAll(m.events)
	}
}

func (j *judge) stepAll(events []upcnx.Event) {
	for _, ev := range events {
		j.step(ev)
	}
}

// silence reports whether a request has had no answer in a time for which the capture has gone on.
func (j *judge) silence(m *message) bool { return m.answer == nil && j.t.now.At-m.At > j.t.wait }

// clock turns a time of the capture into one for the Conn.
func clock(at time.Duration) time.Time { return time.Unix(1e9, 0).Add(min(at, 100*365*24*time.Hour)) }
