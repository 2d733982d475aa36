package sim

import (
	"bytes"
	"errors"
	"fmt"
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
	TellUE               func(id session.ID, skipIfIdle bool) error
	Signal               func(id session.ID, n1 []byte, skipIfIdle bool) error
	Modify               func(session.ID, upcnx.Changes) error
	Grant                func(id session.ID, pti uint8, changes upcnx.Changes) error
	SetAlwaysOn          func(id session.ID, enabled bool) error
	AlwaysOn             func(session.ID) bool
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

// Handles is flowtest.Handles.
type Handles struct {
	URI, EventURI string
	SEID          uint64
	FARs          map[session.Access]uint32
	PDRs          map[session.QFI]uint16
}

// View is flowtest.Status.
type View struct {
	State    upcnx.State
	Released bool
	Access   session.Access
	Flows    session.QFISet
}

// SMFPort joins a guest SMF to the network.
type SMFPort struct {
	port
	guest    GuestSMF
	sessions [session.MaxID + 1]guestSession

	requests   map[*Message]Request // the guest's, by the message that each became
	watches    []*sbimsg.Watch
	modifying  map[uint32]*modifying // by sequence number
	carries    map[*Message]*modifying
	reports    map[uint32]*Message // by sequence number
	unanswered map[*Message]int    // how often in a row a report has arrived in vain
}

// guestSession is what the bytes have shown of a session.
type guestSession struct {
	Handles
	seen [2]View // by access, as last noted

	mayEnd   bool // somebody has asked for its release, or it requires a protection
	troubled bool // the UPF has not accepted the last modification
	denied   bool // the last answer to a transfer has said that the AMF lacks it
	deleted  bool // on N4
	notified bool // the AMF is told of its end
}

func (w *World) inviteSMF() {
	p := &SMFPort{port: port{w: w, node: SMF}, requests: map[*Message]Request{}, modifying: map[uint32]*modifying{},
		carries: map[*Message]*modifying{}, reports: map[uint32]*Message{}, unanswered: map[*Message]int{}}
	w.guestSMF, p.guest = p, w.cfg.Guest.SMF(p)
	p.configure(w.cfg.SMFValues, p.guest.Configure)
}

// Now returns the guest's time.
func (p *SMFPort) Now() time.Time { return p.w.clock(0) }

// APIRoot returns that of an AMF, or nothing if there has never been such an AMF.
func (p *SMFPort) APIRoot(id session.NFID) string {
	if n := id[15] - 1; id == amfID(n) && n <= p.w.amf.number {
		return amfRoot(n)
	}
	return ""
}

func upfSEID(id session.ID) uint64 { return 0xf000 + uint64(id) }

func statusURI(amf uint8, id session.ID) string { return fmt.Sprintf("%s/status/%v", amfRoot(amf), id) }

// establish gives the guest a session that is active at all its peers.
func (p *SMFPort) establish(s Session, admitted session.Session) {
	p.introduce(s, admitted, p.guest.Establish)
	if len(p.out) > 0 {
		p.fail("sends a message for a session that is established already")
	}
}

// create has the guest establish a session for which the UE has sent this request.
func (p *SMFPort) create(s Session, admitted session.Session, n1 []byte) {
	p.introduce(s, admitted, func(e Established) (Handles, error) { return p.guest.Create(e, bytes.Clone(n1)) })
	p.noteStates()
	p.flush()
}

func (p *SMFPort) introduce(s Session, admitted session.Session, method func(Established) (Handles, error)) {
	w, g := p.w, &p.sessions[s.ID]
	admitted.Flows = slices.Clone(admitted.Flows)
	e := Established{Session: admitted, SUPI: SUPI, Downlink: map[session.Access]session.Tunnel{}, SEID: upfSEID(s.ID),
		AMF: amfID(w.amf.number), Location: session.Location{TAI: home}, StatusURI: statusURI(w.amf.number, s.ID)}
	w.each(s.ID, func(l *leg) {
		ctx := l.smf.conn.Context()
		e.Uplink, e.Area = ctx.Uplink, ctx.Area
		g.seen[ctx.Access-1].State = l.smf.conn.State()
		if l.upf.teid != 0 {
			e.Downlink[ctx.Access] = anTunnel(ctx.Access, l.upf.teid)
		}
	})
	g.mayEnd = s.Protected
	p.try("the session", func() (err error) {
		g.Handles, err = method(e)
		for _, a := range s.accesses() {
			if _, ok := g.FARs[a]; err == nil && (!ok || g.URI == "") {
				err = errors.New("its Handles need a URI, and a FAR for each access of the session")
			}
		}
		return err
	})
	if s.LADN && g.EventURI == "" {
		w.must(lacks{SMF, "EventURI, which a LADN needs"})
	}
}

// step calls the guest, and draws what has changed in it.
func (p *SMFPort) step(about string, method func() error) {
	p.try(about, method)
	p.noteStates()
	p.flush()
}

func (p *SMFPort) noteStates() {
	for i := range p.w.legs {
		l := &p.w.legs[i]
		seen, now := &p.sessions[l.id].seen[max(l.only, l.Access)-1], p.w.view(l)
		switch {
		case p.guest.Inspect == nil, seen.Released:
		case now.Released:
			p.w.say(SMF, l.label()+" released")
		case now.State != seen.State:
			p.w.say(SMF, l.label()+" "+now.State.String())
		}
		*seen = now
	}
}

func (p *SMFPort) tick() {
	p.step("its tick", p.guest.Tick)
	if at, ok := p.guest.Deadline(); ok && !at.After(p.Now()) {
		p.fail("has a deadline that outlasts its tick")
	}
}
