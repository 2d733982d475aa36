package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// record is the state of one session. The zero record is a session that is not admitted.
type record struct {
	// Life is drawn at each admission. Tokens start anew then, so an outcome names its life too.
	Life    uint64
	Address netip.Addr     // the UE's
	Owner   netip.AddrPort // the instance that sets the session up, and that the UPF reports to
	UPF     struct {
		SEID    uint64
		Started uint32 // the UPF's recovery time stamp, without which SEID means nothing
	}
	Replies []leftReply // the latest, for requests that wait at other instances

	Snapshots struct{ Conn, AlwaysOn []byte }
	conn      *upcnx.Conn // nil until the UPF has the session
	alwaysOn  alwayson.Status
}

type leftReply struct {
	Ref     session.Ref
	Message sbimsg.Message
}

// live reports whether the session is established and not released.
func (r *record) live() bool { return r.conn != nil && !r.conn.Released() }

// load returns a session's record, and the value that it was read from.
func (h *host) load(ctx context.Context, p *provisioned) (*record, []byte, error) {
	r := new(record)
	value, err := h.store.Load(ctx, p.ref)
	if err != nil || value == nil {
		return r, nil, err
	}
	if err = json.Unmarshal(value, r); err == nil {
		err = r.alwaysOn.UnmarshalBinary(r.Snapshots.AlwaysOn)
	}
	if err == nil && r.Snapshots.Conn != nil {
		r.conn = new(upcnx.Conn)
		*r.conn, err = upcnx.Restore(p.policy, r.Snapshots.Conn)
	}
	if err != nil { // not wrapped: ErrInvalid would blame the peer's request
		return nil, nil, errors.New("the stored record of " + p.ref + " is unreadable: " + err.Error())
	}
	return r, value, nil
}

func (r *record) encode() (value []byte, deadline time.Time, err error) {
	if r.Snapshots.AlwaysOn, err = r.alwaysOn.MarshalBinary(); err == nil && r.conn != nil {
		r.Snapshots.Conn, err = r.conn.MarshalBinary()
		if at, ok := r.conn.Deadline(); ok {
			deadline = at
		}
	}
	if err == nil {
		value, err = json.Marshal(r)
	}
	return value, deadline, err
}

// errStale says that a record is no longer what a change was meant for.
var errStale = errors.New("the session has been replaced meanwhile")

// update changes the record of one life of a session by compare-and-set. If another instance is faster,
// change runs again on the newer record, so it must have no other effect.
func (h *host) update(ctx context.Context, p *provisioned, life uint64, change func(*record) error) (*record, error) {
	for ctx.Err() == nil {
		r, old, err := h.load(ctx, p)
		if err != nil {
			return nil, err
		}
		if r.Life != life {
			return nil, errStale
		}
		if err := change(r); err != nil {
			return nil, err
		}
		value, deadline, err := r.encode()
		if err != nil || bytes.Equal(value, old) {
			return r, err
		}
		swapped, err := h.store.Swap(ctx, p.ref, old, value, deadline)
		if err != nil {
			return nil, fmt.Errorf("storing %s: %w", p.ref, err)
		}
		if swapped {
			return r, nil
		}
	}
	return nil, ctx.Err()
}
