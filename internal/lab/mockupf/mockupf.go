// Package mockupf is a UPF for the tests that run the reference SMF. It speaks PFCP on loopback, and keeps
// sessions. It has no user plane: a test hands it downlink packets, and reads where they went.
//
// It is no general UPF, since it finds a session's rules where the reference SMF puts them.
package mockupf

import (
	"bytes"
	"net"
	"net/netip"
	"sync"
	"testing"
	"time"

	"github.com/pdusm/pdusm/pfcpmsg"
)

// loopback is the UPF's Node ID, and its address on N4 and N3.
var loopback = netip.MustParseAddr("127.0.0.1")

// UPF is a running mock. It handles one datagram at a time, so its methods, which any goroutine may call,
// never see a request half applied.
type UPF struct {
	t    testing.TB
	conn *net.UDPConn

	mu           sync.Mutex
	started      time.Time           // the Recovery Time Stamp
	sessions     map[uint64]*Session // by the UPF's own SEID
	lastSEID     uint64              // no session has a higher one
	lastSequence uint32              // of the UPF's own reports
	relaysMade   uint32
	received     []Datagram
	responses    map[requestKey][]byte
	quirks       quirks
}

// requestKey is equal for a request and its retransmissions, which get the first response again
// (TS 29.244 6.4).
type requestKey struct {
	from netip.AddrPort
	raw  string
}

// Start runs a UPF until the test ends. A datagram that the UPF cannot read fails the test.
func Start(t testing.TB) *UPF {
	t.Helper()
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(netip.AddrPortFrom(loopback, 0)))
	if err != nil {
		t.Fatalf("mock UPF: %v", err)
	}
	u := &UPF{
		t:         t,
		conn:      conn,
		started:   time.Now(),
		sessions:  map[uint64]*Session{},
		responses: map[requestKey][]byte{},
		quirks:    quirks{losses: map[uint8]int{}},
	}
	u.serve(conn)
	return u
}

// Addr returns where the UPF listens for PFCP.
func (u *UPF) Addr() netip.AddrPort { return addrOf(u.conn) }

func addrOf(conn *net.UDPConn) netip.AddrPort { return conn.LocalAddr().(*net.UDPAddr).AddrPort() }

// serve reads a socket until the test ends.
func (u *UPF) serve(conn *net.UDPConn) {
	_ = conn.SetReadBuffer(4 << 20) // room for a burst, as far as the system allows
	done := make(chan struct{})
	u.t.Cleanup(func() {
		_ = conn.Close()
		<-done // because nothing may fail a test that has ended
	})
	go func() {
		defer close(done)
		buffer := make([]byte, 1<<16)
		for {
			n, from, err := conn.ReadFromUDPAddrPort(buffer)
			if err != nil {
				return
			}
			err = u.receive(conn, from, bytes.Clone(buffer[:n]))
			if err != nil {
				u.t.Errorf("mock UPF: datagram % x: %v", buffer[:n], err)
			}
		}
	}()
}

// receive records a datagram, and answers it on the socket at which it came.
func (u *UPF) receive(at *net.UDPConn, from netip.AddrPort, raw []byte) error {
	m, err := pfcpmsg.Parse(raw)
	if err != nil {
		return err
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	u.received = append(u.received, Datagram{Message: m, Raw: raw})
	if u.quirks.losses[m.MessageType()] > 0 {
		u.quirks.losses[m.MessageType()]--
		return nil
	}
	if m.SEID() != 0 && at != u.sessionConn() {
		return nil
	}

	key := requestKey{from: from, raw: string(raw)}
	if u.responses[key] == nil {
		response, err := u.answer(m, from)
		if response == nil {
			return err
		}
		u.responses[key] = Marshal(u.t, response)
	}
	_, _ = at.WriteToUDPAddrPort(u.responses[key], from) // the SMF repeats its request if this fails
	return nil
}
