package sim

import (
	"fmt"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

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

// readCommand returns what the UE makes of a guest's 5GSM message, or nil if it passes over it.
func readCommand(n1 []byte, id session.ID, defaultFlow session.QFI) (*sm, error) {
	if len(n1) == 0 {
		return nil, nil
	}
	if len(n1) < 4 || n1[0] != 0x2e || n1[1] != byte(id) {
		return nil, fmt.Errorf("the N1 message %x is no 5GSM message of session %v", n1, id)
	}
	m := &sm{kind: smType(n1[3])}
	switch m.kind {
	case establishmentAccept, releaseCommand:
		return m, nil
	case modificationCommand:
		if !m.readFlows(n1[4:]) {
			return nil, fmt.Errorf("the modification command %x is cut short", n1)
		}
		if !m.add.Has(defaultFlow) { // one that lists every flow only sets the UE right
			m.changes = new(upcnx.Changes)
		}
		return m, nil
	}
	return nil, nil
}

// readFlows finds the authorized QoS flow descriptions among the IEs of a modification command (TS 24.501 8.3.9).
func (m *sm) readFlows(ies []byte) bool {
	for len(ies) > 0 {
		iei, start, end := ies[0], 2, 2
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
