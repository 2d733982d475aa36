package sim

import (
	"errors"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file is what the host of the network's own SMF does in a PDU Session Establishment, TS 23.502 4.3.2.2.1 from step 10 on.

// adopt takes the connections through an establishment that their peers have behind them.
func (o *ownSMF) adopt(s *sessionInfo) {
	if err := o.addLegs(s, o.w.cfg.SMF.Inactivity > 0 && !s.AlwaysOn); err != nil {
		o.w.must(err)
		return
	}
	o.each(s.ID, func(l *leg) { o.w.must(o.activate(l)) })
	o.withAlwaysOnStats(func(stats *alwayson.Stats) {
		o.leg(s.ID, 0).alwaysOn.status.Establish(alwayson.NoRequest, alwayson.Policy{Enabled: s.AlwaysOn}, stats)
	})
}

func (o *ownSMF) activate(l *leg) error {
	conn, now := &l.conn, o.w.clock(0) // no fork shares it yet
	an := o.w.AN.tunnel(l.ID, conn.Context().Access)
	_, errEstablish := conn.Step(now, upcnx.Establish{})
	actions, errSetup := conn.Step(now, upcnx.SetupResponse{Tunnel: an.onWire(), Security: protection(true)})
	err := errors.Join(errEstablish, errSetup)
	for _, action := range actions {
		if update, ok := action.(upcnx.UpdateDownlink); ok && err == nil {
			_, err = conn.Step(now, upcnx.DownlinkUpdated{Token: update.Token, Outcome: upcnx.Accepted})
		}
	}
	return err
}

// create is steps 10 and 11: the SMF sets the N4 session up, and sends the accept with the setup request.
func (o *ownSMF) create(s *sessionInfo, request *Message) {
	if err := o.addLegs(s, false); err != nil {
		o.w.must(err)
		return
	}
	l := o.leg(s.ID, 0)
	l.establishing = true
	accept := draft{kind: gsm.EstablishmentAccept, pti: request.n1.pti, defaultQFI: s.defaultFlow()}
	o.withAlwaysOnStats(func(stats *alwayson.Stats) {
		accept.indication = l.alwaysOn.status.Establish(request.n1.request, o.w.SMF.alwaysOnPolicy(s.ID), stats)
	})
	// The transfer is the host's own, so it has no token.
	ctx := l.conn.Context()
	o.w.submit(o.transfer(l, upcnx.Transfer{
		Context: ctx, Message: o.keep(s.ID, accept), N2: session.N2SetupRequest, ARP: ctx.Flows[0].ARP, FiveQI: ctx.Flows[0].FiveQI,
	}))
	o.step(l, upcnx.Establish{Reject: o.establishmentReject(s.ID), PTI: request.n1.pti})
}

// isAboutAccept reports whether a message is the AMF's word on the transfer that create has sent.
func (m *Message) isAboutAccept() bool {
	isOutcome := m.Name == N1N2MessageTransferResponse || m.Name == N1N2TransferFailure
	return isOutcome && m.txn == 0 && m.origin.n1 != nil
}

// acceptAnswered is step 18 if the AMF has not taken the accept, or has failed to deliver it. The release has no command
// for the UE, which has no session to release.
func (o *ownSMF) acceptAnswered(l *leg, m *Message) {
	if !m.result.Status.OK() && l.establishing && l.isLive() {
		o.w.say(SMF, "host: gives the establishment up")
		o.start(l, upcnx.ReleaseSession{})
	}
}

// endEstablishment follows the first tunnel. A multi-access session then gets its second (TS 23.502 4.22.2.1).
func (o *ownSMF) endEstablishment(l *leg) {
	l.establishing = false
	o.each(l.ID, func(other *leg) {
		if other != l && other.isLive() {
			o.afterwards(other, upcnx.Wake{})
		}
	})
}

// isRefusedByAN reports whether a session has ended because the AN has refused its first setup (step 15).
func (l *leg) isRefusedByAN(a upcnx.Released) bool {
	return a.Reason == upcnx.NotEstablished || a.Reason == upcnx.SecurityNotMet && l.establishing
}

// establishmentReject is for a setup that the AN has refused (TS 24.501 6.4.1.7 e).
func (o *ownSMF) establishmentReject(id session.ID) session.Ref {
	return o.keep(id, draft{kind: gsm.EstablishmentReject, pti: establishmentPTI(id), cause: session.SMInsufficientResources})
}

// establishmentRefused is step 18 after the AN's refusal: the N4 session goes, and the AMF is notified.
func (o *ownSMF) establishmentRefused(l *leg) {
	o.each(l.ID, func(l *leg) {
		o.deleteAtUPF(l)
		o.afterwards(l, upcnx.Release{})
	})
	o.w.submit(o.statusNotify(l.ID))
}
