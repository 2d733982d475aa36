package sim

import "time"

// Entry is one thing that has happened.
type Entry struct {
	At   time.Duration
	Kind EntryKind
	// Message is set for the kinds Sent, Arrived and Lost.
	Message *Message
	// Node and Text are set for the others. Packets go from the UPF as far as Node.
	Node Node
	Text string
}

// EntryKind is the kind of an [Entry].
type EntryKind uint8

// The kinds of entry.
const (
	Sent    EntryKind = iota + 1
	Arrived           // at its receiver, which may ignore it
	Lost              // by a fault, with its connection, or abandoned by its sender
	Note              // a change of state, or an outside event
	Packets           // user data, which is lost if it gets only as far as the gNB
)

func (t *transport) log(kind EntryKind, m *Message) {
	if t.Observe != nil {
		t.Observe(Entry{At: t.now, Kind: kind, Message: m})
	}
}

// note takes a function, so that a search does not pay for texts that nobody reads.
func (t *transport) note(kind EntryKind, node Node, text func() string) {
	if t.Observe != nil {
		t.Observe(Entry{At: t.now, Kind: kind, Node: node, Text: text()})
	}
}

func (t *transport) say(node Node, text string) { t.note(Note, node, func() string { return text }) }
