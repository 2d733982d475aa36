package sim

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// Message is a message between two nodes.
//
// Invariant: it never changes, and equal messages are one value, so each is encoded and decoded once however many forks of
// the network send it.
type Message struct {
	header
	// Text is the content in a few words.
	Text string

	// The bytes on the wire. NGAP and 5GMM have none, and travel as the header and its content.
	PFCP       []byte
	SBI        sbimsg.Message
	Containers []Container
	N1         []byte // a 5GSM message

	ref session.Ref // by which the machines know it

	// What the receiver reads from those bytes, as far as this kind of message has it.
	unreadable     error // why it reads nothing
	modification   *upfmodel.Modification
	pfcpCause      uint8 // of a Session Modification Response
	reportResponse *upfmodel.ReportResponse
	transfer       *transfer
	result         session.TransferResult // of the answer to a transfer, or of its failure notification
	update         *update
	reply          *sbimsg.UpdateReply
	n2             *n2
	n1             *sm
	callback       string             // where an event report goes
	connectivity   *connectivityWatch // of a subscription to the CM state
	parts          []*Message         // of an Initial Context Setup

	// The events of the machines. The SMF's host works its own out when it first gets the message.
	amfEvent  paging.Event
	smfEvents []upcnx.Event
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
	tunnel           tunnel
	cause            session.NGAPCause
	presence         session.Presence
	general          GeneralCause
}

func (h *header) summary() string {
	return line.Of(line.Value(h.sessions), line.Field("failed", h.failed), line.Value(h.cause))
}

// answerTo returns the header of a message that goes back to the sender of request.
func answerTo(request *Message, name Name, content fmt.Stringer) header {
	return header{Name: name, Session: request.Session, Access: request.Access, amf: request.amf, txn: request.txn,
		content: content, origin: request}
}

// String returns the name and the content.
func (m *Message) String() string { return line.Of(m.Name.String(), m.Text) }

// Origin returns the message that this one answers, or whose payload it carries.
func (m *Message) Origin() *Message { return m.origin }

// CountsAs returns the names of the messages whose work this one does. A modification that changes no rule for packets, as
// when it only queries a URR, does none that a scenario is about.
func (m *Message) CountsAs() []Name {
	request := m
	if m.Name == SessionModificationResponse {
		request = m.origin
	}
	if request.modification != nil && !request.modification.ChangesRules() {
		return nil
	}
	names := []Name{m.Name}
	for _, part := range m.parts {
		names = append(names, part.Name)
	}
	if m.Name == ResourceSetup && m.createsContext() {
		names = append(names, InitialContextSetup)
	}
	return names
}

func (m *Message) createsContext() bool {
	d, _ := m.content.(paging.Deliver)
	return m.Name == InitialContextSetup || d.InitialContext
}

func (m *Message) container(id session.ID) Container {
	for _, c := range m.Containers {
		if c.Session == id {
			return c
		}
	}
	return Container{}
}

// carries reports whether a message has a 5GSM message of this type. The receiver may be nil, as an origin can be.
func (m *Message) carries(kind gsm.Type) bool { return m != nil && m.n1 != nil && m.n1.kind == kind }

// words is the content of a message that has nothing but its text.
type words string

func (s words) String() string { return string(s) }

// serial is the content of a message of a guest, which is equal to no other.
type serial int

func (s serial) String() string { return fmt.Sprint(int(s)) }
