package driven

import (
	"errors"
	"fmt"

	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

const downlinkFAR = 2

// tokenBits is the part of a PFCP sequence number that holds the action's token. The session's ID is above it. So a
// repeated action has the number of the first, and a response tells what it answers.
const tokenBits = 20

// Establish takes a session whose user plane is up.
func (s *SMF) Establish(p flowtest.Session) (flowtest.Handles, error) {
	if p.MultiAccess {
		return flowtest.Handles{}, fmt.Errorf("a multi-access session: %w", errors.ErrUnsupported)
	}
	conn, err := s.activeConn(&p)
	if err != nil {
		return flowtest.Handles{}, err
	}
	s.sessions = append(s.sessions, p)
	uri := fmt.Sprint("http://smf.test/", p.ID)
	s.routes[uri+"/modify"] = func(r flowtest.Request) error { return s.update(p.ID, r) }
	return flowtest.Handles{URI: uri, SEID: uint64(p.ID), FARs: map[session.Access]uint32{p.Access: downlinkFAR}}, s.driver.Add(p.ID, conn)
}

// activeConn steps a machine before the driver has it, since the actions of its establishment are not to be sent.
func (s *SMF) activeConn(p *flowtest.Session) (upcnx.Conn, error) {
	conn, err := upcnx.New(&s.settings.SMF, upcnx.Context{Session: p.Session, Uplink: p.Uplink, Area: p.Area},
		upcnx.Serving{AMF: p.AMF, PLMN: p.Location.TAI.PLMN, Location: p.Location})
	var step func(upcnx.Event)
	step = func(ev upcnx.Event) {
		actions, failed := conn.Step(s.net.Now(), ev)
		err = errors.Join(err, failed)
		for _, action := range actions {
			if update, ok := action.(upcnx.UpdateDownlink); ok {
				step(upcnx.DownlinkUpdated{Token: update.Token, Outcome: upcnx.Accepted})
			}
		}
	}
	step(upcnx.Establish{})
	step(upcnx.SetupResponse{Tunnel: p.Downlink[p.Access], Security: session.SecurityResult{Reported: true, Integrity: true}})
	return conn, err
}

// Serve takes a request of the AMF.
func (s *SMF) Serve(r flowtest.Request) error {
	serve, known := s.routes[r.URI]
	if !known {
		return fmt.Errorf("%s: %w", r.URI, errors.ErrUnsupported)
	}
	return serve(r)
}

// update is Update SM Context (TS 29.502 5.2.2.3). It steps with a Ref of its own, so that the reply goes to the
// handler. Ask would block flowtest, which has yet to deliver the answers that the reply waits for.
func (s *SMF) update(id session.ID, r flowtest.Request) error {
	ref := s.newRef()
	u, err := sbimsg.ParseUpdate(r.Message, ref)
	if err != nil {
		return err
	}
	if u.Event == nil {
		return fmt.Errorf("a 5GSM procedure: %w", errors.ErrUnsupported)
	}
	s.requests[ref] = r
	return s.step(id, u.Event)
}

// ReceiveN4 takes a datagram from the UPF.
func (s *SMF) ReceiveN4(datagram []byte) error {
	m, err := pfcpmsg.Parse(datagram)
	switch m := m.(type) {
	case *message.SessionReportRequest:
		id, ref := session.ID(m.SEID()), s.newRef()
		s.reports[ref] = m.Sequence()
		report, err := s.rules(s.session(id)).ReadReport(m, ref)
		return errors.Join(err, s.step(id, report.Events...))
	case *message.SessionModificationResponse:
		ev, err := pfcpmsg.ReadModificationResponse(m, session.Token(m.Sequence()%(1<<tokenBits)))
		return errors.Join(err, s.step(session.ID(m.Sequence()>>tokenBits), ev))
	}
	return err
}

func (s *SMF) execute(p *flowtest.Session, conn *upcnx.Conn, action upcnx.Action) error {
	switch a := action.(type) {
	case upcnx.UpdateDownlink:
		datagram, err := s.rules(p).AppendModificationRequest(nil, a, uint32(p.ID)<<tokenBits|uint32(a.Token))
		s.net.SendN4(datagram)
		return err
	case upcnx.Acknowledge:
		datagram, err := s.rules(p).AppendReportResponse(nil, a, s.reports[a.Ref])
		s.net.SendN4(datagram)
		return err
	case upcnx.Reply:
		m, err := sbimsg.BuildUpdateReply(a, sbimsg.UpdateReplyParams{})
		return errors.Join(err, s.requests[a.Ref].Reply(m))
	case upcnx.Transfer:
		return s.transfer(p, conn.Serving().AMF, a)
	case upcnx.WatchReachability:
		return s.watch(p, conn.Serving().AMF, a)
	case upcnx.Resynchronize, upcnx.Released:
		return fmt.Errorf("%v: %w", a, errors.ErrUnsupported)
	}
	return nil
}

// transfer is N1N2MessageTransfer (TS 29.518 5.2.2.3.1).
func (s *SMF) transfer(p *flowtest.Session, amf session.NFID, a upcnx.Transfer) error {
	callback := s.callback(p.ID, func(m sbimsg.Message) (upcnx.Event, error) {
		failure, err := sbimsg.ParseTransferFailure(m, a.Token)
		return failure.Event, err
	})
	m, err := sbimsg.BuildTransfer(a, sbimsg.TransferParams{CallbackURI: callback})
	s.post(p.ID, s.net.APIRoot(amf)+"/namf-comm/v1/ue-contexts/"+p.SUPI+"/n1-n2-messages", m, func(m sbimsg.Message) (upcnx.Event, error) {
		return upcnx.TransferAnswer{Token: a.Token, Result: sbimsg.ParseTransferReply(m)}, nil
	})
	return err
}

// watch subscribes to the UE's reachability (TS 29.518 5.3.2.2.2).
func (s *SMF) watch(p *flowtest.Session, amf session.NFID, a upcnx.WatchReachability) error {
	w := &sbimsg.Watch{SUPI: p.SUPI, SMF: session.NFID{1}, CorrelationID: p.ID.String()}
	w.CallbackURI = s.callback(p.ID, func(m sbimsg.Message) (upcnx.Event, error) { return sbimsg.ParseReachabilityReport(m, w) })
	m, err := sbimsg.BuildWatch(a, w)
	s.post(p.ID, s.net.APIRoot(amf)+"/namf-evts/v1/subscriptions", m, func(m sbimsg.Message) (upcnx.Event, error) {
		ev, _ := sbimsg.ParseWatchReply(m, w) // a refusal is no failure, since the back-off timer runs anyway
		return ev, nil
	})
	return err
}

// reader returns the event that a message of the AMF stands for, or nil.
type reader func(sbimsg.Message) (upcnx.Event, error)

// post sends a request. flowtest brings the response in a later call, so the handler does not wait for it.
func (s *SMF) post(id session.ID, uri string, m sbimsg.Message, read reader) {
	s.net.Send(flowtest.Request{Method: "POST", URI: uri, Message: m, Reply: func(m sbimsg.Message) error { return s.take(id, m, read) }})
}

// callback returns a new URI for notifications.
func (s *SMF) callback(id session.ID, read reader) string {
	uri := fmt.Sprint("http://smf.test/callbacks/", len(s.routes))
	s.routes[uri] = func(r flowtest.Request) error {
		return errors.Join(s.take(id, r.Message, read), r.Reply(sbimsg.Message{Status: 204}))
	}
	return uri
}

func (s *SMF) take(id session.ID, m sbimsg.Message, read reader) error {
	ev, err := read(m)
	if ev == nil || err != nil {
		return err
	}
	return s.step(id, ev)
}

func (s *SMF) rules(p *flowtest.Session) pfcpmsg.Session {
	return pfcpmsg.Session{
		SEID: p.SEID, FARs: []uint32{downlinkFAR}, BAR: 1,
		DropWithNOCP: s.settings.DropWithNOCP, OneOctetApplyAction: s.settings.OneOctetApplyAction,
	}
}

// newRef returns an even Ref, since the odd ones are the driver's.
func (s *SMF) newRef() session.Ref {
	s.serial += 2
	return session.Ref(s.serial)
}
