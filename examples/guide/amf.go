package main

import (
	"errors"
	"fmt"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// amf is the host of one UE.
type amf struct {
	net      *network
	ue       paging.UE
	lastRef  session.Ref
	waiting  map[session.Ref]respond // the SMF's requests that have no reply yet
	payloads map[session.Ref][]byte  // the N2 containers that the machine has not freed yet
}

// newAMF returns an AMF whose UE has registered, has got a session, and has gone idle.
func newAMF(net *network) (*amf, error) {
	ue, err := paging.New(nil)
	for _, ev := range []paging.Event{
		paging.Registration{Access: session.Access3GPP, Link: 1},
		paging.SessionAdded{Session: paging.Session{ID: 5, Access: session.Access3GPP}},
		paging.ANRelease{Link: 1, Cause: session.NGAPUserInactivity},
	} {
		_, errStep := ue.Step(net.now(), ev) // this is the past, so its actions are not executed
		err = errors.Join(err, errStep)
	}
	return &amf{net: net, ue: ue, waiting: map[session.Ref]respond{}, payloads: map[session.Ref][]byte{}}, err
}

func (a *amf) newRef() session.Ref {
	a.lastRef++
	return a.lastRef
}

func (a *amf) step(ev paging.Event) error {
	a.net.trace("AMF <-", ev)
	actions, err := a.ue.Step(a.net.now(), ev)
	for _, action := range actions {
		a.net.trace("AMF   ->", action)
		err = errors.Join(err, a.execute(action))
	}
	return err
}

func (a *amf) tick() error { return a.step(paging.Tick{}) }

// serveTransfer takes an N1N2MessageTransfer. The machine gets its description, and the container stays here.
func (a *amf) serveTransfer(request sbimsg.Message, r respond) error {
	ref := a.newRef()
	transfer, err := sbimsg.ParseTransfer(request, ref)
	if err != nil {
		return err
	}
	a.waiting[ref], a.payloads[ref] = r, transfer.N2
	return a.step(transfer.Event)
}

func (a *amf) execute(action paging.Action) error {
	switch act := action.(type) {
	case paging.Reply:
		response, err := sbimsg.BuildTransferReply(act, fmt.Sprint("http://amf.example/transfers/", act.Ref))
		if err != nil {
			return err
		}
		a.waiting[act.Ref](response)
		delete(a.waiting, act.Ref)
	case paging.Page:
		a.net.send(func() error { return a.net.ueIsPaged(act) })
	case paging.Update:
		return a.update(act)
	case paging.Deliver:
		setupRequest := a.payloads[act.Ref] // read now, since its Free follows in this step
		a.net.send(func() error { return a.net.gnbSetsUp(act, setupRequest) })
	case paging.Free:
		delete(a.payloads, act.Ref)
	}
	return nil
}

// update sends an Update SM Context request, and gives the SMF's answer back to the machine.
func (a *amf) update(u paging.Update) error {
	request, err := sbimsg.BuildUpdate(u, sbimsg.UpdateParams{N2: a.payloads[u.Ref]})
	if err != nil {
		return err
	}
	answered := func(response sbimsg.Message) {
		a.net.send(func() error { return a.takeAnswer(u.Token, response) })
	}
	a.net.send(func() error { return a.net.smf.serveUpdate(request, answered) })
	return nil
}

func (a *amf) takeAnswer(token session.Token, response sbimsg.Message) error {
	ref := a.newRef()
	answer, err := sbimsg.ParseUpdateReply(response, token, ref)
	if err != nil {
		return err
	}
	if answer.N2 != nil {
		a.payloads[ref] = answer.N2
	}
	return a.step(answer.Event)
}
