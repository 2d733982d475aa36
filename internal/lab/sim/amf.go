package sim

import (
	"errors"
	"fmt"
	"time"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// amf is the host of the UE's machine.
type amf struct {
	*amfMachine
	former *amfMachine // stands for every AMF that the UE has left
	number uint8       // how many there have been before this one
	ahead  time.Duration

	links    [2]paging.Link
	contexts [2]paging.Link // the last connection on which the AN was given a UE context
	// floors is the oldest connection on each access that a NAS message is taken from. It stands for the
	// NAS COUNT, and for the host's own knowledge of the connections that it is releasing.
	floors     [2]paging.Link
	updating   session.IDSet    // the sessions with an Update SM Context outstanding
	lapsed     [2]session.IDSet // of those, the ones whose request is older than the connection on each access
	outside    bool             // of the LADN's area
	nonAllowed bool
	leaving    bool
	profile    *paging.Profile // nil for an ordinary UE
	handover   handover
}

// amfMachine is a machine that no longer changes, so forks share it.
type amfMachine struct {
	ue   paging.UE
	hash uint64 // of its snapshot; zero until it is needed
}

func (w *World) amfReceives(m *Message) {
	if p := w.guestAMF; p != nil && m.Name.From() == SMF {
		if m.Name != StatusNotify {
			p = p.ports[m.amf]
		}
		p.receives(m)
		return
	}
	if m.Name == ReachabilitySubscribe && w.guestSMF != nil {
		w.guestSMF.subscribes(m)
		return
	}
	if m.Name == StatusNotify {
		w.statusNotified(m)
		return
	}
	if m.Name.From() == SMF && m.amf != w.amf.number {
		w.formerAMFReceives(m)
		return
	}
	switch m.Name {
	case N1N2MessageTransfer:
		if w.intercept(m) {
			return
		}
		w.owe(amfReply, m.ref)
		w.owe(transferPayload, m.ref)
	case EnableUEReachability:
		w.owe(reachAnswer, m.ref)
	case NASNonDelivery:
		if m.origin.Name != N1N2MessageTransfer {
			return // nobody has asked to hear of it
		}
		w.owe(transferPayload, m.origin.ref)
	case UpdateSMContextResponse:
		w.updateAnswered(m)
		return
	case ULNASTransport:
		if m.n1.newSession != nil {
			w.amfEstablishes(m)
			return
		}
		w.owe(payload, m.ref)
	case ResourceSetupResponse, ResourceReleaseResponse, ResourceModifyResponse, ResourceNotify, ResourceModifyIndication:
		w.owe(payload, m.ref)
	case ServiceRequest, RegistrationRequest:
		if m.link < w.amf.floors[m.Access-1] {
			return
		}
		if m.link != w.amf.links[m.Access-1] {
			w.amf.lapsed[m.Access-1] = w.amf.updating
		}
		w.amf.floors[m.Access-1], w.amf.links[m.Access-1] = m.link, m.link
		if m.Name == RegistrationRequest && w.guestAMF == nil {
			// A host says so before it authenticates the UE, which here takes no time. A guest does that by itself.
			w.stepAMF(paging.ProcedureStarted{Procedure: paging.Registering, Access: m.Access})
		}
	case UEContextRelease, ErrorIndication:
		w.forgetLink(m.link)
	case PathSwitchRequest, HandoverRequired, HandoverAcknowledge, HandoverNotify, HandoverCancel:
		w.handoverReceived(m)
		return
	}
	w.stepAMF(m.amfEvent)
}

// intercept answers a transfer as the driver has planned, if it has.
func (w *World) intercept(m *Message) bool {
	result, general := w.plan.transferAnswer, w.plan.generalCause
	if result.Status == 0 || m.Session == 0 {
		return false
	}
	w.plan.transferAnswer, w.plan.generalCause = session.TransferResult{}, ""
	if result.Cause == session.UEContextNotFound || result.Cause == session.InvalidSMContext {
		w.disowned += 2
	} else if result.Status == 404 {
		w.disowned++
	}
	if general != "" {
		w.send(w.generalError(m, result, general))
	} else {
		w.send(w.transferResponse(paging.Reply{Ref: m.ref, Result: result}))
	}
	return true
}

// formerAMFReceives lets an AMF that the UE has left turn a transfer away.
func (w *World) formerAMFReceives(m *Message) {
	if m.Name != N1N2MessageTransfer && m.Name != EnableUEReachability || w.intercept(m) {
		return
	}
	former := w.amf.former.ue
	actions, err := former.Step(w.clock(w.amf.ahead), m.amfEvent)
	w.must(err)
	for _, a := range actions {
		switch a := a.(type) {
		case paging.Reply:
			w.send(w.transferResponse(a))
		case paging.Reached:
			w.send(w.reachabilityResponse(a))
		}
	}
}

func (w *World) updateAnswered(m *Message) {
	answer, _ := m.amfEvent.(paging.UpdateAnswer)
	if answer.N1 || answer.N2 != 0 {
		w.owe(payload, m.ref)
	}
	w.amf.updating = w.amf.updating.Without(m.Session)
	w.amf.handover.answer = m
	w.stepAMF(m.amfEvent)
	w.amf.handover.answer = nil
}

func (w *World) tickAMF() {
	w.amf.updating = 0 // any of them may have timed out
	w.stepAMF(paging.Tick{})
	if at, ok := w.amfDeadline(); ok && !at.After(w.clock(w.amf.ahead)) {
		w.must(errors.New("the AMF's deadline outlasts its tick"))
	}
}

func (w *World) amfDeadline() (time.Time, bool) {
	if w.guestAMF != nil {
		return w.guestAMF.guest.Deadline()
	}
	return w.amf.ue.Deadline()
}

func (w *World) stepAMF(ev paging.Event) {
	if w.guestAMF != nil {
		w.guestAMF.step(ev)
		return
	}
	next := &amfMachine{ue: w.amf.ue}
	var room [8]paging.Action
	actions, err := next.ue.AppendStep(room[:0], w.clock(w.amf.ahead), ev)
	w.must(err)
	if w.cfg.Snapshots {
		data, err := next.ue.MarshalBinary()
		w.must(err)
		next.ue, err = paging.Restore(&w.cfg.AMF, data)
		w.must(err)
	}
	for _, a := range bothAccesses {
		if cm := next.ue.CM(a); cm != w.amf.ue.CM(a) && !w.amf.leaving {
			w.note(Note, AMF, func() string { return a.String() + " " + cm.String() })
		}
	}
	w.amf.amfMachine = next
	if w.cfg.WatchAMF != nil {
		w.cfg.WatchAMF(&next.ue)
	}
	// A release steps this machine again, and those actions must not overtake the rest of these.
	var releases []paging.Action
	for _, a := range actions {
		if _, isRelease := a.(paging.ReleaseSession); isRelease {
			releases = append(releases, a)
		} else {
			w.executeAMF(a)
		}
	}
	for _, a := range releases {
		w.executeAMF(a)
	}
}

func (w *World) executeAMF(action paging.Action) {
	switch a := action.(type) {
	case paging.Reply:
		w.settle(amfReply, a.Ref)
		w.send(w.transferResponse(a))
	case paging.Free:
		w.freed(a)
	case paging.TransferFailure:
		if w.guestSMF == nil || w.byRef(a.Ref).Session == 0 || w.byRef(a.Ref).callback != "" {
			w.send(w.transferFailure(a))
		}
	case paging.Update:
		w.sendUpdate(a)
	case paging.ReachabilityReport:
		if w.guestSMF != nil {
			w.guestSMF.report(a)
		} else {
			w.send(w.reachabilityReport(a))
		}
	case paging.Deliver:
		w.checkDelivery(a)
		w.send(w.delivery(a))
	case paging.ContextSetup:
		w.contextSetup(a)
	case paging.Reached:
		w.reached(a)
	case paging.Page:
		w.pages++
		w.send(w.page(a))
	case paging.Notification:
		w.pages++
		w.send(w.notification(a))
	case paging.ServiceAccept:
		w.send(w.serviceAccept(a))
	case paging.ServiceReject:
		w.send(w.serviceReject(a))
	case paging.ReleaseLink:
		w.releaseLink(a.Link, a.Cause)
	case paging.ReleaseSession:
		w.note(Note, AMF, func() string { return "session " + a.Session.String() + " released: " + a.Reason.String() })
		w.blame(a.Session, AMF, a.Reason, a.Reason == paging.UnknownToSMF)
		w.releaseSession(a.Session)
	case paging.Handoff:
		w.takeOver(a.Context)
	}
}

func (w *World) checkDelivery(a paging.Deliver) {
	if a.Link != w.amf.links[a.Access-1] {
		w.must(fmt.Errorf("a message for session %v goes to a connection that has ended", a.Session))
	}
	answers := w.byRef(a.Ref).Name == UpdateSMContextResponse && a.N2 == session.N2SetupRequest
	if answers && w.amf.lapsed[a.Access-1].Has(a.Session) {
		w.must(fmt.Errorf("the setup of session %v was asked for on another connection", a.Session))
	}
	if a.InitialContext {
		w.amf.contexts[a.Access-1] = a.Link
	}
	if a.N2 == session.N2SetupRequest && w.amf.contexts[a.Access-1] != a.Link {
		w.must(fmt.Errorf("the setup of session %v goes to an AN that has no UE context", a.Session))
	}
	if (a.N2 == session.N2ReleaseCommand || a.N2 == session.N2ModifyRequest) && w.amf.contexts[a.Access-1] != a.Link {
		w.must(fmt.Errorf("a change of session %v goes to an AN that has no UE context", a.Session))
	}
}

func (w *World) freed(a paging.Free) {
	m := w.byRef(a.Ref)
	if m.Name == N1N2MessageTransfer {
		w.settle(transferPayload, a.Ref)
		return
	}
	w.settle(payload, a.Ref)
	if m == w.amf.handover.stage {
		w.handoverAnswered()
	}
}

func (w *World) sendUpdate(a paging.Update) {
	if w.amf.updating.Has(a.Session) {
		w.must(fmt.Errorf("session %v has two Update SM Context requests outstanding", a.Session))
	}
	w.amf.updating = w.amf.updating.With(a.Session)
	for i, ids := range w.amf.lapsed {
		w.amf.lapsed[i] = ids.Without(a.Session)
	}
	w.abandonUpdates(a.Session)
	w.send(w.update(a))
}

// abandonUpdates keeps the SMF from seeing a session's earlier request after the next one (TS 29.500 6.11).
func (w *World) abandonUpdates(id session.ID) {
	w.purge(func(m *Message) bool { return m.Name == UpdateSMContext && m.Session == id })
}

func (w *World) forgetLink(link paging.Link) {
	for i, l := range w.amf.links {
		if l == link {
			w.amf.links[i], w.amf.floors[i] = 0, link+1
		}
	}
}

func (w *World) releaseLink(link paging.Link, cause session.NGAPCause) {
	w.forgetLink(link)
	w.send(w.plain(header{Name: UEContextReleaseCommand, Access: accessOf(link), link: link, cause: cause}, nil))
}

// takeOver puts a new AMF in the place of the one that has handed the UE off.
func (w *World) takeOver(c *paging.HandoffContext) {
	fresh, err := paging.New(&w.cfg.AMF)
	w.must(err)
	w.amf.former, w.amf.amfMachine = w.amf.amfMachine, &amfMachine{ue: fresh}
	if w.amf.number++; w.guestAMF != nil {
		w.inviteAMF()
	}
	w.say(AMF, "a new AMF takes over")
	w.amf.contexts = w.amf.links
	w.stepAMF(paging.TakeOver{Context: c, Link3GPP: w.amf.links[0], LinkNon3GPP: w.amf.links[1]})
	w.amf.leaving = false
}
