package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/netip"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/driver/pfcpudp"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// record is the state of one session. The driver copies it, so what it points to is replaced, never changed.
type record struct {
	upcnx.Conn // zero until the UPF has the session
	alwaysOn   alwayson.Status
	Snapshots  struct{ Conn, AlwaysOn []byte } // of those two, in the store

	// Life is drawn at each admission. Tokens start anew then, so an outcome names its life too.
	Life    uint64
	Address netip.Addr     // the UE's
	AMBR    session.Rates  `json:",omitzero"` // as it was admitted
	Owner   netip.AddrPort // the instance that sets the session up, and that the UPF reports to
	UPF     n4Session      // until it is deleted there
	Closing bool           `json:",omitzero"` // the release procedure has begun

	Replies   []leftReply   // the latest, for requests that wait at other instances
	StatusURI string        `json:",omitzero"` // the serving AMF's
	Watch     *sbimsg.Watch `json:",omitzero"` // the last subscription to the UE's reachability
}

// n4Session is a session as the UPF has it.
type n4Session struct {
	pfcpudp.Session
	AMBR session.Rates `json:",omitzero"`
}

type leftReply struct {
	Ref     session.Ref
	Message sbimsg.Message
}

func (r *record) established() bool { return r.Context() != nil }

func (r *record) live() bool { return r.established() && !r.Closing && !r.Released() }

func (r *record) encode() (_ []byte, err error) {
	if r.Snapshots.AlwaysOn, err = r.alwaysOn.MarshalBinary(); err == nil && r.established() {
		r.Snapshots.Conn, err = r.MarshalBinary()
	}
	if err != nil {
		return nil, err
	}
	return json.Marshal(r)
}

func (h *host) decode(key string, value []byte) (r record, err error) {
	if err = json.Unmarshal(value, &r); err == nil {
		err = r.alwaysOn.UnmarshalBinary(r.Snapshots.AlwaysOn)
	}
	if err == nil && r.Snapshots.Conn != nil {
		r.Conn, err = upcnx.Restore(h.byRef[key].policy, r.Snapshots.Conn)
	}
	if err != nil {
		return r, fmt.Errorf("the stored record of %s is unreadable: %w", key, err)
	}
	if r.UPF.SEID != 0 && r.UPF.OwnSEID == 0 { // a record of version 1 lacks it
		r.UPF.OwnSEID = h.byRef[key].seid()
	}
	if r.live() { // a record of version 1 has the rates in its snapshot alone
		r.AMBR, r.UPF.AMBR = cmp.Or(r.AMBR, r.Context().AMBR), cmp.Or(r.UPF.AMBR, r.Context().AMBR)
	}
	return r, nil
}
