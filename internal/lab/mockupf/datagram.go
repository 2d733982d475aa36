package mockupf

import (
	"net/netip"
	"slices"
	"testing"

	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/lab/testenv"
)

// Datagram is a message that was sent to the UPF, and the bytes that it was parsed from. Neither changes.
type Datagram struct {
	message.Message
	Raw []byte
}

// AllReceived returns what was sent to the UPF, oldest first. That includes what [UPF.LoseNext] made it lose.
func (u *UPF) AllReceived() []Datagram {
	u.mu.Lock()
	defer u.mu.Unlock()
	return slices.Clone(u.received)
}

// Received is [UPF.AllReceived] for the messages of one type.
func (u *UPF) Received(messageType uint8) []Datagram {
	return slices.DeleteFunc(u.AllReceived(), func(d Datagram) bool { return d.MessageType() != messageType })
}

// Ask sends a request, and returns the next message of the type that answers it. Since it fails the test if
// none comes, it must be called from the test's goroutine.
func (u *UPF) Ask(request message.Message, to netip.AddrPort) Datagram {
	u.t.Helper()
	responseType := request.MessageType() + 1 // TS 29.244 7.3
	before := len(u.Received(responseType))
	u.Send(Marshal(u.t, request), to)
	testenv.Eventually(u.t, "a response to the "+request.MessageTypeName(), func() bool {
		return len(u.Received(responseType)) > before
	})
	return u.Received(responseType)[before]
}

// Send sends bytes from the UPF's address. They need not be PFCP, and like any datagram they may be lost.
func (u *UPF) Send(raw []byte, to netip.AddrPort) { _, _ = u.conn.WriteToUDPAddrPort(raw, to) }

// Marshal returns the bytes of a message, and fails the test if it has none.
func Marshal(t testing.TB, m message.Message) []byte {
	t.Helper()
	raw := make([]byte, m.MarshalLen())
	err := m.MarshalTo(raw)
	if err != nil {
		t.Errorf("mock UPF: %s: %v", m.MessageTypeName(), err)
	}
	return raw
}
