package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/snap"
)

// AppendBinary appends a snapshot of the connection, at whatever point of a procedure it is. It holds
// all but the Config. Every later release restores it.
func (c *Conn) AppendBinary(dst []byte) ([]byte, error) {
	if c.ctx == nil {
		return dst, errZeroConn()
	}
	w := snap.Writer(dst, snap.Conn, c.firstDeadline())
	c.layout(&w)
	return w.Seal(), nil
}

// MarshalBinary returns a snapshot, as AppendBinary does.
func (c *Conn) MarshalBinary() ([]byte, error) { return c.AppendBinary(nil) }

// Restore returns the connection that a snapshot holds, with its deadlines, tokens and references. It
// refuses data that is damaged, truncated or of a newer format.
func Restore(cfg *Config, snapshot []byte) (Conn, error) {
	if err := cfg.Validate(); err != nil {
		return Conn{}, check.In("upcnx: Config", err)
	}
	c := Conn{cfg: orDefault(cfg), ctx: new(Context), serving: new(Serving)}
	r := snap.Reader(snapshot, snap.Conn)
	if r.Since(3) {
		c.layout(&r)
	} else {
		c.upgrade(readVersion2(&r))
	}
	r.Check(c.validate())
	if err := r.Close(); err != nil {
		return Conn{}, check.In("upcnx", err)
	}
	return c, nil
}

// layout is the body of version 3, for writing and for reading. A part at rest has no section.
//
// What a section holds is fixed, down to the numbers of its constants. A feature that needs more adds a section,
// which it writes only when it is in use.
func (c *Conn) layout(k *snap.Codec) {
	k.Section("context", true, func() {
		c.ctx.layout(k)
		layoutPriorities(k, c.ctx.Flows)
	})
	k.Section("serving", *c.serving != Serving{}, func() {
		c.serving.layout(k)
		k.Date(&c.serving.Location.Time)
	})
	k.Section("conn", true, func() {
		snap.Enum(k, "state", &c.state, stateTable.Last())
		snap.Uint(k, &c.lastToken)
		snap.Enum(k, "CM status", &c.lastCM, CMConnected)
		snap.Uint(k, &c.bare404s)
	})
	c.lifecycle.section(k)
	c.an.section(k)
	c.an.handover.section(k)
	c.an.release.section(k)
	c.n4.section(k)
	c.deletion.section(k)
	c.pending.section(k)
	c.serviceRequest.section(k)
	c.muting.section(k)
	c.subscription.section(k)
	c.ladn.section(k)
	c.amfBackoff.section(k)
	c.procedures.section(k)
	c.flowSync.section(k)
	c.anSync.section(k)
	c.delivered.section(k)
	c.tunnelSections(k)
	k.End()
}

// validate refuses a restored connection that breaks the invariant of a part, or one between parts.
func (c *Conn) validate() error {
	return check.First(c.ctx.Validate(), c.serving.validate(),
		c.an.validate(), c.n4.validate(), c.deletion.validate(), c.forwarding.validate(), c.pending.validate(), c.serviceRequest.validate(),
		c.amfBackoff.validate(), c.procedures.validate(), c.delivered.validate(), c.validateQueue(),
		check.Holds(!c.an.hasTunnel() || !c.serviceRequest.setup.isUnderWay(), "no setup is under way beside a tunnel"),
		check.Holds(!c.an.hasTunnel() || !c.lifecycle.isEnding(), "a session that ends has no tunnel"),
		check.Holds(c.forwarding == forwarding{} || !c.lifecycle.isEnding(), "a session that ends has no forwarding tunnel"),
		check.Holds(c.deletion == n4Deletion{} || c.lifecycle.isReleasing(), "only a release deletes the N4 session"),
		check.Holds(c.serviceRequest == serviceRequest{} || !c.lifecycle.isEnding(), "a session that ends wakes nobody"))
}

// validateQueue refuses procedures that no sequence of events can have queued.
func (c *Conn) validateQueue() error {
	p := &c.procedures
	var releases, resyncs int
	for _, next := range p.queue.all() {
		switch next := next.(type) {
		case sessionRelease:
			releases++
		case anResync:
			resyncs++
		case move:
			if err := check.First(next.target.Validate(), check.Holds(next.message != 0, "a move has its accept")); err != nil {
				return err
			}
		case modification:
			for _, f := range next.changes.Flows {
				if err := f.Validate(); err != nil {
					return err
				}
			}
		}
	}

	var err error
	switch p.first().(type) {
	case n1Message:
		err = check.Holds(p.transfer.state != passedOn && p.ue == peer{} && p.an == peer{}, "an N1 message waits for no answer")
	case move:
		err = check.Holds(p.ue == peer{} && !p.an.hasAnswered(), "a move waits for its target alone")
	case sessionRelease:
		err = check.Holds(!p.an.hasAnswered() && (c.needsUE() || !p.transfer.isUnderWay()),
			"a release leaves the AN to the N2 release")
	}
	_, isModification := p.first().(modification)
	givesUp := p.an.state == givenUp || p.ue.state == givenUp && releases == 0 && !isModification
	const maxQueuedANResyncs = 2 // one that has been sent, and the next
	return check.First(err, check.Holds(!givesUp, "only a release or a modification goes on without the UE"),
		check.Range("number of procedures", p.queue.len()-resyncs, 0, maxProcedures),
		check.Range("number of resynchronizations", resyncs, 0, maxQueuedANResyncs),
		check.Holds((releases > 0) == c.lifecycle.isReleasing(), "a session has a release exactly while it is being released"),
		check.Holds(!c.lifecycle.isEnding() || p.queue.len() == releases && releases <= 1,
			"a session that ends has no other procedure"))
}
