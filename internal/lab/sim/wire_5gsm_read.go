package sim

import (
	"encoding/binary"
	"fmt"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/session"
)

// sm is what a node reads of a 5GSM message. A zero field stands for an IE that is absent.
type sm struct {
	kind       gsm.Type
	pti        uint8
	cause      session.SMCause
	request    alwayson.Request
	indication alwayson.Indication
	ambr       session.Rates

	// These come from the QoS flow descriptions.
	added, removed session.QFISet
	fiveQIs        map[session.QFI]session.FiveQI
}

func (m *sm) String() string {
	switch {
	case m.kind == gsm.EstablishmentReject, m.kind == gsm.Status && m.cause != protocolError:
		return fmt.Sprint(m.kind, " #", uint8(m.cause))
	case m.indication != alwayson.Absent:
		return fmt.Sprint(m.kind, ", always-on ", m.indication)
	case m.request != alwayson.NoRequest:
		return fmt.Sprint(m.kind, ", always-on ", m.request)
	}
	return m.kind.String()
}

// readN1 gives a message its 5GSM message, if n1 is not empty.
func (m *Message) readN1(n1 []byte) error {
	if len(n1) == 0 {
		return nil
	}
	m.N1 = n1
	if gsm.TypeOf(n1) == 0 || n1[1] != byte(m.Session) {
		return mismatch("TS 24.501 9.1.1", "N1 message", fmt.Sprint("a 5GSM message of session ", m.Session), fmt.Sprintf("%x", n1))
	}
	read := &sm{kind: gsm.TypeOf(n1), pti: n1[2]}
	if !read.readBody(n1[gsm.HeaderLength:]) {
		return mismatch("TS 24.501 8.3", "N1 message", fmt.Sprint("a whole ", read.kind), fmt.Sprintf("%x", n1))
	}
	m.n1 = read
	return nil
}

// readBody and the methods below it report whether what they read is whole.
func (m *sm) readBody(body []byte) bool {
	switch m.kind {
	case gsm.EstablishmentRequest:
		const maximumDataRate = 2
		return len(body) >= maximumDataRate && m.readOptionalIEs(body[maximumDataRate:])
	case gsm.EstablishmentAccept:
		return len(body) == 0 || m.readAccept(body) // a guest without a NAS library may send the header alone
	case gsm.ModificationRequest, gsm.ModificationCommand:
		return m.readOptionalIEs(body)
	case gsm.EstablishmentReject, gsm.ModificationReject, gsm.ModificationCommandReject, gsm.ReleaseReject, gsm.ReleaseCommand, gsm.Status:
		if len(body) == 0 {
			return false
		}
		m.cause = session.SMCause(body[0])
	}
	return true
}

// readAccept passes over the SSC mode with the session type, and the QoS rules (TS 24.501 8.3.2.1).
func (m *sm) readAccept(body []byte) bool {
	_, rest, whole := cutValue(body[1:], 2)
	if !whole {
		return false
	}
	ambr, optional, whole := cutValue(rest, 1)
	return whole && m.readAMBR(ambr) && m.readOptionalIEs(optional)
}

// cutValue splits data that starts with a length of one or two octets.
func cutValue(data []byte, lengthOctets int) (value, rest []byte, whole bool) {
	if len(data) < lengthOctets {
		return nil, nil, false
	}
	length := int(data[0])
	if lengthOctets == 2 {
		length = int(binary.BigEndian.Uint16(data))
	}
	data = data[lengthOctets:]
	if len(data) < length {
		return nil, nil, false
	}
	return data[:length], data[length:], true
}

// readOptionalIEs tells the format of an IE by its identifier (TS 24.007 11.2.4), but for the three that have a fixed length.
func (m *sm) readOptionalIEs(ies []byte) bool {
	const ieiAMBR, ieiMaxFilters, ieiRQTimer, ieiCause = 0x2a, 0x55, 0x56, 0x59
	for len(ies) > 0 {
		iei, rest, whole := ies[0], ies[1:], true
		var value []byte
		switch {
		case iei >= 0x80:
			m.readHalfOctet(iei)
		case iei == ieiRQTimer, iei == ieiCause:
			whole, rest = len(rest) >= 1, rest[min(len(rest), 1):]
		case iei == ieiMaxFilters:
			whole, rest = len(rest) >= 2, rest[min(len(rest), 2):]
		case iei>>4 == 7:
			value, rest, whole = cutValue(rest, 2)
		default:
			value, rest, whole = cutValue(rest, 1)
		}
		if !whole || iei == ieiAMBR && !m.readAMBR(value) || iei == ieiFlowDescriptions && !m.readFlowDescriptions(value) {
			return false
		}
		ies = rest
	}
	return true
}

func (m *sm) readHalfOctet(ie byte) {
	if indication, err := alwayson.ParseIndication(ie); err == nil {
		m.indication = indication
	}
	isRequest := m.kind == gsm.EstablishmentRequest || m.kind == gsm.ModificationRequest
	if request, err := alwayson.ParseRequest(ie); err == nil && isRequest {
		m.request = request
	}
}

// readAMBR is TS 24.501 9.11.4.14. The units are 1, 4, 16, 64 and 256 Kbps, then the same in Mbps, and so on.
func (m *sm) readAMBR(value []byte) bool {
	if len(value) < 6 {
		return false
	}
	rate := func(field []byte) session.BitRate {
		steps := max(field[0], unitKbps) - unitKbps
		rate := session.BitRate(binary.BigEndian.Uint16(field[1:])) * 1000 << (2 * (steps % 5))
		for range steps / 5 {
			rate *= 1000
		}
		return rate
	}
	m.ambr = session.Rates{Downlink: rate(value), Uplink: rate(value[3:])}
	return true
}

// readFlowDescriptions is TS 24.501 9.11.4.12.
func (m *sm) readFlowDescriptions(list []byte) bool {
	const operationBits, sixBits = 0xe0, 0x3f
	m.fiveQIs = map[session.QFI]session.FiveQI{}
	for len(list) >= 3 {
		qfi, operation, parameters := session.QFI(list[0]&sixBits), list[1]&operationBits, list[2]&sixBits
		if operation == deleteFlow {
			m.removed = m.removed.With(qfi)
		} else {
			m.added = m.added.With(qfi)
		}
		list = list[3:]
		for range parameters {
			value, rest, whole := cutValue(list[min(len(list), 1):], 1)
			if !whole {
				return false
			}
			if list[0] == parameter5QI && len(value) == 1 {
				m.fiveQIs[qfi] = session.FiveQI(value[0])
			}
			list = rest
		}
	}
	return len(list) == 0
}
