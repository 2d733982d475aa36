package main

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// respond sends the response to a request on N11.
type respond func(sbimsg.Message)

// smf is the host of one PDU session.
type smf struct {
	net     *network
	conn    upcnx.Conn
	lastRef session.Ref
	waiting map[session.Ref]respond // the AMF's requests that have no reply yet
}

func newSMF(net *network) (*smf, error) {
	slice, errSlice := session.ParseSNSSAI("1")
	dnn, errDNN := session.ParseDNN("internet")
	conn, err := upcnx.New(nil, upcnx.Context{ // nil is the default Config
		Session: session.Session{
			ID: 5, Access: session.Access3GPP, SNSSAI: slice, DNN: dnn, Type: session.IPv4,
			Flows: []session.Flow{{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}},
			AMBR:  session.Rates{Downlink: 100_000_000, Uplink: 50_000_000},
		},
		Uplink: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: 1}, // the UPF's end of N3
	}, upcnx.Serving{})
	return &smf{net: net, conn: conn, waiting: map[session.Ref]respond{}}, errors.Join(errSlice, errDNN, err)
}

func (s *smf) newRef() session.Ref {
	s.lastRef++
	return s.lastRef
}

func (s *smf) step(ev upcnx.Event) error {
	s.net.trace("SMF <-", ev)
	actions, err := s.conn.Step(s.net.now(), ev)
	for _, action := range actions { // there are none after an error
		s.net.trace("SMF   ->", action)
		err = errors.Join(err, s.execute(action))
	}
	return err
}

func (s *smf) tick() error { return s.step(upcnx.Tick{}) }

func (s *smf) execute(action upcnx.Action) error {
	switch a := action.(type) {
	case upcnx.Transfer:
		return s.transfer(a)
	case upcnx.Reply:
		return s.reply(a)
	case upcnx.UpdateDownlink:
		s.net.send(func() error { return s.net.upfModifiesSession(a) })
	}
	return nil // this wake-up needs no other action; a real SMF handles all those of docs/embedding-smf.md
}

// transfer sends an N1N2MessageTransfer, and gives the AMF's answer back to the machine.
func (s *smf) transfer(a upcnx.Transfer) error {
	// The AMF would post here if paging failed, and the host would step with TransferFailure.
	callback := fmt.Sprint("http://smf.example/failures/", a.Token)
	request, err := sbimsg.BuildTransfer(a, sbimsg.TransferParams{CallbackURI: callback})
	if err != nil {
		return err
	}
	answered := func(response sbimsg.Message) {
		answer := upcnx.TransferAnswer{Token: a.Token, Result: sbimsg.ParseTransferReply(response)}
		s.net.send(func() error { return s.step(answer) })
	}
	s.net.send(func() error { return s.net.amf.serveTransfer(request, answered) })
	return nil
}

// serveUpdate takes an Update SM Context request. Its reply may come in a later step.
func (s *smf) serveUpdate(request sbimsg.Message, r respond) error {
	ref := s.newRef()
	update, err := sbimsg.ParseUpdate(request, ref)
	if err != nil {
		return err
	}
	s.waiting[ref] = r
	return s.step(update.Event)
}

// reply answers the request that the action names.
func (s *smf) reply(a upcnx.Reply) error {
	response, err := sbimsg.BuildUpdateReply(a, sbimsg.UpdateReplyParams{})
	if err != nil {
		return err
	}
	s.waiting[a.Ref](response)
	delete(s.waiting, a.Ref)
	return nil
}
