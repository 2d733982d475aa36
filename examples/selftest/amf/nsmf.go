package amf

import (
	"errors"
	"slices"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// update is Update SM Context (TS 29.502 5.2.2.3).
func (a *AMF) update(u paging.Update) error {
	p := a.payloads[u.Ref]
	params := sbimsg.UpdateParams{N1: p.N1, N2: p.N2, Handover: p.Handover, Target: p.Target}
	params.Location, params.Presence = a.net.Whereabouts(u.Session)
	switch u.Kind {
	case paging.KindForward, paging.KindModify:
		params.N2Type = p.N2Type
	case paging.KindAMFChange:
		params.AMF, params.GUAMI, _ = a.net.Identity()
		params.PLMN, params.StatusURI = params.GUAMI.PLMN, a.StatusURI(u.Session)
	}
	m, err := sbimsg.BuildUpdate(u, params)
	if err != nil {
		return err
	}
	a.net.Send(flowtest.Request{Method: "POST", URI: a.net.SMContext(u.Session) + "/modify", Message: m, Reply: func(m sbimsg.Message) error {
		reply, err := sbimsg.ParseUpdateReply(m, u.Token, a.newRef())
		if ref := reply.Event.Ref; ref != 0 {
			a.payloads[ref] = flowtest.Payload{N1: reply.N1, N2: reply.N2}
		}
		a.stages[u.Ref].smfAnswers(u.Session, reply)
		return errors.Join(err, a.step(reply.Event))
	}})
	return nil
}

// notifyFailure is TS 29.518 5.2.2.3.2.
func (a *AMF) notifyFailure(f paging.TransferFailure) error {
	m, err := sbimsg.BuildTransferFailure(f, a.location(f.Ref))
	if uri := a.callbacks[f.Ref]; err == nil && uri != "" {
		a.net.Send(flowtest.Request{Method: "POST", URI: uri, Message: m})
	}
	return err
}

// watched reports whether a subscription has a report left.
func (a *AMF) watched() bool {
	a.watches = slices.DeleteFunc(a.watches, func(w *sbimsg.Watch) bool { return w.Ended })
	return len(a.watches) > 0
}

// report is TS 29.518 5.3.2.4.1. The machine speaks of one session, but a subscription is about the UE. What is true of a
// session on non-3GPP access would have the SMF of another try again and again in a non-allowed area.
func (a *AMF) report(r paging.ReachabilityReport) error {
	if a.nonAllowed && r.Reachability == session.Reachable {
		r.Reachability = session.RegulatoryOnly
	}
	for _, watch := range a.watches {
		m, err := sbimsg.BuildReachabilityReport(r, watch, sbimsg.ReportParams{Time: a.net.Now()})
		if err != nil {
			return err
		}
		a.net.Send(flowtest.Request{Method: "POST", URI: watch.CallbackURI, Message: m})
	}
	return nil
}
