package smf

import (
	"errors"
	"fmt"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// Establish takes a session whose user plane is up.
func (s *SMF) Establish(given flowtest.Session) (flowtest.Handles, error) {
	p, h, err := s.addSession(given)
	p.alwaysOn.Establish(alwayson.NoRequest, p.policy, nil)
	for _, l := range p.legs {
		err = errors.Join(err, s.activate(l, given.Downlink[l.conn.Context().Access]))
	}
	return h, err
}

// activate takes a connection through an establishment that its peers have behind them, so it sends none of the actions.
func (s *SMF) activate(l *leg, an session.Tunnel) error {
	events := []upcnx.Event{upcnx.Establish{}, upcnx.SetupResponse{
		Tunnel: an, Security: session.SecurityResult{Reported: true, Integrity: true, Confidentiality: true},
	}}
	for ; len(events) > 0; events = events[1:] {
		actions, err := l.conn.Step(s.net.Now(), events[0])
		if err != nil {
			return err
		}
		for _, a := range actions {
			if a, ok := a.(upcnx.UpdateDownlink); ok {
				events = append(events, upcnx.DownlinkUpdated{Token: a.Token, Outcome: upcnx.Accepted})
			}
		}
	}
	return nil
}

// Create sends the accept of a new session with its setup request (TS 23.502 4.3.2.2.1 step 11).
func (s *SMF) Create(given flowtest.Session, request []byte) (flowtest.Handles, error) {
	p, h, err := s.addSession(given)
	if err != nil {
		return h, err
	}
	pti := request[2]
	p.establishing = true
	accept := establishmentAccept(p.ID, pti, p.alwaysOn.Establish(requestIE(request), p.policy, nil))

	// This transfer is the host's own, and so is what follows from its failure.
	l := p.legs[0]
	callback := s.route("failures", func(r flowtest.Request) error {
		if ev := p.acceptFailed(); ev != nil {
			return errors.Join(s.step(l, ev), r.Reply(noContent))
		}
		return r.Reply(noContent)
	})
	setup := upcnx.Transfer{Context: l.conn.Context(), N2: session.N2SetupRequest, ARP: p.Flows[0].ARP, FiveQI: p.Flows[0].FiveQI}
	err = s.postTransfer(l, setup, accept, callback, func(result session.TransferResult) upcnx.Event {
		if result.Status.OK() {
			return nil
		}
		return p.acceptFailed()
	})
	return h, errors.Join(err, s.step(l, upcnx.Establish{Reject: s.keep(establishmentReject(p.ID, pti)), PTI: pti}))
}

// acceptFailed returns the event that gives an establishment up (step 18), or nil if it is too late for that.
func (p *pdu) acceptFailed() upcnx.Event {
	if !p.establishing || p.deleted {
		return nil
	}
	return upcnx.ReleaseSession{} // without a command, since the UE has no session to release
}

// addSession gives a session its URIs, its rules, and a new connection on each of its accesses.
func (s *SMF) addSession(given flowtest.Session) (*pdu, flowtest.Handles, error) {
	p := &pdu{Session: given, granted: map[uint8]upcnx.Changes{}, told: qfis(given.Flows), policy: alwayson.Policy{Enabled: given.AlwaysOn}}
	h := flowtest.Handles{
		URI:      fmt.Sprint(apiRoot, "/nsmf-pdusession/v1/sm-contexts/", s.next()),
		EventURI: s.route("events", func(r flowtest.Request) error { return s.event(p, r) }),
		SEID:     localSEID(given.ID), FARs: map[session.Access]uint32{},
	}
	s.routes[h.URI+"/modify"] = func(r flowtest.Request) error { return s.update(p, r) }
	s.routes[h.URI+"/release"] = func(r flowtest.Request) error { return s.releaseContext(p, r) }

	accesses := []session.Access{given.Access}
	if given.MultiAccess {
		accesses = []session.Access{session.Access3GPP, session.AccessNon3GPP}
	}
	for _, access := range accesses {
		ctx := upcnx.Context{Session: given.Session, Uplink: given.Uplink, Area: given.Area}
		ctx.Access = access
		conn, err := upcnx.New(&s.settings.SMF, ctx, upcnx.Serving{AMF: given.AMF, PLMN: given.Location.TAI.PLMN, Location: given.Location})
		if err != nil {
			return p, h, err
		}
		h.FARs[access] = s.next()
		p.legs = append(p.legs, &leg{pdu: p, conn: conn, n4: pfcpmsg.Session{
			SEID: given.SEID, FARs: []uint32{h.FARs[access]}, BAR: 7, ForwardingPDR: forwardingPDR, ForwardingFAR: forwardingFAR,
			DropWithNOCP: s.settings.DropWithNOCP, OneOctetApplyAction: s.settings.OneOctetApplyAction,
		}})
	}
	if s.settings.SMF.DualConnectivity {
		s.establishFlowRules(p, &h)
	}
	s.legs = append(s.legs, p.legs...)
	return p, h, nil
}
