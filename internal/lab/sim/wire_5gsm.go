package sim

import (
	"fmt"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

type smType uint8

// The types of 5GSM message (TS 24.501 9.7).
const (
	establishmentRequest smType = 0xc1
	establishmentAccept  smType = 0xc2
	establishmentReject  smType = 0xc3
	modificationRequest  smType = 0xc9
	modificationCommand  smType = 0xcb
	modificationComplete smType = 0xcc
	modificationReject   smType = 0xcd
	releaseRequest       smType = 0xd1
	releaseCommand       smType = 0xd3
	releaseComplete      smType = 0xd4
)

var smNames = map[smType]string{
	establishmentRequest: "establishment request", establishmentAccept: "accept", establishmentReject: "establishment reject",
	modificationRequest: "modification request", modificationCommand: "modification command",
	modificationComplete: "modification complete", modificationReject: "modification reject",
	releaseRequest: "release request", releaseCommand: "release command", releaseComplete: "release complete",
}

// sm is a 5GSM message. Its header, its mandatory IEs and the two always-on IEs travel as bytes, and the flows as this value.
type sm struct {
	kind smType
	pti  uint8
	// number tells equal commands of the SMF's host apart while they wait their turn. It is not on the wire.
	number uint8

	request    alwayson.Request    // in a request of the UE
	indication alwayson.Indication // in an accept or a command
	cause      session.SMCause     // of an establishment reject
	// notForwarded is the cause with which the AMF returns a request to the UE.
	notForwarded session.MMCause

	add, remove session.QFISet
	changes     *upcnx.Changes   // that a request asks for, or that a command makes; nil in one that only sets the UE right
	answersUE   bool             // it is a command that the UE has asked for,
	ueRequest   alwayson.Request // with this IE in its request
	newSession  *Session         // that an establishment request asks for; nil if it is to move a session
}

func (m sm) String() string {
	name := smNames[m.kind]
	switch {
	case m.notForwarded != 0:
		return line.Of(name, "not forwarded", fmt.Sprint("#", uint8(m.notForwarded)))
	case m.kind == establishmentRequest && m.newSession == nil:
		return "move request"
	case m.kind == establishmentReject:
		return line.Of(name, fmt.Sprint("#", uint8(m.cause)))
	case m.indication != alwayson.Absent:
		return name + ", always-on " + m.indication.String()
	case m.request != alwayson.NoRequest:
		return name + ", always-on " + m.request.String()
	}
	return name
}

// The mandatory IEs, which no node here reads.
var (
	// Integrity protection at full rate, both ways (TS 24.501 8.3.1.1).
	mandatoryInRequest = []byte{0xff, 0xff}
	// SSC mode 1 and IPv4, a default QoS rule that matches all packets, and a Session-AMBR (TS 24.501 8.3.2.1).
	mandatoryInAccept = []byte{0x11, 0, 9, 1, 0, 6, 0x31, 0x31, 1, 1, 0xff, 1, 6, 6, 0, 100, 6, 0, 50}
)

func (m sm) bytes(id session.ID) []byte {
	n1 := []byte{0x2e, byte(id), m.pti, byte(m.kind)}
	switch m.kind {
	case establishmentRequest:
		n1 = append(n1, mandatoryInRequest...)
	case establishmentAccept:
		n1 = append(n1, mandatoryInAccept...)
	case establishmentReject:
		n1 = append(n1, byte(m.cause))
	}
	if octet, present := m.request.Octet(); present {
		n1 = append(n1, octet)
	}
	if octet, present := m.indication.Octet(); present {
		n1 = append(n1, octet)
	}
	return n1
}

// carries reports whether a message has a 5GSM message of this type. The receiver may be nil, as an origin can be.
func (m *Message) carries(kind smType) bool { return m != nil && m.n1 != nil && m.n1.kind == kind }

// keep returns the Ref under which the SMF's host keeps a message.
func (w *World) keep(id session.ID, m sm) session.Ref {
	return w.plain(header{Name: DLNASTransport, Session: id, content: m}, nil).ref
}

func (w *World) kept(ref session.Ref) sm {
	m, _ := w.byRef(ref).content.(sm)
	return m
}

// pti returns the procedure transaction identity of a UE's request for changes. Only a guest needs one, to tell
// such requests apart.
func (w *World) pti(changes *upcnx.Changes) uint8 {
	if !w.HasGuest() {
		return 0
	}
	if w.ptis[changes] == 0 {
		w.ptis[changes] = uint8(len(w.ptis)%254 + 1) // TS 24.007 11.2.3.1a
	}
	return w.ptis[changes]
}

// readSM returns what a node makes of a 5GSM message, or nil if it passes over it.
func readSM(n1 []byte, id session.ID) (*sm, error) {
	if len(n1) == 0 {
		return nil, nil
	}
	if len(n1) < 4 || n1[0] != 0x2e || n1[1] != byte(id) {
		return nil, fmt.Errorf("the N1 message %x is no 5GSM message of session %v", n1, id)
	}
	m := &sm{pti: n1[2], kind: smType(n1[3])}
	optional, whole := n1[4:], true
	switch m.kind {
	case modificationRequest, modificationCommand:
	case establishmentRequest:
		optional = optional[min(len(optional), len(mandatoryInRequest)):]
	case establishmentAccept:
		optional, whole = optionalPartOfAccept(optional)
	case establishmentReject:
		whole = len(optional) > 0
		if whole {
			m.cause, optional = session.SMCause(optional[0]), nil
		}
	case releaseCommand:
		return m, nil
	default:
		return nil, nil
	}
	if !whole || !m.readOptionalIEs(optional) {
		return nil, fmt.Errorf("the %s %x is cut short", smNames[m.kind], n1)
	}
	return m, nil
}

// readCommand is readSM for a guest SMF's message to the UE.
func readCommand(n1 []byte, id session.ID, defaultFlow session.QFI) (*sm, error) {
	m, err := readSM(n1, id)
	if m != nil && m.kind == modificationCommand && !m.add.Has(defaultFlow) { // one that lists every flow only sets the UE right
		m.changes = new(upcnx.Changes)
	}
	return m, err
}

// optionalPartOfAccept skips the SSC mode with the session type, the QoS rules and the Session-AMBR (TS 24.501 8.3.2.1). A
// guest may leave them all out if it has nothing else to say.
func optionalPartOfAccept(body []byte) (optional []byte, whole bool) {
	if len(body) < 3 {
		return nil, len(body) == 0
	}
	ambr := 3 + int(body[1])<<8 + int(body[2])
	if ambr >= len(body) || ambr+1+int(body[ambr]) > len(body) {
		return nil, false
	}
	return body[ambr+1+int(body[ambr]):], true
}

// readOptionalIEs finds the always-on IEs and the authorized QoS flow descriptions (TS 24.501 8.3.1, 8.3.2, 8.3.7, 8.3.9).
func (m *sm) readOptionalIEs(ies []byte) bool {
	for len(ies) > 0 {
		iei, start, end := ies[0], 2, 2
		if indication, err := alwayson.ParseIndication(iei); err == nil {
			m.indication = indication
		}
		if request, err := alwayson.ParseRequest(iei); err == nil && m.kind != modificationCommand { // which has no such IE
			m.request = request
		}
		switch {
		case iei >= 0x80:
			start, end = 1, 1
		case iei == 0x59, iei == 0x56: // the cause and the RQ timer have no length
		case iei>>4 == 7 && len(ies) > 2:
			start, end = 3, 3+int(ies[1])<<8+int(ies[2])
		case len(ies) > 1:
			end += int(ies[1])
		}
		if end > len(ies) || iei == 0x79 && !m.readDescriptions(ies[start:end]) {
			return false
		}
		ies = ies[end:]
	}
	return true
}

// readDescriptions is TS 24.501 9.11.4.12.
func (m *sm) readDescriptions(list []byte) bool {
	const deleteFlow = 2
	for len(list) >= 3 {
		if qfi := session.QFI(list[0] & 0x3f); list[1]>>5 == deleteFlow {
			m.remove = m.remove.With(qfi)
		} else {
			m.add = m.add.With(qfi)
		}
		parameters := list[2] & 0x3f
		for list = list[3:]; parameters > 0; parameters-- {
			if len(list) < 2 || len(list) < 2+int(list[1]) {
				return false
			}
			list = list[2+int(list[1]):]
		}
	}
	return len(list) == 0
}
