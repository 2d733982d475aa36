package sim

import (
	"cmp"
	"time"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// ownAMF is the host of this library's machine for the UE. It also checks what paging promises its host.
type ownAMF struct {
	w *World
	*amfMachine
	former *amfMachine // stands for every AMF that the UE has left

	updating session.IDSet    // the sessions with an Update SM Context outstanding
	lapsed   [2]session.IDSet // of those, the ones whose request is older than the connection on each access
}

// amfMachine is a machine that no longer changes, so forks share it.
type amfMachine struct {
	ue   paging.UE
	hash uint64 // of its snapshot; zero until it is needed
}

func (o *ownAMF) cloneInto(room amfNode, w *World) amfNode {
	c, ok := room.(*ownAMF)
	if !ok {
		c = new(ownAMF)
	}
	*c = *o
	c.w = w
	return c
}

func (*ownAMF) close() error { return nil }

func (o *ownAMF) replace() {
	fresh, err := paging.New(&o.w.cfg.AMF)
	o.w.must(err)
	o.former, o.amfMachine = o.amfMachine, &amfMachine{ue: fresh}
}

func (o *ownAMF) deadline() (time.Time, bool) { return o.ue.Deadline() }

func (o *ownAMF) serves(id session.ID) bool {
	_, ok := o.ue.Session(id)
	return ok
}

func (o *ownAMF) access(id session.ID) (session.Access, bool) {
	s, ok := o.ue.Session(id)
	return s.Access, ok
}

func (o *ownAMF) active(a session.Access) (session.IDSet, bool) { return o.ue.Active(a), true }

func (o *ownAMF) prepare(ev paging.Event) {
	next := &amfMachine{ue: o.ue}
	_, err := next.ue.Step(o.w.AMF.now(), ev)
	o.w.must(err)
	o.amfMachine = next
}

func (o *ownAMF) request(m *Message, isOnNewLink bool) {
	if isOnNewLink {
		o.lapsed[m.Access-1] = o.updating
	}
	if m.Name == RegistrationRequest {
		// A host says so before it authenticates the UE, which here takes no time.
		o.step(paging.ProcedureStarted{Procedure: paging.Registering, Access: m.Access})
	}
	o.step(m.amfEvent)
}

func (*ownAMF) takeHandover(*Message) bool { return false }

func (o *ownAMF) receive(m *Message) {
	switch {
	case m.Name == StatusNotify:
		o.w.showStatus(m, 204)
	case m.connectivity != nil:
		o.w.SMF.node.subscribedToConnectivity(m)
	case m.Name == ReachabilitySubscribe:
		for _, ev := range o.w.SMF.node.subscribed(m) {
			o.step(ev)
		}
	case m.amf != o.w.AMF.number:
		o.formerReceives(m)
	case m.Name == UpdateSMContextResponse:
		o.updating = o.updating.Without(m.Session)
		o.step(m.amfEvent)
	default:
		o.step(m.amfEvent)
	}
}

// formerReceives lets an AMF that the UE has left turn a request away.
func (o *ownAMF) formerReceives(m *Message) {
	if m.Name == UpdateSMContextResponse {
		return
	}
	former := o.former.ue
	actions, err := former.Step(o.w.AMF.now(), m.amfEvent)
	o.w.must(err)
	for _, action := range actions {
		switch action.(type) {
		case paging.Reply, paging.Reached:
			o.execute(action)
		}
	}
}

// payloadOf returns the Ref of an event's payload, which must get one Free, or zero.
func payloadOf(event paging.Event) session.Ref {
	switch ev := event.(type) {
	case paging.Transfer:
		return ev.Ref
	case paging.NASNonDelivery:
		return ev.Ref
	case paging.UpdateAnswer:
		return ev.Ref
	case paging.SetupResponse:
		return ev.Results[0].Ref // the AN answers for one session at a time
	case paging.ReleaseResponse:
		return ev.Ref
	case paging.Relay:
		return ev.Ref
	case paging.Forward:
		return ev.Ref
	}
	return 0
}

func (o *ownAMF) step(ev paging.Event) {
	w := o.w
	if ref := payloadOf(ev); ref != 0 {
		w.Judge.owe(endOfPayload, ref)
	}
	if relay, ok := ev.(paging.Relay); ok && w.byRef(relay.Ref).Name == ResourceModifyIndication {
		indication := paging.ModifyIndication{Link: relay.Link, Sessions: session.SetOf(relay.Session)}
		indication.Containers[relay.Session] = relay.Ref
		ev = indication
	}
	if _, isTick := ev.(paging.Tick); isTick {
		o.updating = 0 // any of them may have timed out
	}
	next := &amfMachine{ue: o.ue}
	var room [8]paging.Action
	actions, err := next.ue.AppendStep(room[:0], w.AMF.now(), ev)
	w.must(err)
	if w.cfg.Snapshots {
		data, err := next.ue.MarshalBinary()
		w.must(err)
		next.ue, err = paging.Restore(&w.cfg.AMF, data)
		w.must(err)
	}
	for _, a := range bothAccesses {
		if cm := next.ue.CM(a); cm != o.ue.CM(a) && w.AMF.change == noChange {
			w.note(Note, AMF, func() string { return a.String() + " " + cm.String() })
		}
	}
	o.amfMachine = next
	if w.cfg.WatchAMF != nil {
		w.cfg.WatchAMF(&next.ue)
	}
	// A release steps this machine again, and those actions must not overtake the rest of these.
	var releases []paging.Action
	for _, a := range actions {
		if _, isRelease := a.(paging.ReleaseSession); isRelease {
			releases = append(releases, a)
		} else {
			o.execute(a)
		}
	}
	for _, a := range releases {
		o.execute(a)
	}
}

func (o *ownAMF) execute(action paging.Action) {
	w := o.w
	switch a := action.(type) {
	case paging.Reply:
		w.submit(w.transferResponse(a))
	case paging.TransferFailure:
		o.notifyFailure(a)
	case paging.Update:
		o.sendUpdate(a)
	case paging.Free:
		w.Judge.settle(endOfPayload, a.Ref)
		w.AMF.forwarded(w.byRef(a.Ref))
	case paging.Reached:
		if request := w.byRef(a.Ref); request.Name == EnableUEReachability {
			w.submit(o.reachabilityResponse(a))
		} else {
			w.AMF.reachedForOwnSignalling(a, request)
		}
	case paging.Deliver:
		w.must(o.checkNotLapsed(a))
		w.AMF.deliver(a, w.byRef(a.Ref))
	case paging.ModifyConfirm:
		for id := range (a.Confirmed | a.Refused).All() { // the AN does nothing about a session that has no container
			answer := w.byRef(a.Containers[id])
			w.AMF.deliver(paging.Deliver{Link: a.Link, Ref: answer.ref, Session: id, Access: accessOf(a.Link), N2: answer.reply.Event.N2}, answer)
		}
	case paging.ContextSetup:
		var origins [session.MaxID + 1]*Message
		for id := range a.Sessions.All() {
			w.must(o.checkNotLapsed(setupIn(&a, id)))
			origins[id] = w.byRef(a.Setups[id])
		}
		w.AMF.setUpContext(a, &origins)
	default:
		w.AMF.execute(action)
	}
}

func (o *ownAMF) sendUpdate(a paging.Update) {
	if o.updating.Has(a.Session) {
		o.w.must(breach(Choice, "session %v has two Update SM Context requests outstanding", a.Session))
	}
	o.updating = o.updating.With(a.Session)
	for i, ids := range o.lapsed {
		o.lapsed[i] = ids.Without(a.Session)
	}
	o.w.AMF.sendUpdate(o.update(a))
}

func (o *ownAMF) checkNotLapsed(d paging.Deliver) error {
	isAnswer := o.w.byRef(d.Ref).Name == UpdateSMContextResponse
	if isAnswer && d.N2 == session.N2SetupRequest && o.lapsed[d.Access-1].Has(d.Session) {
		return breach(Choice, "the setup of session %v was asked for on another connection", d.Session)
	}
	return nil
}

func (o *ownAMF) audit() error {
	_, hasDeadline := o.ue.Deadline()
	waits, stored := o.ue.Pending(), 0
	for _, d := range o.w.Judge.debts {
		if d.kind != amfReply && d.kind != endOfPayload {
			continue
		}
		isTransfer := o.w.byRef(d.ref).Name == N1N2MessageTransfer
		if isTransfer && d.kind == amfReply {
			return breach(Choice, "the AMF has not answered a transfer in the same step")
		}
		waits = true
		if isTransfer {
			stored++
		}
	}
	switch {
	case stored > cmp.Or(o.w.cfg.AMF.MaxStored, 16):
		return breach(Choice, "the AMF stores more transfers than its bound")
	case waits && !hasDeadline:
		return breach(Choice, "the AMF waits without a deadline")
	}
	return nil
}
