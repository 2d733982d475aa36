package sim

import (
	"bytes"
	"maps"
	"slices"
	"time"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// GuestSMF holds the methods of a flowtest.SMF.
type GuestSMF struct {
	Establish func(Established) (Handles, error)
	ReceiveN4 func([]byte) error
	Serve     func(Request) error
	Deadline  func() (time.Time, bool)
	Tick      func() error

	// These may be nil.
	Configure            func(Settings) error
	Create               func(s Established, n1 []byte) (Handles, error)
	Inspect              func(session.ID, session.Access) View
	Sleep, Wake, Release func(session.ID) error
	ReleaseWithUE        func(id session.ID, skipIfIdle bool) error
	Signal               func(id session.ID, n1 []byte, skipIfIdle bool) error
	Modify               func(session.ID, upcnx.Changes) error
	Grant                func(id session.ID, pti uint8, changes upcnx.Changes) error
	SetAlwaysOn          func(id session.ID, enabled bool) error
	AlwaysOn             func(session.ID) bool
	UseReleaseProcedure  func() error
	UseDataForwarding    func(indirect time.Duration) error
	UseDualConnectivity  func() error
	Close                func() error
}

// Established is flowtest.Session.
type Established struct {
	session.Session
	SUPI      string
	Uplink    session.Tunnel
	Downlink  map[session.Access]session.Tunnel
	Area      session.Area
	SEID      uint64
	AMF       session.NFID
	Location  session.Location
	StatusURI string
}

// SMFPort joins a guest SMF to the network. This file has its sessions and the orders of its host.
type SMFPort struct {
	port
	guest    GuestSMF
	sessions [session.MaxID + 1]guestSession

	requests            map[*Message]Request // the guest's that have no response yet, by the message that each became
	watches             []*sbimsg.Watch
	connectivityWatches []*connectivityWatch
	modifications       map[uint32]*Message // the last with each sequence number
	reports             map[uint32]*Message // by sequence number
	ignored             map[*Message]int    // how often in a row a report has arrived in vain

	isConfigured        bool  // it has taken the setting for inactivity
	setsInactivityTimer bool  // it has given the UPF one
	missed              error // the first news for which it had given no URI
}

// guestSession is what the port keeps of a session.
type guestSession struct {
	Handles
	seen    [2]View // of each leg, as last noted
	deleted bool    // by the guest's own Session Deletion Request
}

// InactivitySetting is the key of upcnx.Config.Inactivity among the values of a guest's settings.
const InactivitySetting = "inactivity"

func inviteSMF(w *World) *SMFPort {
	p := &SMFPort{port: port{w: w, node: SMF}, requests: map[*Message]Request{}, modifications: map[uint32]*Message{},
		reports: map[uint32]*Message{}, ignored: map[*Message]int{}}
	p.guest = w.cfg.Guest.SMF(p)
	values := maps.Clone(w.cfg.SMFValues)
	if p.guest.Configure == nil {
		delete(values, InactivitySetting) // a timer of its own will do, since no time passes in "inactivity"
	}
	p.isConfigured = p.guest.Configure != nil && w.cfg.SMF.Inactivity > 0
	p.configure(values, p.guest.Configure)
	switch {
	case !w.cfg.ReleaseProcedure:
	case p.guest.UseReleaseProcedure == nil:
		w.must(lacks{SMF, "method UseReleaseProcedure"})
	default:
		p.call("UseReleaseProcedure", p.guest.UseReleaseProcedure)
	}
	if use := p.guest.UseDataForwarding; use != nil {
		p.call("UseDataForwarding", func() error { return use(w.cfg.IndirectForwarding) })
	}
	if use := p.guest.UseDualConnectivity; use != nil {
		p.call("UseDualConnectivity", use)
	}
	return p
}

func (p *SMFPort) close() error                    { return p.closeGuest(p.guest.Close) }
func (*SMFPort) cloneInto(smfNode, *World) smfNode { panic(noForks) }
func (*SMFPort) fingerprint(*printer)              { panic(noForks) }

// Now returns the guest's time.
func (p *SMFPort) Now() time.Time { return p.w.clock(0) }

// APIRoot returns that of an AMF, or nothing if there has never been such an AMF.
func (p *SMFPort) APIRoot(id session.NFID) string {
	if n := amfNumber(id); id == amfID(n) && n <= p.w.AMF.number {
		return amfRoot(n)
	}
	return ""
}

func (p *SMFPort) adopt(s *sessionInfo) {
	p.sessions[s.ID].seen = [2]View{{State: upcnx.Activated}, {State: upcnx.Activated}}
	p.introduce(s, p.guest.Establish, p.isConfigured && !s.AlwaysOn)
	if len(p.out) > 0 {
		p.w.must(breach(kitRule, "the SMF sends a message for a session that is established already"))
	}
}

func (p *SMFPort) create(s *sessionInfo, request *Message) {
	p.introduce(s, func(e Established) (Handles, error) { return p.guest.Create(e, bytes.Clone(request.N1)) }, false)
	p.noteStates()
	p.flush()
}

// introduce gives the guest a session, and the UPF the rules that the guest names.
func (p *SMFPort) introduce(s *sessionInfo, method func(Established) (Handles, error), hasInactivityTimer bool) {
	w, g := p.w, &p.sessions[s.ID]
	e := Established{
		Session: s.admitted, SUPI: SUPI, Uplink: s.uplink(), Downlink: map[session.Access]session.Tunnel{}, Area: s.area(),
		SEID: upfSEID(s.ID), AMF: amfID(w.AMF.number), Location: session.Location{TAI: home}, StatusURI: statusURI(w.AMF.number, s.ID),
	}
	e.Flows = slices.Clone(e.Flows)
	for _, a := range s.accesses() {
		if t := w.AN.tunnel(s.ID, a); !t.isZero() {
			e.Downlink[a] = t.onWire()
		}
	}
	w.must(p.try("the session", func() (err error) {
		g.Handles, err = method(e)
		return err
	}))
	for _, a := range s.accesses() {
		if _, ok := g.FARs[a]; !ok || g.URI == "" {
			w.must(breach(kitRule, "the SMF's Handles need a URI, and a FAR for each access of the session"))
		}
	}
	if s.LADN && g.EventURI == "" {
		w.must(lacks{SMF, "EventURI, which a LADN needs"})
	}
	g.InactivityTimer = g.InactivityTimer || hasInactivityTimer
	p.setsInactivityTimer = p.setsInactivityTimer || g.InactivityTimer
	w.UPF.establish(s, g.Handles)
}

// step calls the guest, and draws what has changed in it.
func (p *SMFPort) step(about string, method func() error) {
	p.w.must(p.try(about, method))
	p.noteStates()
	p.flush()
}

func (p *SMFPort) noteStates() {
	if p.guest.Inspect == nil {
		return
	}
	for _, s := range p.w.sessions {
		for i, leg := range s.legs() {
			seen, now := &p.sessions[s.ID].seen[i], p.inspect(s.ID, leg)
			switch {
			case seen.Released:
			case now.Released:
				p.w.say(SMF, legLabel(s.ID, leg)+" released")
			case now.State != seen.State:
				p.w.say(SMF, legLabel(s.ID, leg)+" "+now.State.String())
			}
			*seen = now
		}
	}
}

func (p *SMFPort) appendTimers(dst []Timer) []Timer {
	if at, ok := p.guest.Deadline(); ok {
		return append(dst, Timer{Node: SMF, In: at.Sub(p.Now())})
	}
	return dst
}

func (p *SMFPort) expire(Timer) {
	p.step("its tick", p.guest.Tick)
	p.w.must(checkTick(SMF, p.Now(), p.guest.Deadline))
}

// command runs an optional method about a session, unless that has ended. It reports whether nothing has gone wrong.
func (p *SMFPort) command(id session.ID, name string, has bool, method func() error) bool {
	switch {
	case !p.w.Judge.isLive(id):
	case !has:
		p.w.must(lacks{SMF, "method " + name})
	default:
		p.step(name, method)
	}
	return p.w.violation == nil
}

func (p *SMFPort) order(id session.ID, ev upcnx.Event) {
	switch ev.(type) {
	case upcnx.Sleep:
		p.command(id, "Sleep", p.guest.Sleep != nil, func() error { return p.guest.Sleep(id) })
	case upcnx.Wake:
		p.command(id, "Wake", p.guest.Wake != nil, func() error { return p.guest.Wake(id) })
	default:
		p.release(id)
	}
}

// release may cut a release procedure short. The session then ends in every node at once, as it does for the network's own SMF.
func (p *SMFPort) release(id session.ID) {
	switch judge := &p.w.Judge; {
	case judge.isReleased(id), judge.isNotified(id):
	case p.guest.Release == nil:
		p.w.must(lacks{SMF, "method Release"})
	default:
		p.step("Release", func() error { return p.guest.Release(id) })
		if judge.isDeleted(id) && judge.isNotified(id) {
			p.w.releaseSession(id)
		}
	}
}

func (p *SMFPort) signal(id session.ID, skipIfIdle bool) {
	p.command(id, "Signal", p.guest.Signal != nil, func() error { return p.guest.Signal(id, statusDraft.bytes(id), skipIfIdle) })
}

func (p *SMFPort) modify(id session.ID, changes *upcnx.Changes) {
	p.command(id, "Modify", p.guest.Modify != nil, func() error { return p.guest.Modify(id, copyOf(changes)) })
}

func (p *SMFPort) grant(id session.ID, pti uint8, changes *upcnx.Changes) bool {
	return p.command(id, "Grant", p.guest.Grant != nil, func() error { return p.guest.Grant(id, pti, copyOf(changes)) })
}

func copyOf(changes *upcnx.Changes) upcnx.Changes {
	c := *changes
	c.Flows = slices.Clone(c.Flows)
	return c
}

func (p *SMFPort) releaseWithUE(id session.ID, skipIfIdle bool) {
	p.command(id, "ReleaseWithUE", p.guest.ReleaseWithUE != nil, func() error { return p.guest.ReleaseWithUE(id, skipIfIdle) })
}

func (p *SMFPort) profileChanged(id session.ID) {
	enabled := p.w.SMF.alwaysOnPolicy(id).Enabled
	p.command(id, "SetAlwaysOn", p.guest.SetAlwaysOn != nil, func() error { return p.guest.SetAlwaysOn(id, enabled) })
}
