package sim

import (
	"fmt"
	"math"
	"time"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// ue is the UE. This file has its 5GMM, whose rules are those of paging.Terminal, and ue_sessions.go its 5GSM.
type ue struct {
	net *transport
	an  *an

	accesses [2]ueAccess
	sessions []ueSession
	deaf     uint8 // how many more pages and notifications it misses
	plan     uePlan

	requested            []requested   // never changed in place, since forks share it
	usedIDs              session.IDSet // of all the sessions that it has had or asked for
	failedEstablishments int
}

// ueAccess is the UE's 5GMM on one access.
//
// Invariant: a request runs only on a connection.
type ueAccess struct {
	registered bool
	t3517      time.Duration // when the running request times out; zero when there is none
	fromIdle   bool          // that request has opened the connection
}

// uePlan is what the driver has decided for the next message of a kind.
type uePlan struct {
	rejectsCommand       bool
	status               session.SMCause // of the 5GSM STATUS with which it answers a command
	declinesNotification bool
}

// t3517 is how long the UE waits for the answer to a Service Request (TS 24.501 10.2).
const t3517 = 15 * time.Second

// Forever is the count for a UE that stays silent.
const Forever = math.MaxUint8

// Silence makes the UE miss so many pages and notifications. With zero it hears them again.
func (u *ue) Silence(calls uint8) { u.deaf = calls }

// RejectCommand makes the UE reject the next modification command.
func (u *ue) RejectCommand() { u.plan.rejectsCommand = true }

// AnswerWithStatus makes the UE answer the next modification or release command with a 5GSM STATUS, and not act on it.
func (u *ue) AnswerWithStatus(cause session.SMCause) { u.plan.status = cause }

// declineNotification makes the UE answer a notification over non-3GPP access with the word that it cannot use 3GPP access.
func (u *ue) declineNotification() { u.plan.declinesNotification = true }

func (u *ue) on(a session.Access) *ueAccess { return &u.accesses[a-1] }

func (u *ue) register(a session.Access) { u.on(a).registered = true }

func (u *ue) isRegistered(a session.Access) bool { return u.on(a).registered }

func (u *ue) isRequesting(a session.Access) bool { return u.on(a).t3517 != 0 }

func (u *ue) endRequest(a session.Access) { u.on(a).t3517, u.on(a).fromIdle = 0, false }

// terminal returns the UE's view of itself. It ignores service areas, so that the AMF has to enforce them.
func (u *ue) terminal(wanted session.IDSet) paging.Terminal {
	t := paging.Terminal{
		AllowedNSSAI:   []session.SNSSAI{slice},
		Requesting3GPP: u.isRequesting(session.Access3GPP), RequestingNon3GPP: u.isRequesting(session.AccessNon3GPP),
	}
	for i := range u.sessions {
		s := &u.sessions[i]
		for _, a := range bothAccesses {
			if s.isActive() && (s.MultiAccess || a == s.access) {
				t.Sessions = append(t.Sessions, paging.TerminalSession{
					ID: s.ID, Access: a, SNSSAI: slice, Active: !u.an.tunnel(s.ID, a).isZero(), HasData: wanted.Has(s.ID),
					AlwaysOn: s.alwaysOn, MultiAccess: s.MultiAccess, Prioritized: s.Prioritized, Pinned: s.Pinned,
				})
			}
		}
	}
	// The PDU session status has these too, since they are not inactive (TS 24.501 9.11.3.44).
	for _, r := range u.requested {
		for _, a := range r.accesses() {
			t.Sessions = append(t.Sessions, paging.TerminalSession{ID: r.ID, Access: a, SNSSAI: slice, Pinned: true})
		}
	}
	return t
}

// ServiceRequest has the UE ask for these sessions and its always-on ones, unless it is not registered there or a request
// is running.
func (u *ue) ServiceRequest(a session.Access, kind paging.ServiceType, wanted session.IDSet) {
	if request, ok := u.terminal(wanted).Request(a, kind); ok && u.isRegistered(a) {
		u.sendServiceRequest(request)
	}
}

// AskAgain has the UE ask for a session whether or not it has the user plane, as deployed UEs do.
func (u *ue) AskAgain(id session.ID) {
	if !u.Established(id) {
		return
	}
	a := u.access(id)
	t := u.terminal(session.SetOf(id))
	for i := range t.Sessions {
		t.Sessions[i].Active = t.Sessions[i].Active && t.Sessions[i].ID != id
	}
	if request, ok := t.Request(a, paging.ServiceData); ok && u.isRegistered(a) {
		u.sendServiceRequest(request)
	}
}

// Reconnect has the UE lose its connection and ask again on a new one. The old AN notices later, so its
// release comes behind the request, unless the transport has it otherwise.
func (u *ue) Reconnect(a session.Access, kind paging.ServiceType, wanted session.IDSet) {
	old := u.an.link(a)
	u.an.dropConnection(a)
	u.ServiceRequest(a, kind, wanted)
	if old != 0 {
		u.an.reportRelease(old, session.NGAPRadioConnectionLost)
	}
}

// UpdateRegistration has the UE send a mobility registration over 3GPP access.
func (u *ue) UpdateRegistration(wanted session.IDSet) {
	if request, ok := u.terminal(wanted).Request(on3GPP, paging.ServiceSignalling); ok {
		r := paging.Registration{Access: on3GPP, Link: u.startRequest(on3GPP), Lists: request.Lists}
		u.net.send(u.net.nas(RegistrationRequest, r.Link, r, func() string { return listsText(r.Lists) }))
	}
}

func (u *ue) sendServiceRequest(r paging.ServiceRequest) {
	r.Link = u.startRequest(r.Access)
	u.net.send(u.net.nas(ServiceRequest, r.Link, r, func() string { return line.Of(r.Type.String(), listsText(r.Lists)) }))
}

func listsText(l paging.Lists) string {
	return line.Of(line.Field("uplink", l.Uplink), line.Field("allowed", l.Allowed))
}

// nas returns a 5GMM message, which travels as a value.
func (t *transport) nas(name Name, link paging.Link, content fmt.Stringer, text func() string) *Message {
	return t.message(header{Name: name, Access: accessOf(link), link: link, content: content}, func(m *Message) error {
		m.Text = text()
		m.amfEvent, _ = content.(paging.Event)
		return nil
	})
}

func (u *ue) startRequest(a session.Access) paging.Link {
	u.on(a).t3517, u.on(a).fromIdle = u.net.now+t3517, !u.an.Connected(a)
	if !u.an.Connected(a) {
		u.an.connect(a)
	}
	u.an.disturb(a)
	return u.an.link(a)
}

func (u *ue) appendTimers(dst []Timer) []Timer {
	for _, a := range bothAccesses {
		if u.isRequesting(a) {
			dst = append(dst, Timer{Node: UE, Access: a, In: u.on(a).t3517 - u.net.now})
		}
	}
	for _, r := range u.requested {
		dst = append(dst, Timer{Node: UE, Session: r.ID, In: r.until - u.net.now})
	}
	return dst
}

// expire gives up a request. After T3517 the connection that the request has opened goes too (TS 24.501 5.6.1.7).
func (u *ue) expire(t Timer) {
	if t.Session != 0 {
		u.giveUp(t.Session, "T3580 expires")
		return
	}
	u.net.say(UE, "T3517 expires")
	if u.on(t.Access).fromIdle {
		u.an.Release(t.Access, session.NGAPRadioConnectionLost)
	}
	u.endRequest(t.Access)
}

func (u *ue) receive(m *Message) {
	switch m.Name {
	case ServiceAccept, ServiceReject, RegistrationAccept:
		u.endRequest(m.Access)
	case Paging:
		if page, _ := m.content.(paging.Page); !u.an.Connected(on3GPP) {
			u.answerCall(page.For)
		}
	case DLNASTransport:
		if !u.an.returnsNAS(m) {
			u.obey(m)
		}
	case Notification:
		if u.plan.declinesNotification && m.Access == session.AccessNon3GPP {
			u.net.send(u.net.plain(header{Name: NotificationResponse, Access: m.Access, link: m.link}, paging.NotificationResponse{}))
		} else {
			u.answerCall(m.Access.Other())
		}
	}
}

func (u *ue) answerCall(accessType session.Access) {
	if u.deaf > 0 {
		if u.deaf != Forever {
			u.deaf--
		}
		return
	}
	if request, ok := u.terminal(0).Answer(accessType); ok {
		u.sendServiceRequest(request)
	}
}
