package upcnx

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/snap"
	"github.com/pdusm/pdusm/session"
)

// AppendBinary appends a snapshot of the connection, at whatever point of a procedure it is. It holds
// all but the Config. Every later release restores it.
func (c *Conn) AppendBinary(dst []byte) ([]byte, error) {
	if c.ctx == nil {
		return dst, errZeroConn()
	}
	w := snap.Writer(dst, snap.Conn, c.deadline())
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
	c.layout(&r)
	r.Check(c.validate())
	if err := r.Close(); err != nil {
		return Conn{}, check.In("upcnx", err)
	}
	return c, nil
}

// validate refuses a restored connection that no sequence of events can have made.
func (c *Conn) validate() error {
	err := check.First(c.ctx.Validate(), c.serving.validate(), c.stale.Validate(), c.request.cause.Validate())
	if err != nil {
		return err
	}
	if c.command.phase.activates() || c.attempt.phase.releases() {
		return check.Invalid("phase", c.command.phase, "one that fits its transfer")
	}
	return cmp.Or(c.errands, &signalling{}).validate(c)
}

// layout is the body of a snapshot. Its order, and the numbers of the constants in it, are fixed.
func (c *Conn) layout(k *snap.Codec) {
	c.ctx.layout(k)
	k.Bytes(c.serving.AMF[:])
	k.PLMN(&c.serving.PLMN)
	k.TAI(&c.serving.Location.TAI)
	snap.Uint(k, &c.serving.Location.Cell)

	snap.Enum(k, "state", &c.state, Activated)
	snap.Enum(k, "presence", &c.ladn, reportedOutside)
	k.Flags(&c.released, &c.data.pending, &c.request.newAMF)
	snap.Uint(k, &c.tokens)
	c.an.layout(k)
	snap.Uint(k, &c.stale)
	snap.Enum(k, "access", &c.moveTo, session.AccessNon3GPP)

	c.data.layout(k)
	snap.Uint(k, &c.data.askedARP)
	k.PPI(&c.data.askedPPI)

	snap.Enum(k, "request", &c.request.kind, modifyIndication)
	snap.Uint(k, &c.request.ref)
	snap.Uint(k, &c.request.cause)

	snap.Enum(k, "hold", &c.hold.reason, parked)
	k.Time(&c.hold.until)
	snap.Uint(k, &c.hold.failures)
	k.Time(&c.block.until)
	snap.Uint(k, &c.block.level)

	c.upf.layout(k)
	c.attempt.layout(k)
	snap.Uint(k, &c.command.repeats)
	c.handover.layout(k)
	var g signalling
	if c.errands != nil {
		g = *c.errands
	}
	if g.layout(k); k.Since(2) {
		c.layout2(k)
		g.layout2(k)
	} else {
		c.migrate()
	}
	if b := &c.block; k.Since(3) {
		k.Flags(&b.all)
	} else if b.until != 0 && b.only == (packet{}) && b.level <= 1 {
		b.all, b.level = true, 0
	}
	if r := &c.command; k.Since(3) {
		snap.Enum(k, "phase", &r.phase, pausingRelease)
		snap.Enum(k, "access", &r.target, session.AccessNon3GPP)
		snap.Uint(k, &r.token)
		k.Time(&r.deadline)
		k.Flags(&c.left[0], &c.left[1])
	} else if g.validate(c) == nil {
		c.joinReleases(&g)
	}
	if k.Reading() && (!g.isZero() || g.progress != progress{}) {
		own := g
		c.errands = &own
	}
}

// joinReleases makes one of the two ways in which versions 1 and 2 release an AN's resources.
func (c *Conn) joinReleases(g *signalling) {
	if a := &c.attempt; a.phase.releases() {
		c.command.phase, c.command.token, c.command.deadline = a.phase, a.token, a.deadline
		a.end()
	}
	if len(g.queue) == 0 {
		return
	}
	first := g.queue[0]
	n2Alone := first.kind == sessionRelease && (first.Ref == 0 || g.ue.done || first.fate != 0)
	if (first.kind == vacation || n2Alone && g.an.asked) && c.command.phase == quiet && (g.phase != quiet || g.an.sent > 0) {
		phases := [...]phase{asking: askingRelease, settingUp: releasing, guarding: pausingRelease}
		c.command = n2Release{phase: phases[g.phase], token: g.token, deadline: g.deadline, target: first.access,
			repeats: min(g.retries+g.repeats, maxRestarts), stray: c.command.stray}
	}
	if n2Alone {
		g.progress = progress{ue: party{done: g.ue.done, sent: g.ue.sent}}
	} else if first.kind == vacation {
		g.progress = progress{}
	}
	var rest []errand
	for _, e := range g.queue {
		switch {
		case e.kind == vacation:
			c.left[e.access-1] = true
			continue
		case e.fate == Delivered:
			g.ue = party{done: true, sent: 1}
		case e.fate != 0:
			g.ue = party{done: true}
		}
		e.fate = 0
		rest = append(rest, e)
	}
	g.queue = rest
}

// migrate works out what version 1 does not say.
func (c *Conn) migrate() {
	c.connected = c.an.exists() || c.attempt.phase == settingUp
	c.establishing = c.tokens == 0 && c.upf.unsure && c.attempt.phase == settingUp
	c.command.stray = c.attempt.phase.releases()
}

// layout2 is what version 2 appends.
func (c *Conn) layout2(k *snap.Codec) {
	k.Flags(&c.connected, &c.establishing, &c.command.stray, &c.upf.cutsShort, &c.managed, &c.closing, &c.hold.onTrial)
	k.Date(&c.serving.Location.Time)
	for i := range c.ctx.Flows {
		snap.Uint(k, &c.ctx.Flows[i].Priority)
	}
	snap.Uint(k, &c.doubts)
	c.data.other.layout(k)
	c.block.only.layout(k)
	snap.Uint(k, &c.block.refusals)
	c.attempt.layout2(k)
}

func (t *tries) layout2(k *snap.Codec) {
	k.Flags(&t.handover)
	snap.Enum(k, "restarts", &t.restarts, maxRestarts)
}

func (p *packet) layout(k *snap.Codec) {
	snap.Uint(k, &p.qfi)
	k.PPI(&p.ppi)
}

func (u *upf) layout(k *snap.Codec) {
	snap.Enum(k, "treatment", &u.sent.treatment, Forward)
	u.sent.tunnel.layout(k)
	k.Flags(&u.sent.timed, &u.forwards, &u.unsure, &u.discard, &u.discards, &u.endMarker)
	snap.Uint(k, &u.token)
	k.Time(&u.deadline)
	snap.Uint(k, &u.bufferFor)
	snap.Uint(k, &u.retries)
}

func (a *attempt) layout(k *snap.Codec) {
	snap.Enum(k, "phase", &a.phase, pausingRelease)
	k.Time(&a.deadline)
	snap.Uint(k, &a.token)
	snap.Uint(k, &a.earlier)
	snap.Uint(k, &a.retries)
	snap.Uint(k, &a.guards)
}

func (h *handover) layout(k *snap.Codec) {
	k.Time(&h.deadline)
	begun := h.target != nil
	if k.Flags(&begun); !begun {
		return
	}
	if k.Reading() {
		h.target = new(target)
	}
	h.target.tunnel.layout(k)
	snap.Uint(k, &h.target.failed)
}

func (p *tunnel) layout(k *snap.Codec) {
	k.Flags(&p.has4, &p.has6)
	if p.has4 {
		k.Bytes(p.ipv4[:])
	}
	if p.has6 {
		k.Bytes(p.ipv6[:])
	}
	if p.exists() {
		k.Bytes(p.teid[:])
	}
}

func (c *Context) layout(k *snap.Codec) {
	snap.Uint(k, &c.ID)
	snap.Uint(k, &c.Access)
	k.SNSSAI(&c.SNSSAI)
	k.DNN(&c.DNN)
	snap.Uint(k, &c.Type)
	snap.Uint(k, &c.SSCMode)
	layoutRates(k, &c.AMBR)
	snap.Uint(k, &c.Security.Integrity)
	snap.Uint(k, &c.Security.Confidentiality)
	k.Flags(&c.Security.FullRate, &c.AlwaysOn, &c.MultiAccess, &c.LADN, &c.Prioritized)
	snap.Slice(k, &c.Flows)
	for i := range c.Flows {
		layoutFlow(k, &c.Flows[i])
	}
	uplink := pack(&c.Uplink)
	if uplink.layout(k); k.Reading() {
		c.Uplink = uplink.unpack()
	}
	k.Area(&c.Area)
	snap.Uint(k, &c.N9)
}

func layoutFlow(k *snap.Codec, f *session.Flow) {
	snap.Uint(k, &f.QFI)
	snap.Uint(k, &f.FiveQI)
	k.ARP(&f.ARP)
	snap.Uint(k, &f.EBI)
	dynamic, gbr := f.IsDynamic(), f.IsGBR()
	k.Flags(&dynamic, &gbr, &f.Dynamic.DelayCritical, &f.GBR.Notify)
	if d := &f.Dynamic; dynamic {
		snap.Uint(k, &d.Priority)
		snap.Uint(k, &d.DelayBudget)
		snap.Uint(k, &d.ErrorScalar)
		snap.Uint(k, &d.ErrorExponent)
		snap.Uint(k, &d.AveragingWindow)
		snap.Uint(k, &d.MaxBurst)
	}
	if gbr {
		layoutRates(k, &f.GBR.Maximum)
		layoutRates(k, &f.GBR.Guaranteed)
	}
}

func layoutRates(k *snap.Codec, r *session.Rates) {
	snap.Uint(k, &r.Downlink)
	snap.Uint(k, &r.Uplink)
}
