package mockupf

import (
	"cmp"
	"net"
	"net/netip"
	"time"
)

// quirks are the ways in which a test has made the UPF unusual. A field that is zero or empty has no effect.
type quirks struct {
	losses          map[uint8]int // how many more messages of a type never arrive
	ignoredUE       netip.Addr
	setupStamp      time.Time
	sessionConn     *net.UDPConn
	reusesSEIDs     bool
	associationLost bool
	relayRefusal    uint8 // a cause
}

// LoseNext makes the next n messages of a type go unhandled. It replaces an earlier n, so 0 ends the losses.
func (u *UPF) LoseNext(n int, messageType uint8) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.quirks.losses[messageType] = n
}

// IgnoreEstablishment leaves the establishment of one UE's session unanswered. The zero address ends that.
func (u *UPF) IgnoreEstablishment(ue netip.Addr) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.quirks.ignoredUE = ue
}

// StampSetups gives Association Setup Responses a false Recovery Time Stamp. Heartbeats keep the true one.
func (u *UPF) StampSetups(stamp time.Time) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.quirks.setupStamp = stamp
}

// ServeSessionsApart puts 127.0.0.2 in the UPF's F-SEIDs, and serves established sessions only there.
// It fails on a system that has no such loopback address.
func (u *UPF) ServeSessionsApart() error {
	// The port stays, since an F-SEID cannot tell the SMF of another.
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(netip.AddrPortFrom(loopback.Next(), u.Addr().Port())))
	if err != nil {
		return err
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	u.quirks.sessionConn = conn
	u.serve(conn)
	return nil
}

// sessionConn returns the socket that the F-SEIDs name. The caller holds u.mu.
func (u *UPF) sessionConn() *net.UDPConn { return cmp.Or(u.quirks.sessionConn, u.conn) }

// ReuseSEIDs makes the UPF count its SEIDs from 1 again after each release of the association.
func (u *UPF) ReuseSEIDs() {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.quirks.reusesSEIDs = true
}

// LoseAssociation makes modifications get cause 72 until the next association setup. The sessions stay.
func (u *UPF) LoseAssociation() {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.quirks.associationLost = true
}

// RefuseRelays gives that cause to each request to make tunnels for forwarding, and to remove those that do not exist.
func (u *UPF) RefuseRelays(cause uint8) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.quirks.relayRefusal = cause
}

// Forget removes a UE's session, and does not tell the SMF.
func (u *UPF) Forget(ue netip.Addr) {
	u.mu.Lock()
	defer u.mu.Unlock()
	delete(u.sessions, u.find(ue).SEID)
}

// Restart forgets every session and response, and gives the SEIDs out again.
func (u *UPF) Restart() {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.started = u.started.Add(time.Minute) // not the clock's time: a stamp has whole seconds, and must differ
	u.lastSEID = 0
	clear(u.sessions)
	clear(u.responses)
}

// Resume makes a new UPF the one that an earlier SMF has left: running since started, with the SEIDs up to
// lastSEID given out, and holding these sessions.
func (u *UPF) Resume(started time.Time, lastSEID uint64, sessions []Session) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.started, u.lastSEID = started, lastSEID
	for _, s := range sessions {
		own := s.clone()
		u.sessions[own.SEID] = &own
	}
}
