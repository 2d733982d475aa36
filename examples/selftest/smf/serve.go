package smf

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

var noContent = sbimsg.Message{Status: 204}

// Serve takes a request of the AMF.
func (s *SMF) Serve(r flowtest.Request) error {
	if handle := s.routes[r.URI]; handle != nil {
		return handle(r)
	}
	return errors.New("this SMF has never given out that URI")
}

// route returns a new URI, whose requests go to handle.
func (s *SMF) route(kind string, handle func(flowtest.Request) error) string {
	uri := fmt.Sprint(apiRoot, "/", kind, "/", s.next())
	s.routes[uri] = handle
	return uri
}

// update is Update SM Context (TS 29.502 5.2.2.3).
func (s *SMF) update(p *pdu, r flowtest.Request) error {
	ref := session.Ref(s.next())
	u, err := sbimsg.ParseUpdate(r.Message, ref)
	if err != nil {
		return err
	}
	s.requests[ref], p.StatusURI = r, cmp.Or(u.StatusURI, p.StatusURI)
	l := p.leg(u.Request.Access)
	if change, ok := u.Event.(upcnx.AMFChange); ok {
		change.Ref, change.Access = 0, 0
		err = s.stepAll(p, l, change)
	}
	return errors.Join(err, s.step(l, s.eventOf(p, &u)))
}

// eventOf grants whatever the UE or the AMF asks for.
func (s *SMF) eventOf(p *pdu, u *sbimsg.Update) upcnx.Event {
	switch pti := u.Request.PTI; u.Kind {
	case sbimsg.KindEvent:
		return u.Event
	case sbimsg.KindProcedure:
		return u.Procedure
	case sbimsg.KindReleaseByAMF:
		return upcnx.ReleaseSession{Request: &u.Request, Message: s.keep(releaseCommand(p.ID, 0)), SkipIfIdle: true}
	case sbimsg.KindReleaseByUE:
		return upcnx.ReleaseSession{Request: &u.Request, Message: s.keep(releaseCommand(p.ID, pti))}
	case sbimsg.KindModificationByUE:
		ev := s.modification(p, &modification{Changes: p.granted[pti], pti: pti, request: requestIE(u.N1)})
		ev.Request = &u.Request
		return ev
	case sbimsg.KindMoveByUE:
		return upcnx.MoveSession{Request: u.Request, Message: s.keepCommand(command{movePTI: pti}),
			Reject: s.keep(establishmentReject(p.ID, pti)), NotifyFailure: true}
	case sbimsg.KindNews:
		return upcnx.AMFChange{Request: u.Request}
	default:
		return nil // which the connection refuses
	}
}

func (s *SMF) reply(p *pdu, a upcnx.Reply) error {
	r, open := s.requests[a.Ref]
	if !open {
		return nil // the event came from the other leg
	}
	delete(s.requests, a.Ref)
	m, err := sbimsg.BuildUpdateReply(a, sbimsg.UpdateReplyParams{N1: s.n1(p, a.Message)})
	if err != nil {
		return err
	}
	return r.Reply(m)
}

// releaseContext is Release SM Context (TS 29.502 5.2.2.4).
func (s *SMF) releaseContext(p *pdu, r flowtest.Request) error {
	p.ended = true
	p.alwaysOn.Release(nil)
	return errors.Join(s.stepAll(p, nil, upcnx.Release{}), s.deleteAtUPF(p), r.Reply(noContent))
}

// event takes a notification of the subscription that lasts as long as the session (TS 29.518 6.2.6.2.4).
func (s *SMF) event(p *pdu, r flowtest.Request) error {
	var notification struct {
		ReportList []struct {
			Reachability session.Reachability
			AreaList     []struct {
				LADNInfo struct{ Presence session.Presence }
			}
		}
	}
	err := json.Unmarshal(r.Message.Body, &notification)
	for _, report := range notification.ReportList {
		if report.Reachability != 0 {
			err = errors.Join(err, s.stepAll(p, nil, upcnx.ReachabilityReport{Reachability: report.Reachability}))
		}
		for _, area := range report.AreaList {
			err = errors.Join(err, s.stepAll(p, nil, upcnx.PresenceReport{Presence: area.LADNInfo.Presence}))
		}
	}
	return errors.Join(err, r.Reply(noContent))
}
