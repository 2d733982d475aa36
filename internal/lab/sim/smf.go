package sim

import (
	"fmt"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// smfNode is an SMF: [ownSMF] or [SMFPort]. A session that a method names exists, unless the method creates it.
type smfNode interface {
	// adopt takes a session that is active at all its peers, and sends nothing. create takes one that is admitted, and goes on at
	// step 11 of TS 23.502 4.3.2.2.1. Both establish it at the UPF.
	adopt(s *sessionInfo)
	create(s *sessionInfo, request *Message)
	receive(m *Message)
	// notificationTaken is the AMF's 204 for a status notification. failureHasNoURI stands in for a failure notification
	// that the transfer has not asked for.
	notificationTaken(m *Message)
	failureHasNoURI()
	// releaseContext says that a session has ended in every other node.
	releaseContext(id session.ID)

	// Namf_EventExposure is the hosts' affair, so how it travels is the SMF's. subscribed takes the SMF's subscription at the
	// network's own AMF, and returns the events for that.
	subscribed(m *Message) []paging.Event
	reportReachability(id session.ID, r upcnx.ReachabilityReport)
	// subscribedToConnectivity takes one to the CM state there.
	subscribedToConnectivity(m *Message)
	reportConnected(id session.ID, on session.Access)
	reportPresence(id session.ID, p session.Presence)

	// These are the orders of the SMF's host. That of order is Sleep, Wake or Release. grant reports whether the SMF is ready
	// for the UE's request.
	order(id session.ID, ev upcnx.Event)
	signal(id session.ID, skipIfIdle bool)
	modify(id session.ID, changes *upcnx.Changes)
	grant(id session.ID, pti uint8, changes *upcnx.Changes) bool
	releaseWithUE(id session.ID, skipIfIdle bool)
	profileChanged(id session.ID)

	appendTimers(dst []Timer) []Timer
	expire(Timer)

	// offers returns an error that wraps errors.ErrUnsupported if the SMF lacks a capability, and handicap one if it has
	// missed news since it has given no URI for that.
	offers(Capability) error
	handicap() error
	inspect(id session.ID, leg session.Access) View
	alwaysOn(id session.ID) bool
	// spareFlows returns the flows that the AN and the UE may have though the SMF has not.
	spareFlows(id session.ID, leg session.Access) session.QFISet
	// isMuted reports whether the SMF waits to try a leg again.
	isMuted(id session.ID, leg session.Access) bool
	isSpent(m *Message) bool
	// audit checks what only the SMF's inside shows, in every state. auditAtRest does so in a quiet network.
	audit() error
	auditAtRest(id session.ID, leg session.Access) error

	fingerprint(p *printer)
	cloneInto(room smfNode, w *World) smfNode
	close() error
}

// Capability is something that a guest SMF need not have. Its text is what such a one lacks.
type Capability string

// The capabilities.
const (
	Inspection          Capability = "method Inspect"
	Creation            Capability = "method Create"
	AlwaysOnNegotiation Capability = "method SetAlwaysOn"
	ClockForEachSession Capability = "clock for each session" // by which a timer can fire before it is due
	DataForwarding      Capability = "method UseDataForwarding"
	DualConnectivity    Capability = "method UseDualConnectivity"
	InactivityTimers    Capability = "inactivity timer at the UPF"
)

// View is flowtest.Status.
type View struct {
	State    upcnx.State
	Released bool
	Access   session.Access
	Flows    session.QFISet
}

// Handles is flowtest.Handles.
type Handles struct {
	URI, EventURI   string
	SEID            uint64
	FARs            map[session.Access]uint32
	PDRs            map[session.QFI]uint16
	InactivityTimer bool
	FlowFARs        map[session.QFI]uint32
}

func newSMFNode(w *World) smfNode {
	if w.cfg.Guest.SMF != nil {
		return inviteSMF(w)
	}
	return &ownSMF{w: w}
}

// smf is what a driver can ask of the SMF, whoever's that is. A session that a method names must exist, but for SetAlwaysOn.
type smf struct {
	w    *World
	node smfNode
	plan smfPlan

	alwaysOnEnabled session.IDSet // the profile of their DNN has always-on
	alwaysOnGiven   session.IDSet // the driver has said what their profile has
}

// smfPlan is what the driver has decided for the next message of a kind.
type smfPlan struct {
	updateStatus session.Status
	defersSetup  bool
}

// AnswerUpdate has a proxy give the next Update SM Context this status, and no body.
func (s *smf) AnswerUpdate(status session.Status) { s.plan.updateStatus = status }

// DeferSetup has the network's own SMF answer the next activation that lets a session change its access with a bare 204.
// The setup request follows as a transfer, as a V-SMF's does (TS 29.502 5.2.2.3.2.4).
func (s *smf) DeferSetup() { s.plan.defersSetup = true }

// takeDeferral reports whether that is planned, and ends the plan.
func (s *smf) takeDeferral() (planned bool) {
	planned, s.plan.defersSetup = s.plan.defersSetup, false
	return planned
}

// Offers returns an error that wraps errors.ErrUnsupported if the SMF lacks a capability.
func (s *smf) Offers(c Capability) error { return s.node.offers(c) }

func (s *smf) has(c Capability) bool { return s.node.offers(c) == nil }

// needs reports whether the SMF has a capability. If it has not, the driver learns that it has asked too much.
func (s *smf) needs(c Capability) bool {
	err := s.node.offers(c)
	s.w.must(err)
	return err == nil
}

// Pardon returns the failure of an expectation as it is, unless the AMF has had news for the SMF and no URI to send it to.
// Those URIs are optional, so the failure may be no fault, and what comes back then wraps errors.ErrUnsupported.
func (w *World) Pardon(err error) error {
	if handicap := w.SMF.node.handicap(); err != nil && handicap != nil && w.violation == nil {
		return handicap
	}
	return err
}

func (s *smf) adopt(info *sessionInfo) {
	s.node.adopt(info)
	switch {
	case s.alwaysOnGiven.Has(info.ID):
		s.node.profileChanged(info.ID) // there was no session to tell it of
	case info.AlwaysOn:
		s.alwaysOnEnabled = s.alwaysOnEnabled.With(info.ID)
	}
}

func (s *smf) receive(m *Message) {
	if m.Session == 0 { // it is for another network function
		if m.Name == N1N2TransferFailure {
			s.w.showStatus(m, 204)
		}
		return
	}
	if status := s.plan.updateStatus; status != 0 && m.Name == UpdateSMContext {
		s.plan.updateStatus = 0
		s.answerAsProxy(m, status)
		return
	}
	s.w.Judge.reachesSMF(m)
	s.node.receive(m)
}

func (s *smf) answerAsProxy(request *Message, status session.Status) {
	if status == 404 {
		s.w.Judge.peerDenies(hint)
	}
	s.w.send(s.w.message(answerTo(request, UpdateSMContextResponse, session.TransferResult{Status: status}), func(m *Message) error {
		err := m.readUpdateResponse(sbimsg.Message{Status: status})
		m.Text = fmt.Sprint(status, " from a proxy")
		return err
	}))
}

// Sleep has the SMF deactivate a session.
func (s *smf) Sleep(id session.ID) { s.node.order(id, upcnx.Sleep{}) }

// Wake has the SMF activate a session.
func (s *smf) Wake(id session.ID) { s.node.order(id, upcnx.Wake{}) }

// Release has the SMF release a session, with no word to the UE or the AN.
func (s *smf) Release(id session.ID) {
	s.w.Judge.allowEnd(id)
	s.node.order(id, upcnx.Release{})
}

// ReleaseWithUE has the SMF run the release procedure.
func (s *smf) ReleaseWithUE(id session.ID, skipIfIdle bool) {
	s.w.say(SMF, "host: release")
	s.w.Judge.allowEnd(id)
	s.node.releaseWithUE(id, skipIfIdle)
}

// Signalling gives the SMF an N1 message for the UE.
func (s *smf) Signalling(id session.ID, skipIfIdle bool) {
	s.w.say(SMF, "has an N1 message")
	s.node.signal(id, skipIfIdle)
}

// Modify has the SMF modify a session. The changes must spare its default flow.
func (s *smf) Modify(id session.ID, changes upcnx.Changes) {
	s.w.note(Note, SMF, func() string { return "host: modify " + changes.String() })
	s.w.Judge.allowChanges(id, &changes)
	s.node.modify(id, s.w.canonicalChanges(&changes))
}

// AskModification has the UE ask for changes, which the PCF grants.
func (w *World) AskModification(id session.ID, changes upcnx.Changes, alwaysOn alwayson.Request) {
	if alwaysOn != alwayson.NoRequest && !w.SMF.needs(AlwaysOnNegotiation) {
		return
	}
	wish := w.canonicalChanges(&changes)
	if pti := w.modificationPTI(wish); w.SMF.node.grant(id, pti, wish) {
		w.Judge.allowChanges(id, wish)
		w.UE.ask(id, w.UE.access(id), draft{kind: gsm.ModificationRequest, pti: pti, request: alwaysOn})
	}
}

// N2Handover starts a handover through the AMF, whose source may want to forward data.
func (w *World) N2Handover(path Path, cancel bool) {
	if path == NoPath || w.SMF.needs(DataForwarding) {
		w.AN.N2Handover(path, cancel)
	}
}

// Split has the gNB put flows of a session on a second tunnel, now or with its next message about the session.
func (w *World) Split(id session.ID, flows session.QFISet, next bool) {
	switch {
	case !w.SMF.needs(DualConnectivity):
	case next:
		w.AN.SplitNext(id, flows)
	default:
		w.AN.Split(id, flows)
	}
}

// Inactivity has a session stay silent for as long as its inactivity timer takes, if the SMF has given the UPF one.
func (w *World) Inactivity(id session.ID) {
	if !w.UPF.inactivity(id) && w.SMF.needs(InactivityTimers) {
		w.note(Note, UPF, func() string { return "has no inactivity timer for session " + id.String() })
	}
}

// SetAlwaysOn changes the profile of a session's DNN, and sends nothing. The session need not exist.
func (s *smf) SetAlwaysOn(id session.ID, enabled bool) {
	if !s.needs(AlwaysOnNegotiation) {
		return
	}
	s.alwaysOnGiven, s.alwaysOnEnabled = s.alwaysOnGiven.With(id), s.alwaysOnEnabled.Without(id)
	if enabled {
		s.alwaysOnEnabled = s.alwaysOnEnabled.With(id)
	}
	if s.w.Exists(id) {
		s.node.profileChanged(id)
	}
}

func (s *smf) alwaysOnPolicy(id session.ID) alwayson.Policy {
	return alwayson.Policy{Enabled: s.alwaysOnEnabled.Has(id)}
}

// AlwaysOn reports whether the SMF has a session as always-on. It must offer [AlwaysOnNegotiation].
func (s *smf) AlwaysOn(id session.ID) bool { return s.node.alwaysOn(id) }

// OnOrOff is the word for a switch.
func OnOrOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}
