package sim

import (
	"fmt"
	"math"
	"time"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// ue is the UE's NAS layer. Its rules are those of paging.Terminal.
type ue struct {
	registered [2]bool
	t3517      [2]time.Duration // when the running request times out; zero when there is none
	fromIdle   [2]bool          // that request has opened the connection
	deaf       uint8            // how many more pages and notifications it misses

	requested []requested   // never changed in place, since forks share it
	usedIDs   session.IDSet // of all the sessions that it has asked for
}

// t3517 is how long the UE waits for the answer to a Service Request (TS 24.501 10.2).
const t3517 = 15 * time.Second

// Forever is the count for a UE that stays silent.
const Forever = math.MaxUint8

// Silence makes the UE miss so many pages and notifications. With zero it hears them again.
func (w *World) Silence(calls uint8) { w.ue.deaf = calls }

// terminal returns the UE's view of itself. It ignores service areas, so that the AMF has to enforce them.
func (w *World) terminal(wanted session.IDSet) paging.Terminal {
	t := paging.Terminal{
		AllowedNSSAI:   []session.SNSSAI{slice},
		Requesting3GPP: w.ue.t3517[0] != 0, RequestingNon3GPP: w.ue.t3517[1] != 0,
	}
	for i := range w.legs {
		if l := &w.legs[i]; !l.released && !l.ueGone && !l.awaitsAccept {
			t.Sessions = append(t.Sessions, paging.TerminalSession{
				ID: l.id, Access: l.ueAccess, SNSSAI: slice, Active: l.teids[l.ueAccess-1] != 0, HasData: wanted.Has(l.id),
				AlwaysOn: w.primary(l.id).ueAlwaysOn.on, MultiAccess: l.MultiAccess, Prioritized: l.Prioritized, Pinned: l.Pinned,
			})
		}
	}
	// The PDU session status has these too, since they are not inactive (TS 24.501 9.11.3.44).
	for _, r := range w.ue.requested {
		for _, a := range r.accesses() {
			t.Sessions = append(t.Sessions, paging.TerminalSession{ID: r.ID, Access: a, SNSSAI: slice, Pinned: true})
		}
	}
	return t
}

// CanRequest reports whether the UE is registered on an access, and has no request running there.
func (w *World) CanRequest(a session.Access) bool {
	return w.ue.registered[a-1] && w.ue.t3517[a-1] == 0
}

// ServiceRequest has the UE ask for these sessions and its always-on ones, unless a request is running.
func (w *World) ServiceRequest(a session.Access, kind paging.ServiceType, wanted session.IDSet) error {
	if !w.ue.registered[a-1] {
		return fmt.Errorf("the UE is not registered on %v", a)
	}
	if request, ok := w.terminal(wanted).Request(a, kind); ok {
		request.Link = w.startRequest(a)
		w.send(w.serviceRequest(request))
	}
	return nil
}

// Reconnect has the UE lose its connection and ask again on a new one. The old AN notices later, so its
// release comes behind the request, unless the transport has it otherwise.
func (w *World) Reconnect(a session.Access, kind paging.ServiceType, wanted session.IDSet) error {
	old := w.radio(a).link
	w.dropConnection(a)
	err := w.ServiceRequest(a, kind, wanted)
	if old != 0 {
		w.send(w.contextRelease(old, session.NGAPRadioConnectionLost))
	}
	return err
}

// UpdateRegistration has the UE send a mobility registration over 3GPP access.
func (w *World) UpdateRegistration(wanted session.IDSet) {
	const a = session.Access3GPP
	if request, ok := w.terminal(wanted).Request(a, paging.ServiceSignalling); ok {
		w.send(w.registrationRequest(paging.Registration{Access: a, Link: w.startRequest(a), Lists: request.Lists}))
	}
}

func (w *World) startRequest(a session.Access) paging.Link {
	w.ue.t3517[a-1], w.ue.fromIdle[a-1] = w.now+t3517, !w.Connected(a)
	if !w.Connected(a) {
		w.connect(a)
	}
	w.disturb(a)
	return w.radio(a).link
}

// requestExpired gives up a request, and the connection that it has opened (TS 24.501 5.6.1.7).
func (w *World) requestExpired(a session.Access) {
	w.say(UE, "T3517 expires")
	if w.ue.t3517[a-1] = 0; w.ue.fromIdle[a-1] {
		w.ANRelease(a, session.NGAPRadioConnectionLost)
	}
}

func (w *World) ueReceives(m *Message) {
	switch m.Name {
	case ServiceAccept, ServiceReject, RegistrationAccept:
		w.ue.t3517[m.Access-1], w.ue.fromIdle[m.Access-1] = 0, false
	case Paging:
		if page, _ := m.content.(paging.Page); !w.Connected(session.Access3GPP) {
			w.answerCall(page.For)
		}
	case DLNASTransport:
		if w.plan.losesNAS {
			w.returnNAS(m)
		} else {
			w.ueObeys(m)
		}
	case Notification:
		w.answerCall(m.Access.Other())
	}
}

func (w *World) answerCall(accessType session.Access) {
	if w.ue.deaf > 0 {
		if w.ue.deaf != Forever {
			w.ue.deaf--
		}
		return
	}
	if request, ok := w.terminal(0).Answer(accessType); ok {
		request.Link = w.startRequest(session.Access3GPP)
		w.send(w.serviceRequest(request))
	}
}

// declineNotification says that the UE cannot use 3GPP access now.
func (w *World) declineNotification() {
	const a = session.AccessNon3GPP
	w.send(w.plain(header{Name: NotificationResponse, Access: a, link: w.radio(a).link}, paging.NotificationResponse{}))
}
