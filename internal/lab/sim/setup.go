package sim

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// Session describes a session.
type Session struct {
	ID     session.ID
	Access session.Access
	Flows  []session.Flow // the first is the default flow

	AlwaysOn    bool
	Pinned      bool // the UE's policy keeps it off 3GPP access
	MultiAccess bool // with a leg on each access
	LADN        bool
	Prioritized bool
	Protected   bool // user-plane integrity protection is required
	NoArea      bool // the SMF gives no area of validity, so the AMF asks again after paging
}

// accesses returns those of its legs. The first carries the 5GSM messages.
func (s *Session) accesses() []session.Access {
	if s.MultiAccess {
		return bothAccesses[:]
	}
	return []session.Access{s.Access}
}

// legInfo is what never changes about a leg.
type legInfo struct {
	Session
	id    session.ID
	only  session.Access // the access of a multi-access session's leg; else zero
	index uint32
	n4    pfcpmsg.Session

	farTunnel session.Tunnel // the last that a guest SMF has named; this alone changes, where there are no forks
}

// The one place, slice and data network that there are.
var (
	home, _      = session.ParseTAI("001-01-000001")
	elsewhere, _ = session.ParseTAI("001-01-000002") // where a LADN is that the UE is outside of
	slice, _     = session.ParseSNSSAI("1")
	dnn, _       = session.ParseDNN("internet")
	smfID        = session.NFID{0: 0x5f, 6: 0x40, 8: 0x80, 15: 1}
)

func amfID(n uint8) session.NFID { return session.NFID{0: 0xaf, 6: 0x40, 8: 0x80, 15: n + 1} }

// New returns a network whose UE is registered and connected on 3GPP access.
func New(cfg Config) (*World, error) {
	w := &World{tables: &tables{cfg: cfg, byHeader: map[header]*Message{},
		contexts: map[contextKey]*upcnx.Context{}, changes: map[changesKey]*upcnx.Changes{}, ptis: map[*upcnx.Changes]uint8{}}}
	machine, err := paging.New(&w.cfg.AMF)
	if err = errors.Join(err, w.cfg.SMF.Validate()); err != nil {
		return nil, err
	}
	w.amf.amfMachine = &amfMachine{ue: machine}
	switch {
	case cfg.Guest.SMF != nil:
		w.inviteSMF()
	case cfg.Guest.AMF != nil:
		w.inviteAMF()
	}
	w.prepareAMF(paging.AreaChanged{TAI: home})
	w.Register(session.Access3GPP)
	return w, w.violation
}

// Register makes the UE registered and connected on an access, without any message.
func (w *World) Register(a session.Access) {
	if w.radio(a).link != 0 {
		return
	}
	link := w.connect(a)
	w.radio(a).hasContext, w.ue.registered[a-1] = true, true
	w.amf.links[a-1], w.amf.contexts[a-1] = link, link
	w.prepareAMF(paging.Registration{Access: a, Link: link})
	w.prepareAMF(paging.ContextEstablished{Link: link})
}

// AddSession admits a session and activates it, without any message.
func (w *World) AddSession(s Session) error {
	if w.Exists(s.ID) {
		return fmt.Errorf("session %v exists already", s.ID)
	}
	admitted, err := admit(s, false, false)
	if err != nil {
		return err
	}
	if err := w.addLegs(s, admitted); err != nil {
		return err
	}
	w.each(s.ID, w.activate)
	if w.guestSMF != nil {
		w.guestSMF.establish(s, admitted)
	}
	w.startAlwaysOn(w.primary(s.ID))
	return w.violation
}

// admit runs the AMF's and the SMF's admission for a UE that has subscribed to just such a session.
func admit(s Session, inNonAllowedArea, outsideLADN bool) (session.Session, error) {
	amf := session.AMFPolicy{Slices: []session.ServedSlice{{SNSSAI: slice, DefaultDNN: dnn}}}
	if s.LADN {
		amf.LADNs = []session.LADN{{DNN: dnn, Area: session.Area{home}}}
	}
	if s.LADN && outsideLADN {
		amf.LADNs[0].Area[0] = elsewhere
	}
	allowed := []session.AllowedSlice{{SNSSAI: slice, Default: true}}
	request := session.MMRequest{ID: s.ID, RequestType: session.RequestInitial, Access: s.Access, DNN: dnn}
	if s.MultiAccess {
		request.RequestType = session.RequestMultiAccess
	}
	route, err := amf.Route(request, session.UEContext{
		Allowed3GPP: allowed, AllowedNon3GPP: allowed, TAI: home,
		NonAllowedArea: inNonAllowedArea && s.accesses()[0] == session.Access3GPP,
		Subscription: session.DNNSubscription{Slices: map[session.SNSSAI]session.SubscribedDNNs{
			slice: {DNNs: []session.SubscribedDNN{{DNN: dnn, Default: true}}},
		}},
	})
	if err != nil {
		return session.Session{}, err
	}

	terms := session.Terms{
		QoS:  session.DefaultQoS{FiveQI: s.Flows[0].FiveQI, ARP: s.Flows[0].ARP},
		AMBR: session.Rates{Downlink: 100_000_000, Uplink: 50_000_000},
	}
	if s.Protected {
		terms.Security = session.Security{Integrity: session.ProtectionRequired, Confidentiality: session.ProtectionPreferred}
	}
	steering := session.ATSSS{LowLayer: true}
	smf := session.SMFPolicy{Profiles: []session.Profile{{DNN: dnn, AlwaysOn: s.AlwaysOn, LADN: s.LADN, ATSSS: steering}}}
	admitted, err := smf.Admit(route, session.SMRequest{ATSSS: steering}, session.Subscription{{
		SNSSAI: slice,
		DNNs: map[session.DNN]session.DNNConfiguration{
			dnn: {Types: session.SubscribedTypes{Default: session.IPv4}, Terms: terms, MultiAccess: true},
		},
	}})
	// The PCF's part: the flows, and whether the service is prioritized.
	admitted.Session.Flows, admitted.Session.Prioritized = s.Flows, s.Prioritized
	return admitted.Session, err
}

// addLegs gives a session a new connection on each of its accesses. No AN has a tunnel for it yet.
func (w *World) addLegs(s Session, admitted session.Session) error {
	for _, a := range s.accesses() {
		admitted.Access = a
		ctx := upcnx.Context{Session: admitted, Uplink: session.Tunnel{IPv4: netip.AddrFrom4([4]byte{192, 0, 2, 1}), TEID: uint32(s.ID)}}
		if !s.NoArea {
			ctx.Area = session.Area{home}
		}
		conn, err := upcnx.New(&w.cfg.SMF, ctx, upcnx.Serving{AMF: amfID(w.amf.number), PLMN: home.PLMN, Location: session.Location{TAI: home}})
		if err != nil {
			return err
		}
		info := &legInfo{Session: s, id: s.ID, index: uint32(len(w.legs))}
		if s.MultiAccess {
			info.only = a
		}
		info.n4 = pfcpmsg.Session{
			SEID: uint64(s.ID), FARs: []uint32{uint32(max(info.only, 1))}, BAR: 1,
			DropWithNOCP: w.cfg.DropWithNOCP, OneOctetApplyAction: w.cfg.OneOctetApplyAction,
		}
		w.legs = append(w.legs, leg{
			legInfo: info, smf: smf{smfMachine: &smfMachine{conn: conn}}, upf: far{access: a}, ueAccess: a, ueFlows: qfis(s.Flows),
		})
	}
	return nil
}

// activate brings a new leg up in every node, without any message.
func (w *World) activate(l *leg) {
	a := l.ueAccess
	w.Register(a)
	l.anFlows[a-1], l.teids[a-1] = l.ueFlows, w.newTunnels()|uint32(l.id)
	l.upf.treatment, l.upf.teid = upcnx.Forward, l.teids[a-1]
	l.farTunnel = anTunnel(a, l.upf.teid)

	conn := &l.smf.conn // no fork shares it yet
	_, errEstablish := conn.Step(w.clock(0), upcnx.Establish{})
	actions, errSetup := conn.Step(w.clock(0), upcnx.SetupResponse{Tunnel: l.farTunnel, Security: protection(true)})
	err := errors.Join(errEstablish, errSetup)
	for _, action := range actions {
		if update, ok := action.(upcnx.UpdateDownlink); ok && err == nil {
			_, err = conn.Step(w.clock(0), upcnx.DownlinkUpdated{Token: update.Token, Outcome: upcnx.Accepted})
		}
	}
	w.must(err)
	w.prepareAMF(paging.SessionAdded{Active: true, Session: l.atAMF()})
}

// atAMF returns what the AMF is told of a new leg.
func (l *leg) atAMF() paging.Session {
	return paging.Session{ID: l.id, Access: l.ueAccess, DNN: dnn, SMF: smfID, MultiAccess: l.MultiAccess, Prioritized: l.Prioritized}
}

// prepareAMF steps the AMF's machine, and sends nothing.
func (w *World) prepareAMF(ev paging.Event) {
	if w.guestAMF != nil {
		w.guestAMF.prepare(ev)
		return
	}
	next := &amfMachine{ue: w.amf.ue}
	_, err := next.ue.Step(w.clock(w.amf.ahead), ev)
	w.must(err)
	w.amf.amfMachine = next
}
