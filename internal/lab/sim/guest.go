package sim

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"time"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/upcnx"
)

// Guest makes somebody else's SMF or AMF, which takes the place of the network's own. One at most is set.
// Package flowtest documents this seam.
type Guest struct {
	SMF func(*SMFPort) GuestSMF
	AMF func(*AMFPort) GuestAMF
}

// Request is flowtest.Request.
type Request struct {
	Method, URI string
	Message     sbimsg.Message
	Reply       func(sbimsg.Message) error
}

// Settings is flowtest.Settings.
type Settings struct {
	Values                            map[string]string
	SMF                               upcnx.Config
	AMF                               paging.Config
	DropWithNOCP, OneOctetApplyAction bool
}

// port is what the two kinds of guest share.
//
// Invariant: what a guest sends takes effect in its order, and only when the guest's call has returned. So the network never
// calls a guest from within that guest.
type port struct {
	w          *World
	node       Node
	out        []func()
	isFlushing bool
}

func (p *port) later(f func()) { p.out = append(p.out, f) }

// call runs a method of the guest, and then what that has sent.
func (p *port) call(about string, method func() error) {
	p.w.must(p.try(about, method))
	p.flush()
}

// try runs a method of the guest, and turns its error or its panic into a violation.
func (p *port) try(about string, method func() error) (err error) {
	defer func() {
		if v := recover(); v != nil {
			stack, _, _ := strings.Cut(string(debug.Stack()), "sim.(*port).try(")
			_, stack, _ = strings.Cut(stack, "\npanic(")
			stack = stack[:max(0, strings.LastIndexByte(stack, '\n'))]
			err = fmt.Errorf("%w\npanic(%s", breach(kitRule, "the %v panics on %s: %v", p.node, about, v), stack)
		}
	}()
	switch err := method(); {
	case errors.Is(err, errors.ErrUnsupported):
		return fmt.Errorf("the %v declines %s: %w", p.node, about, err)
	case err != nil:
		return breach(kitRule, "the %v cannot take %s: %w", p.node, about, err)
	}
	return nil
}

// flush lets what the guest has sent take effect. If that calls the guest again, what it then sends waits its turn.
func (p *port) flush() {
	if p.isFlushing {
		return
	}
	// A guest that answers what takes no time with more of the same would never let the network go on.
	const most = 10_000
	p.isFlushing = true
	for i := 0; i < len(p.out) && i < most; i++ {
		p.out[i]()
	}
	if len(p.out) > most {
		p.w.must(breach(kitRule, "the %v sends over %d messages at one instant", p.node, most))
	}
	p.out, p.isFlushing = nil, false
}

// configure gives a guest the settings that are meant for it, if there are any.
func (p *port) configure(values map[string]string, method func(Settings) error) {
	switch c := &p.w.cfg; {
	case len(values) == 0:
	case method == nil:
		p.w.must(lacks{p.node, "method Configure"})
	default:
		p.call("its settings", func() error {
			return method(Settings{values, c.SMF, c.AMF, c.DropWithNOCP, c.OneOctetApplyAction})
		})
	}
}

// closeGuest calls a guest's Close, which may be nil. What that sends goes nowhere.
func (p *port) closeGuest(method func() error) error {
	if method == nil {
		return nil
	}
	return p.try("Close", method)
}

// request returns a request for the guest to serve.
func (p *port) request(name Name, method, uri string, body sbimsg.Message, answered func(sbimsg.Message)) Request {
	isAnswered := false
	return Request{method, uri, own(body), func(response sbimsg.Message) error {
		if isAnswered {
			p.w.must(breach(kitRule, "the %v answers one %v twice", p.node, name))
			return p.w.violation
		}
		isAnswered, response = true, own(response)
		p.later(func() { answered(response) })
		return nil
	}}
}

// answer gives the guest the response to a request of its own.
func (p *port) answer(r Request, m sbimsg.Message) {
	if r.Reply != nil {
		p.call("the response from "+r.URI, func() error { return r.Reply(own(m)) })
	}
}

// own returns a message that shares no memory with m.
func own(m sbimsg.Message) sbimsg.Message {
	m.Body = append([]byte(nil), m.Body...)
	return m
}

// checkTick checks that a node which has had its tick at the time now has fired what was due.
func checkTick(node Node, now time.Time, deadline func() (time.Time, bool)) error {
	if at, ok := deadline(); ok && !at.After(now) {
		return breach(kitRule, "the %v has a deadline that outlasts its tick", node)
	}
	return nil
}

const noForks = "sim: a network with a guest cannot be cloned, and has no fingerprint"
