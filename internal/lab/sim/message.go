package sim

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// Message is a message between two nodes. It never changes, and equal messages are one value, so each
// is encoded and decoded once however many forks of the network send it.
type Message struct {
	header
	// Text is the content in a few words.
	Text string

	// The bytes on the wire, as far as this library writes them.
	PFCP       []byte
	SBI        sbimsg.Message
	Containers []Container
	N1         []byte // a 5GSM message of a procedure, where the UE or the network's own SMF sends it

	ref session.Ref // by which the machines know it

	// What the receiver reads from those bytes.
	smfEvents    []upcnx.Event
	amfEvent     paging.Event
	modification upfmodel.Modification
	callback     string // for a guest SMF: where a transfer's failure goes, or where a report does
	setup        *setup
	n1           *sm        // of a procedure
	parts        []*Message // of an Initial Context Setup
}

// Container is an N2 SM container.
type Container struct {
	Session session.ID
	Type    session.N2Type
	Bytes   []byte
}

// header is all that tells one message from another.
type header struct {
	Name    Name
	Session session.ID     // zero when it is not about one session
	Access  session.Access // of the N2 connection or of the leg, when that matters

	amf  uint8       // which AMF, counted from 0
	link paging.Link // the N2 connection that carries it
	txn  uint32      // a sequence number or a token

	content fmt.Stringer // the action or event that it was made from
	origin  *Message     // the message that it answers, or whose payload it carries

	source           paging.Link // of a handover
	sessions, failed session.IDSet
	teid             uint32
	cause            session.NGAPCause
	presence         session.Presence
	general          GeneralCause
}

func (m *Message) container(id session.ID) Container {
	for _, c := range m.Containers {
		if c.Session == id {
			return c
		}
	}
	return Container{}
}

// String returns the name and the content.
func (m *Message) String() string { return m.Name.String() + " " + m.Text }

// tables is what all forks of a network share.
type tables struct {
	cfg      Config
	messages []*Message // by ref, from 1
	byHeader map[header]*Message
	contexts map[contextKey]*upcnx.Context
	changes  map[changesKey]*upcnx.Changes
	scratch  []byte

	// With a guest, the machine of that node stays as it was set up.
	guestSMF *SMFPort
	guestAMF *AMFPort // the one that serves the UE
	ptis     map[*upcnx.Changes]uint8
}

// message returns the message with that header. If it is new, build gives it its content.
func (w *World) message(h header, build func(*Message) error) *Message {
	m := w.byHeader[h]
	if m == nil {
		m = &Message{header: h, ref: session.Ref(len(w.messages) + 1)}
		w.messages, w.byHeader[h] = append(w.messages, m), m
		if err := build(m); err != nil {
			w.must(fmt.Errorf("%v on the wire: %w", h.Name, err))
		}
	}
	return m
}

func (w *World) byRef(ref session.Ref) *Message { return w.messages[ref-1] }

// contextKey is all of a context that can change here and shows on the wire.
type contextKey struct {
	id     session.ID
	access session.Access
	flows  uint64
}

type changesKey struct {
	flows  uint64
	remove session.QFISet
	ambr   session.Rates
}

func hashFlows(flows []session.Flow) (h uint64) {
	for i := range flows {
		f := &flows[i]
		h = h*0x9e3779b97f4a7c15 + uint64(f.QFI)<<24 + uint64(f.FiveQI)<<16 + uint64(f.ARP.Priority)<<8 + bits(f.IsGBR())
	}
	return h
}

func (w *World) canonicalChanges(c *upcnx.Changes) *upcnx.Changes {
	if c == nil {
		return nil
	}
	key := changesKey{hashFlows(c.Flows), c.Remove, c.AMBR}
	if w.changes[key] == nil {
		w.changes[key] = c
	}
	return w.changes[key]
}

// canonical returns one pointer for equal contexts, so that equal actions compare equal.
func (w *World) canonical(c *upcnx.Context) *upcnx.Context {
	if c == nil {
		return nil
	}
	key := contextKey{c.ID, c.Access, hashFlows(c.Flows)}
	if w.contexts[key] == nil {
		w.contexts[key] = c
	}
	return w.contexts[key]
}
