package sim

import (
	"errors"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// This file is a PDU Session Establishment up to the accept, TS 23.502 4.3.2.2.1 steps 1 to 10. The network runs it for any SMF
// and AMF. Create SM Context, its response and the N4 Session Establishment take effect at once.

// Establish has the UE ask for a new session, unless it has used that ID before. s must not change afterwards, and its
// AlwaysOn does not count: that is for the SMF to say.
func (w *World) Establish(s *Session, alwaysOn alwayson.Request) {
	if !w.SMF.needs(Creation) || alwaysOn != alwayson.NoRequest && !w.SMF.needs(AlwaysOnNegotiation) {
		return
	}
	if w.UE.hasUsed(s.ID) {
		w.say(UE, "has used the ID "+s.ID.String()+" already")
		return
	}
	for _, a := range s.accesses() {
		if !w.UE.isRegistered(a) {
			w.Register(a)
		}
	}
	w.UE.requestSession(s, alwaysOn)
}

// establish is steps 2 to 10: the AMF has the UE's request for a new session.
func (a *amf) establish(request *Message, s Session) {
	w := a.w
	if !a.hasLink(request.link) {
		return
	}
	a.node.step(paging.UplinkNAS{})
	s.AlwaysOn = w.SMF.alwaysOnPolicy(s.ID).Enabled
	info, err := admit(s, a.nonAllowed, a.outsideLADN)
	var reject *session.Reject
	if err != nil && !errors.As(err, &reject) {
		w.must(err)
		return
	}
	if reject != nil && reject.SM == 0 { // the AMF returns the UE's own message (TS 24.501 5.4.5.3.2)
		a.turnDown(request, draft{kind: gsm.EstablishmentRequest, notForwarded: reject.MM})
		return
	}

	w.showAtOnce(w.labelled(header{Name: CreateSMContext, Session: s.ID, origin: request}, request.Text))
	response := header{Name: CreateSMContextResponse, Session: s.ID, origin: request}
	if reject != nil { // step 5
		w.showAtOnce(w.labelled(response, "403 "+reject.Problem.String()))
		a.turnDown(request, draft{kind: gsm.EstablishmentReject, cause: reject.SM})
		return
	}
	w.showAtOnce(w.labelled(response, "201"))
	w.say(UPF, "creates session "+s.ID.String())
	w.introduce(info, false)
	a.node.step(paging.SessionAdded{Session: info.atAMF(s.accesses()[0])}) // it learns of a second leg when its AN sets that up
	w.SMF.node.create(info, request)
}

// turnDown answers a request for a session that the network has not created.
func (a *amf) turnDown(request *Message, answer draft) {
	answer.pti = request.n1.pti
	h := header{Name: DLNASTransport, Session: request.Session, Access: request.Access, link: request.link, content: answer, origin: request}
	a.w.send(a.w.message(h, func(m *Message) error {
		m.Text = answer.String()
		return m.readN1(answer.bytes(m.Session))
	}))
}

// admit runs the AMF's and the SMF's admission for a UE that has subscribed to just such a session.
func admit(s Session, inNonAllowedArea, outsideLADN bool) (*sessionInfo, error) {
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
		return nil, err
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
	admitted.Session.Access = s.accesses()[0]
	return &sessionInfo{Session: s, admitted: admitted.Session}, err
}
