package sim

import (
	"fmt"
	"slices"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// tables is what all forks of a network share: one copy of each value that they pass around.
//
// Invariant: they only grow, and what a fork does depends on no entry that another has made.
type tables struct {
	cfg         Config
	messages    []*Message // by ref, from 1
	byHeader    map[header]*Message
	contexts    map[contextKey]*upcnx.Context
	changes     map[changesKey]*upcnx.Changes
	splits      map[string]*session.Split
	forwardings map[string]*session.Forwarding
	wishes      []*upcnx.Changes // that the UE has asked for

	// Room that saves a search an allocation for each state.
	printer printer
	timers  []Timer
}

func newTables(cfg Config) *tables {
	return &tables{
		cfg: cfg, byHeader: map[header]*Message{}, contexts: map[contextKey]*upcnx.Context{}, changes: map[changesKey]*upcnx.Changes{},
		splits: map[string]*session.Split{}, forwardings: map[string]*session.Forwarding{},
	}
}

// message returns the message with that header. If it is new, build gives it its content, or says why it cannot be read.
func (t *transport) message(h header, build func(*Message) error) *Message {
	m := t.byHeader[h]
	if m == nil {
		m = &Message{header: h, ref: session.Ref(len(t.messages) + 1)}
		t.messages, t.byHeader[h] = append(t.messages, m), m
		m.unreadable = inMessage(m, build(m))
	}
	t.must(m.unreadable)
	return m
}

// plain returns a message that has no bytes. The AMF gets ev from it.
func (t *transport) plain(h header, ev paging.Event) *Message {
	return t.message(h, func(m *Message) error {
		m.Text, m.amfEvent = h.summary(), ev
		return nil
	})
}

// labelled returns a message that has nothing but a text.
func (t *transport) labelled(h header, text string) *Message {
	h.content = words(text)
	return t.message(h, func(m *Message) error {
		m.Text = text
		return nil
	})
}

func (t *tables) byRef(ref session.Ref) *Message { return t.messages[ref-1] }

// fresh returns a content that no message has yet.
func (t *tables) fresh() serial { return serial(len(t.messages) + 1) }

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

// canonicalContext returns one pointer for equal contexts, so that equal actions compare equal.
func (t *tables) canonicalContext(c *upcnx.Context) *upcnx.Context {
	if c == nil {
		return nil
	}
	key := contextKey{c.ID, c.Access, hashFlows(c.Flows)}
	if t.contexts[key] == nil {
		t.contexts[key] = c
	}
	return t.contexts[key]
}

// canonicalChanges is the same for changes.
func (t *tables) canonicalChanges(c *upcnx.Changes) *upcnx.Changes {
	if c == nil {
		return nil
	}
	key := changesKey{hashFlows(c.Flows), c.Remove, c.AMBR}
	if t.changes[key] == nil {
		t.changes[key] = c
	}
	return t.changes[key]
}

// canonical is the same for a value whose text has all of it.
func canonical[P interface {
	comparable
	fmt.Stringer
}](known map[string]P, value P) P {
	var none P
	if value == none {
		return none
	}
	text := value.String()
	if known[text] == none {
		known[text] = value
	}
	return known[text]
}

// The UE's procedure transaction identities (TS 24.007 11.2.3.1a) follow from what it asks for, so that equal requests are
// one message. Those from 1 to maxModificationPTI are for modifications.
const maxModificationPTI = 0xcf

func releasePTI(id session.ID) uint8       { return 0xd0 + uint8(id) }
func establishmentPTI(id session.ID) uint8 { return 0xe0 + uint8(id) }

// modificationPTI takes canonical changes.
func (t *tables) modificationPTI(wish *upcnx.Changes) uint8 {
	i := slices.Index(t.wishes, wish)
	if i < 0 {
		i, t.wishes = len(t.wishes), append(t.wishes, wish)
	}
	return uint8(i%maxModificationPTI + 1)
}

// wish returns the last changes that have had a PTI.
func (t *tables) wish(pti uint8) *upcnx.Changes {
	i := int(pti) - 1
	for i+maxModificationPTI < len(t.wishes) {
		i += maxModificationPTI
	}
	return t.wishes[i]
}
