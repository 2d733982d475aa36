package amf

import (
	"errors"
	"fmt"
	"path"
	"strings"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// Serve takes a request of an SMF or of another network function.
func (a *AMF) Serve(r flowtest.Request) error {
	switch {
	case strings.HasSuffix(r.URI, "/n1-n2-messages"):
		return a.transfer(r)
	case strings.HasSuffix(r.URI, "/ue-reachind"):
		return a.enableReachability(r)
	case strings.HasSuffix(r.URI, "/subscriptions"):
		return a.subscribe(r)
	}
	return a.status(r)
}

func (a *AMF) answer(ref session.Ref, m sbimsg.Message) error {
	r := a.requests[ref]
	delete(a.requests, ref)
	return r.Reply(m)
}

func (a *AMF) uri(kind string, n uint64) string {
	_, _, apiRoot := a.net.Identity()
	return fmt.Sprint(apiRoot, "/", kind, "/", n)
}

func (a *AMF) location(ref session.Ref) string { return a.uri("transfers", uint64(ref)) }

// StatusURI returns where the SMF tells of a session's end.
func (a *AMF) StatusURI(id session.ID) string { return a.uri("sm-context-status", uint64(id)) }

// transfer is N1N2MessageTransfer (TS 29.518 5.2.2.3.1).
func (a *AMF) transfer(r flowtest.Request) error {
	ref := a.newRef()
	t, err := sbimsg.ParseTransfer(r.Message, ref)
	if err != nil {
		return err
	}
	a.requests[ref], a.payloads[ref], a.callbacks[ref] = r, flowtest.Payload{N1: t.N1, N2: t.N2}, t.CallbackURI
	return a.step(t.Event)
}

// enableReachability is TS 29.518 5.4.2.2.
func (a *AMF) enableReachability(r flowtest.Request) error {
	ev, err := sbimsg.ParseEnableReachability(r.Message, a.newRef())
	if err != nil {
		return err
	}
	a.requests[ev.Ref] = r
	return a.step(ev)
}

// subscribe is TS 29.518 5.3.2.2.2. A subscription names no session, so it counts for each.
func (a *AMF) subscribe(r flowtest.Request) error {
	request, err := sbimsg.ParseWatch(r.Message)
	if err != nil {
		return err
	}
	present := session.Reachable
	if a.nonAllowed {
		present = session.RegulatoryOnly
	}
	watch := &request.Watch
	m, err := sbimsg.BuildWatchReply(watch, a.uri("subscriptions", uint64(a.newRef())), present, sbimsg.ReportParams{Time: a.net.Now()})
	a.watches, err = append(a.watches, watch), errors.Join(err, r.Reply(m))
	for id := session.ID(1); id <= session.MaxID; id++ {
		if _, ok := a.ue.Session(id); ok {
			err = errors.Join(err, a.step(watch.Event(id)))
		}
	}
	return err
}

// status is TS 29.502 5.2.2.5.
func (a *AMF) status(r flowtest.Request) error {
	var id session.ID
	status, err := sbimsg.ParseStatusNotify(r.Message)
	if err = errors.Join(err, id.UnmarshalJSON([]byte(path.Base(r.URI)))); err == nil && status.Released {
		err = a.step(paging.SessionRemoved{Session: id})
	}
	return errors.Join(err, r.Reply(sbimsg.Message{Status: 204}))
}
