package sim

import (
	"fmt"
	"math"
	"time"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// amfNode is an AMF: [ownAMF] or [guestAMFs].
type amfNode interface {
	// step gives it an event that does not come over N11. prepare does the same in setting a scenario up, and drops what
	// it sends. A Ref in the event is that of a message.
	step(paging.Event)
	prepare(paging.Event)
	// request gives it the UE's Service Request or Registration Request.
	request(m *Message, isOnNewLink bool)
	// receive gives it a message of N11, which may be meant for an AMF that the UE has left.
	receive(m *Message)
	// takeHandover gives it a gNB's message in a handover, and reports whether it runs handovers by itself.
	takeHandover(m *Message) bool
	// replace puts a new AMF in the place of the one that has handed the UE off.
	replace()
	deadline() (time.Time, bool)

	// serves reports whether it has a session. access returns where it takes that to be, and active the sessions that it takes
	// to have resources, if it tells.
	serves(id session.ID) bool
	access(id session.ID) (a session.Access, tells bool)
	active(a session.Access) (ids session.IDSet, tells bool)
	// audit checks what only the AMF's inside shows, in every state.
	audit() error

	fingerprint(p *printer)
	cloneInto(room amfNode, w *World) amfNode
	close() error
}

func newAMFNode(w *World) amfNode {
	if w.cfg.Guest.AMF != nil {
		return inviteAMFs(w)
	}
	o := &ownAMF{w: w}
	o.replace()
	return o
}

// amf is what the network does in the AMF's place, whoever's the AMF is. This file has the N2 connections and what a
// driver can ask, amf_actions.go sends NAS and NGAP, amf_handover.go runs handovers, amf_exposure.go
// reports the CM state, and admission.go admits new sessions.
type amf struct {
	w      *World
	node   amfNode
	number uint8         // how many AMFs there have been before this one
	ahead  time.Duration // by so much its timers have fired early in all

	connections [2]amfConnection // by access
	handover    handover
	plan        amfPlan

	outsideLADN bool
	nonAllowed  bool
	change      amfChange
	profile     *paging.Profile // nil for an ordinary UE
	pages       int

	connectivityWatchers session.IDSet // the sessions whose SMF waits to hear that the UE is CM-CONNECTED
}

// amfConnection is the UE's N2 connection on one access, as the AMF has it.
//
// Invariant: without a link there is no context and no request.
type amfConnection struct {
	link       paging.Link
	hasContext bool     // the AN has been given one
	request    *Message // the UE's Service Request or Registration Request that has no answer yet
	// floor is the oldest connection that a NAS message is taken from. It stands for the NAS COUNT, and for the host's own
	// knowledge of the connections that it is releasing.
	floor paging.Link
}

// amfChange is the outcome that the driver has decided on for the change of AMF that is under way.
type amfChange uint8

const (
	noChange amfChange = iota
	changeSucceeds
	changeFails
)

// amfPlan is the answer that the driver has decided on for the next transfer.
type amfPlan struct {
	result  session.TransferResult
	general GeneralCause
}

func (a *amf) on(access session.Access) *amfConnection { return &a.connections[access-1] }

func (a *amf) hasLink(link paging.Link) bool { return link != 0 && a.on(accessOf(link)).link == link }

func (a *amf) isConnected() bool { return a.connections[0].link != 0 || a.connections[1].link != 0 }

func (a *amf) forgetLink(link paging.Link) {
	if a.hasLink(link) {
		*a.on(accessOf(link)) = amfConnection{floor: link + 1}
	}
}

// register takes a UE that is registered and has its context, without any message.
func (a *amf) register(link paging.Link) {
	access := accessOf(link)
	*a.on(access) = amfConnection{link: link, hasContext: true, floor: a.on(access).floor}
	a.node.prepare(paging.Registration{Access: access, Link: link})
	a.node.prepare(paging.ContextEstablished{Link: link})
}

func (a *amf) receive(m *Message) {
	switch m.Name {
	case N1N2MessageTransfer:
		if !a.answersAsPlanned(m) {
			a.w.Judge.owe(amfReply, m.ref)
			a.node.receive(m)
		}
	case EnableUEReachability:
		a.w.Judge.owe(amfReply, m.ref)
		a.node.receive(m)
	case ReachabilitySubscribe:
		a.node.receive(m)
	case UpdateSMContextResponse:
		a.w.Judge.replyReachesAMF(m)
		a.handover.answer = m
		a.node.receive(m)
		a.handover.answer = nil
	case StatusNotify:
		a.node.receive(m)
		a.w.Judge.countOrphans(m.Session)
		a.w.SMF.node.notificationTaken(m)
		a.w.releaseSession(m.Session)
	case ServiceRequest, RegistrationRequest:
		a.takeRequest(m)
	case PathSwitchRequest, HandoverRequired, HandoverAcknowledge, HandoverNotify, HandoverCancel:
		a.forwardHandover(m)
	case UEContextRelease, ErrorIndication:
		a.forgetLink(m.link)
		a.node.step(m.amfEvent)
	case NASNonDelivery:
		if m.origin.Name == N1N2MessageTransfer { // else nobody has asked to hear of it
			a.node.step(m.amfEvent)
		}
	default:
		if content, _ := m.content.(draft); content.newSession != nil {
			a.establish(m, *content.newSession)
		} else {
			a.node.step(m.amfEvent)
		}
	}
}

func (a *amf) takeRequest(m *Message) {
	c := a.on(m.Access)
	if m.link < c.floor {
		return
	}
	isOnNewLink := m.link != c.link
	*c = amfConnection{link: m.link, hasContext: c.hasContext && !isOnNewLink, request: m, floor: m.link}
	if isOnNewLink {
		a.reportConnected()
	}
	a.node.request(m, isOnNewLink)
}

// AnswerTransfer gives the next transfer this answer, and keeps it from the AMF. A general cause stands in place of the
// result's own.
func (a *amf) AnswerTransfer(r session.TransferResult, general GeneralCause) {
	a.plan = amfPlan{r, general}
}

// answersAsPlanned answers a transfer as the driver has planned, if it has. The judge does not read that answer.
func (a *amf) answersAsPlanned(transfer *Message) bool {
	w, plan := a.w, a.plan
	if plan.result.Status == 0 || transfer.Session == 0 {
		return false
	}
	a.plan = amfPlan{}
	if plan.result.Cause == session.UEContextNotFound || plan.result.Cause == session.InvalidSMContext {
		w.Judge.peerDenies(proof)
	} else if plan.result.Status == 404 {
		w.Judge.peerDenies(hint)
	}
	if plan.general == "" {
		w.send(w.transferResponse(paging.Reply{Ref: transfer.ref, Result: plan.result}))
		return true
	}
	h := answerTo(transfer, N1N2MessageTransferResponse, plan.result)
	h.general = plan.general
	w.send(w.message(h, func(m *Message) error {
		body := sbimsg.BuildError(&sbimsg.ProblemDetails{Status: plan.result.Status, Cause: plan.general.String()})
		if plan.result.RetryAfter > 0 {
			body.RetryAfter = fmt.Sprint(math.Ceil(plan.result.RetryAfter.Seconds()))
		}
		m.readTransferResponse(body)
		m.result.RetryAfter = plan.result.RetryAfter // the header has whole seconds only
		m.Text = line.Of(line.Value(plan.result.Status), plan.general.String(), line.Field("retry-after", plan.result.RetryAfter))
		return nil
	}))
	return true
}

// sendUpdate keeps the SMF from seeing a session's earlier request after this one (TS 29.500 6.11).
func (a *amf) sendUpdate(update *Message) {
	a.w.purge(func(m *Message) bool { return m.Name == UpdateSMContext && m.Session == update.Session })
	a.w.submit(update)
}

func (a *amf) now() time.Time { return a.w.clock(a.ahead) }

func (a *amf) appendTimers(dst []Timer) []Timer {
	if at, ok := a.node.deadline(); ok {
		return append(dst, Timer{Node: AMF, In: at.Sub(a.now())})
	}
	return dst
}

func (a *amf) expire(t Timer) {
	a.ahead += max(t.In, 0)
	a.node.step(paging.Tick{})
	a.w.must(checkTick(AMF, a.now(), a.node.deadline))
}

// Pages returns how many pages and notifications have been sent.
func (a *amf) Pages() int { return a.pages }

// SetArea tells the AMF whether the UE is in a non-allowed area.
func (a *amf) SetArea(nonAllowed bool) {
	if nonAllowed != a.nonAllowed {
		a.nonAllowed = nonAllowed
		a.w.say(AMF, "UE in "+line.If(nonAllowed, "non-")+"allowed area")
		a.node.step(paging.AreaChanged{TAI: home, NonAllowedArea: nonAllowed})
	}
}

// SetPresence tells the AMF whether the UE is outside the LADN's area, and the AMF reports that.
func (a *amf) SetPresence(outside bool) {
	if outside == a.outsideLADN {
		return
	}
	a.outsideLADN = outside
	// The SMF's host goes by their time stamps, so it takes no report after a later one.
	a.w.purge(func(m *Message) bool { return m.Name == PresenceReport })
	for _, s := range a.w.sessions {
		if s.LADN {
			a.w.SMF.node.reportPresence(s.ID, a.presence(s.ID))
		}
	}
}

// presence returns what the AMF says of a session's LADN.
func (a *amf) presence(id session.ID) session.Presence {
	switch {
	case !a.w.Exists(id) || !a.w.session(id).LADN:
		return 0
	case a.outsideLADN:
		return session.OutOfArea
	}
	return session.InArea
}

// SetProfile tells the AMF what the UE has negotiated. It must be valid.
func (a *amf) SetProfile(p paging.Profile) {
	a.profile = &p
	a.node.step(paging.ProfileChanged{Profile: p})
}

// Change has a new AMF take the UE over with its connections, unless a change is under way or no numbers are left. If the
// change fails, the old AMF gets the context back.
func (a *amf) Change(fails bool) {
	if a.change != noChange || a.number >= 250 {
		return
	}
	a.change = changeSucceeds
	if fails {
		a.change = changeFails
	}
	a.node.step(paging.Leave{})
}

func (a *amf) takeOver(c *paging.HandoffContext) {
	for i := range a.connections {
		a.connections[i].request = nil
	}
	next := paging.TakeOver{Context: c, Link3GPP: a.connections[0].link, LinkNon3GPP: a.connections[1].link}
	if a.change == changeFails {
		a.w.say(AMF, "the change of AMF fails")
		a.node.step(paging.Stay(next))
	} else {
		a.number++
		a.node.replace()
		a.w.say(AMF, "a new AMF takes over")
		a.node.step(next)
	}
	a.change = noChange
}

// AskRelease has the AMF ask the SMF for a session's release.
func (a *amf) AskRelease(id session.ID) {
	wish := a.w.plain(header{Name: StatusNotify, Session: id}, nil)
	a.w.say(AMF, line.Of("wants session", id.String(), "released"))
	a.node.step(paging.Relay{Ref: wish.ref, Session: id, Kind: paging.KindRelease})
}

// ConfigurationUpdate has the AMF ask for the UE on 3GPP access, for a command of its own.
func (a *amf) ConfigurationUpdate() {
	a.w.say(AMF, "has a configuration update")
	wish := a.w.plain(header{Name: ConfigurationUpdateCommand}, nil)
	a.w.Judge.owe(amfReply, wish.ref)
	a.node.step(paging.Reach{Ref: wish.ref, Access: on3GPP})
}

// Message has another network function send a transfer of that class. Its payload is a stand-in.
func (a *amf) Message(class paging.Class) {
	a.w.send(a.w.message(header{Name: N1N2MessageTransfer, amf: a.number, content: class}, func(m *Message) error {
		media, container := "5gnas", `"n1MessageContainer":{"n1MessageClass":%q,"nfId":"%v","n1MessageContent":{"contentId":"p"}}`
		if class == paging.ClassNRPPa {
			media = "ngap"
			container = `"n2InfoContainer":{"n2InformationClass":%q,"nrppaInfo":{"nfId":"%v","nrppaPdu":{"ngapData":{"contentId":"p"}}}}`
		}
		m.SBI = sbimsg.Message{ContentType: "multipart/related; boundary=b", Body: fmt.Appendf(nil,
			"--b\r\nContent-Type: application/json\r\n\r\n{"+container+`,"n1n2FailureTxfNotifURI":"http://nf.example/failures"}`+
				"\r\n--b\r\nContent-Type: application/vnd.3gpp.%s\r\nContent-Id: p\r\n\r\n\x00\r\n--b--\r\n", class.N11(), otherID, media)}
		read, err := sbimsg.ParseTransfer(m.SBI, m.ref)
		m.Text, m.transfer, m.amfEvent = class.String(), &transfer{Transfer: read}, read.Event
		return err
	}))
}

// EnableReachability has another network function call EnableUEReachability.
func (a *amf) EnableReachability() {
	a.w.send(a.w.message(header{Name: EnableUEReachability, amf: a.number}, func(m *Message) (err error) {
		m.SBI = sbimsg.Message{ContentType: "application/json", Body: []byte(`{"reachability":"REACHABLE","extBufSupport":true}`)}
		m.amfEvent, err = sbimsg.ParseEnableReachability(m.SBI, m.ref)
		return err
	}))
}
