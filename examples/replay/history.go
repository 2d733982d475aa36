package main

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/pdusm/pdusm/examples/replay/internal/wire"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// history is what the capture has of one PDU session. It starts as a part, known by one name such as an SEID, and is
// joined to the other parts when a message shows that they belong together.
type history struct {
	into *history // the one that it has been joined to

	supi, context string
	id            session.ID
	dnn           session.DNN
	serving       upcnx.Serving
	access        session.Access
	smfSEID       uint64
	upfSEID       uint64
	has           names
	keys          []key

	created, ladn bool
	multiAccess   bool
	severalUPFs   bool // another N4 session has been given its AN tunnel
	ended         names
	watch         *sbimsg.Watch

	first wire.Place
	last  time.Duration
	log   []*message // those that are yet to be judged and drawn
	judge *judge
}

// names is a set of the kinds of name of which a session has one each.
type names uint8

const (
	byUE names = 1 << iota // SUPI and PDU session ID
	byContext
	bySMFSEID
	byUPFSEID

	n11 = byUE | byContext
	n4  = bySMFSEID | byUPFSEID
)

// The other kinds of key are clues, which come and go.
const (
	byUplink names = 1<<4 + iota<<4
	byANTunnel
	byStatusURI
	byWatch
)

// maxClues is how many a session keeps.
const maxClues = 16

// key is what a session is found by.
type key struct {
	by   names
	addr netip.Addr
	n    uint64
	text string
}

func (k key) isClue() bool { return k.by >= byUplink }

func ueKey(supi string, id session.ID) key { return key{by: byUE, text: supi, n: uint64(id)} }

func tunnelKeys(by names, t session.Tunnel) (keys []key) {
	for _, addr := range []netip.Addr{t.IPv4, t.IPv6} {
		if addr.IsValid() {
			keys = append(keys, key{by: by, addr: addr, n: uint64(t.TEID)})
		}
	}
	return keys
}

func (h *history) root() *history {
	for h.into != nil {
		h = h.into
	}
	return h
}

func (h *history) title() string {
	return line.Of(cmp.Or(h.supi, "unknown UE"), line.Field("session", h.id), line.Field("dnn", h.dnn), line.Field("context", h.context),
		line.If(h.has&bySMFSEID != 0, hex("smf-seid", h.smfSEID)), line.If(h.has&byUPFSEID != 0, hex("upf-seid", h.upfSEID)))
}

// find returns the session with that key, or starts one.
func (t *tracker) find(k key) *history {
	h := t.byKey[k]
	if h == nil {
		h = t.start()
		t.give(h, k)
	}
	return h
}

func (t *tracker) start() *history {
	h := &history{first: t.now, last: t.now.At}
	t.live[h] = true
	return h
}

// give makes keys a session's own. One that loses its name to another is over.
func (t *tracker) give(h *history, keys ...key) {
	for _, k := range keys {
		old := t.byKey[k]
		if old == h || !t.live[h] {
			continue
		}
		if old != nil && !k.isClue() {
			t.end(old, n11|n4)
		}
		t.byKey[k] = h
		h.keys = append(slices.DeleteFunc(h.keys, func(own key) bool { return own == k }), k)
		switch h.has |= k.by & (n11 | n4); k.by {
		case byUE:
			h.supi, h.id = k.text, session.ID(k.n)
		case bySMFSEID:
			h.smfSEID = k.n
		case byUPFSEID:
			h.upfSEID = k.n
		}
		if i := slices.IndexFunc(h.keys, key.isClue); len(h.keys) > maxClues && i >= 0 {
			t.drop(h, h.keys[i])
			h.keys = slices.Delete(h.keys, i, i+1)
		}
	}
}

func (t *tracker) drop(h *history, k key) {
	if t.byKey[k] == h {
		delete(t.byKey, k)
	}
}

// link joins a session to the part that has one of the keys, or else gives it that key.
func (t *tracker) link(h *history, keys ...key) {
	for _, k := range keys {
		if other := t.byKey[k]; other == nil || !t.join(h, other) {
			t.give(h, k)
		}
	}
}

// join makes another part one with h, unless their names show them to be two sessions.
func (t *tracker) join(h, other *history) bool {
	if h.has&other.has != 0 || h == other || !t.live[h] || other.ended != 0 {
		return false
	}
	h.supi, h.context, h.id = cmp.Or(h.supi, other.supi), cmp.Or(h.context, other.context), cmp.Or(h.id, other.id)
	h.dnn, h.serving, h.access = cmp.Or(h.dnn, other.dnn), cmp.Or(h.serving, other.serving), cmp.Or(h.access, other.access)
	h.smfSEID, h.upfSEID, h.has = cmp.Or(h.smfSEID, other.smfSEID), cmp.Or(h.upfSEID, other.upfSEID), h.has|other.has
	h.created, h.ladn, h.multiAccess = h.created || other.created, h.ladn || other.ladn, h.multiAccess || other.multiAccess
	h.severalUPFs = h.severalUPFs || other.severalUPFs
	h.watch, h.judge = cmp.Or(h.watch, other.watch), cmp.Or(h.judge, other.judge)
	if other.first.Frame < h.first.Frame {
		h.first = other.first
	}
	for _, k := range other.keys {
		if t.byKey[k] == other {
			t.byKey[k], h.keys = h, append(h.keys, k)
		}
	}
	h.log = append(h.log, other.log...)
	slices.SortFunc(h.log, func(a, b *message) int { return cmp.Compare(a.serial, b.serial) })
	delete(t.live, other)
	*other = history{into: h}
	return true
}

// end takes note that a session is over on N4, on N11 or on both.
func (t *tracker) end(h *history, where names) {
	if t.live[h] {
		h.ended |= where
		t.ending[h] = true
	}
}
