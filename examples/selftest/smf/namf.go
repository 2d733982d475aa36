package smf

import (
	"errors"
	"fmt"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// transfer is N1N2MessageTransfer (TS 29.518 5.2.2.3.1). Each has a callback URI of its own, which tells the token.
func (s *SMF) transfer(l *leg, a upcnx.Transfer) error {
	callback := s.route("failures", func(r flowtest.Request) error {
		failure, err := sbimsg.ParseTransferFailure(r.Message, a.Token)
		if err != nil {
			return err
		}
		return errors.Join(s.step(l, failure.Event), r.Reply(noContent))
	})
	return s.postTransfer(l, a, s.n1(l.pdu, a.Message), callback, func(result session.TransferResult) upcnx.Event {
		return upcnx.TransferAnswer{Token: a.Token, Result: result}
	})
}

// postTransfer sends a transfer, and steps with what answered makes of the AMF's answer.
func (s *SMF) postTransfer(l *leg, a upcnx.Transfer, n1 []byte, callback string, answered func(session.TransferResult) upcnx.Event) error {
	m, err := sbimsg.BuildTransfer(a, sbimsg.TransferParams{N1: n1, CallbackURI: callback, SMF: instanceID})
	if err != nil {
		return err
	}
	s.post(l, "/namf-comm/v1/ue-contexts/"+l.pdu.SUPI+"/n1-n2-messages", m, func(reply sbimsg.Message) upcnx.Event {
		return answered(sbimsg.ParseTransferReply(reply))
	})
	return nil
}

// watch subscribes to the UE's reachability (TS 29.518 5.3.2.2.2).
func (s *SMF) watch(l *leg, a upcnx.WatchReachability) error {
	watch := &sbimsg.Watch{SUPI: l.pdu.SUPI, SMF: instanceID, CorrelationID: fmt.Sprint(s.next())}
	watch.CallbackURI = s.route("reachability", func(r flowtest.Request) error {
		ev, err := sbimsg.ParseReachabilityReport(r.Message, watch)
		if ev != nil {
			err = s.step(l, ev)
		}
		return errors.Join(err, r.Reply(noContent))
	})
	m, err := sbimsg.BuildWatch(a, watch)
	if err != nil {
		return err
	}
	s.post(l, "/namf-evts/v1/subscriptions", m, func(reply sbimsg.Message) upcnx.Event {
		ev, _ := sbimsg.ParseWatchReply(reply, watch) // after a refusal a timer re-arms the connection
		return ev
	})
	return nil
}

// post sends the serving AMF a request, and steps with what read makes of the response.
func (s *SMF) post(l *leg, path string, m sbimsg.Message, read func(sbimsg.Message) upcnx.Event) {
	uri := s.net.APIRoot(l.conn.Serving().AMF) + path
	s.net.Send(flowtest.Request{Method: "POST", URI: uri, Message: m, Reply: func(reply sbimsg.Message) error {
		if ev := read(reply); ev != nil {
			return s.step(l, ev)
		}
		return nil
	}})
}

// notifyStatus tells the AMF that the SM context is gone (TS 29.502 5.2.2.5).
func (s *SMF) notifyStatus(p *pdu) error {
	m, err := sbimsg.BuildStatusNotify("")
	if err == nil {
		s.net.Send(flowtest.Request{Method: "POST", URI: p.StatusURI, Message: m})
	}
	return err
}

// notifyMoveFailed is for an AMF with the feature HOFAIL, which every AMF of this SMF has.
func (s *SMF) notifyMoveFailed(p *pdu, a upcnx.MoveFailed) error {
	m, err := sbimsg.BuildMoveFailed(a)
	if err == nil {
		s.net.Send(flowtest.Request{Method: "POST", URI: p.StatusURI, Message: m})
	}
	return err
}
