package sim

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/upcnx"
)

// Guest makes somebody else's SMF or AMF, which takes the place of the network's own. One at most is set.
// Package flowtest documents this seam. A network with a guest cannot be cloned.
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

// SUPI is the UE's.
const SUPI = "imsi-001010000000001"

// The methods of HTTP, without the weight of net/http.
const methodPost, methodPut, methodDelete = "POST", "PUT", "DELETE"

// The resources of an AMF, below its API root.
const (
	transfersPath     = "/namf-comm/v1/ue-contexts/" + SUPI + "/n1-n2-messages"
	subscriptionsPath = "/namf-evts/v1/subscriptions"
	reachabilityPath  = "/namf-mt/v1/ue-contexts/" + SUPI + "/ue-reachind"
)

func amfRoot(n uint8) string { return fmt.Sprintf("http://amf%d.example", n+1) }

// lacks says that a guest cannot be asked something.
type lacks struct {
	node Node
	what string
}

func (l lacks) Error() string { return fmt.Sprintf("the %v has no %s", l.node, l.what) }
func (lacks) Unwrap() error   { return errors.ErrUnsupported }

// Excuse forgets that the guest could not be asked the last thing, and reports whether that was so.
func (w *World) Excuse() bool {
	lacking := errors.Is(w.violation, errors.ErrUnsupported)
	if lacking {
		w.violation = nil
	}
	return lacking
}

// HasGuest reports whether the SMF or the AMF is a guest.
func (w *World) HasGuest() bool { return w.guestSMF != nil || w.guestAMF != nil }

// port is what the two kinds of guest share. What a guest sends takes effect when its call has returned, so the
// network never calls a guest from within that guest.
type port struct {
	w    *World
	node Node
	out  []func()
}

func (p *port) later(f func()) { p.out = append(p.out, f) }

func (p *port) fail(format string, args ...any) {
	p.w.must(fmt.Errorf("the %v %w", p.node, fmt.Errorf(format, args...)))
}

// call runs a method of the guest, and then what that has sent.
func (p *port) call(about string, method func() error) {
	p.try(about, method)
	p.flush()
}

func (p *port) try(about string, method func() error) {
	defer func() {
		if v := recover(); v != nil {
			stack, _, _ := strings.Cut(string(debug.Stack()), "sim.(*port).try(")
			_, stack, _ = strings.Cut(stack, "\npanic(")
			p.fail("panics on %s: %v\npanic(%s", about, v, stack[:max(0, strings.LastIndexByte(stack, '\n'))])
		}
	}()
	if err := method(); err != nil {
		p.fail("cannot take %s: %w", about, err)
	}
}

func (p *port) flush() {
	out := p.out
	p.out = nil
	for _, f := range out {
		f()
	}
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

// once returns the Reply of a request to the guest.
func (p *port) once(name string, answered func(sbimsg.Message)) func(sbimsg.Message) error {
	done := false
	return func(m sbimsg.Message) error {
		if done {
			p.fail("answers one %v twice", name)
			return p.w.violation
		}
		done, m = true, own(m)
		p.later(func() { answered(m) })
		return nil
	}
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

// serial is the content of a message of a guest, which is equal to no other.
type serial int

func (s serial) String() string { return fmt.Sprint(int(s)) }

func (w *World) fresh() serial { return serial(len(w.messages) + 1) }
