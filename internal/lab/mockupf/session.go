package mockupf

import (
	"net/netip"
	"slices"
)

// Action is what a session does with downlink packets. Its bits are those of the first octet of Apply Action
// (TS 29.244 8.2.26).
type Action uint8

// The bits of an Action.
const (
	Drop    Action = 0x01
	Forward Action = 0x02
	Buffer  Action = 0x04
	Notify  Action = 0x08
)

// Session is what the UPF holds of a PFCP session. Nothing is buffered while its Action is Forward.
// A test gets copies, which later requests do not change. The zero Session stands for none.
type Session struct {
	SEID         uint64 // the UPF's own, from 1
	SMFSEID      uint64
	SMF          netip.AddrPort // the sender of the last F-SEID, which itself has no port
	UE           netip.Addr
	Action       Action
	TEID         uint32 // of the last tunnel that the downlink was forwarded to
	DownlinkKbps uint64
	Buffered     []Packet
	Delivered    []Delivery // oldest first
	EndMarkers   []uint32   // the TEIDs of the tunnels that have got one, oldest first
	Relays       []Relay
}

// Session returns the session of a UE, or the zero Session.
func (u *UPF) Session(ue netip.Addr) Session {
	u.mu.Lock()
	defer u.mu.Unlock()
	return u.find(ue).clone()
}

// Sessions returns every session, in no order.
func (u *UPF) Sessions() []Session {
	u.mu.Lock()
	defer u.mu.Unlock()
	var all []Session
	for _, s := range u.sessions {
		all = append(all, s.clone())
	}
	return all
}

// find gives a UE without a session a zero one, which drops packets. The caller holds u.mu.
func (u *UPF) find(ue netip.Addr) *Session {
	for _, s := range u.sessions {
		if s.UE == ue {
			return s
		}
	}
	return &Session{}
}

func (s *Session) clone() Session {
	c := *s
	c.Buffered, c.Delivered = slices.Clone(s.Buffered), slices.Clone(s.Delivered)
	c.EndMarkers, c.Relays = slices.Clone(s.EndMarkers), slices.Clone(s.Relays)
	return c
}
