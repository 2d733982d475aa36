package sim

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// exempt has the fields that a fingerprint leaves out, under the reason why two networks that differ only in them go on alike.
var exempt = map[string][]string{
	"it points at another part of the same network": {
		"ue.net", "ue.an", "an.net", "an.ue", "upf.net", "upf.an", "upf.judge", "smf.w", "amf.w", "judge.w", "ownSMF.w", "ownAMF.w",
	},
	"it follows from the session's ID, and a search gives an ID one meaning": {
		"World.sessions", "ueSession.sessionInfo", "anSession.sessionInfo", "upfSession.sessionInfo", "book.sessionInfo", "leg.legInfo",
		"upfSession.smfSEID",
	},
	"all forks share it":                 {"transport.tables", "transport.Observe"},
	"a search ends at it":                {"transport.violation", "judge.orphans"},
	"it is the hash of the field before": {"smfMachine.hash", "amfMachine.hash"},
	"it is empty between two steps":      {"ownSMF.followUps", "handover.answer", "uePlan.declinesNotification"},
	"it only counts, or is only shown": {
		"ue.failedEstablishments", "ueSession.indication", "upf.discarded", "buffer.delivered", "burst.count", "amf.pages",
		"judge.wronged", "upfSession.marked",
	},
	"the network's own SMF has all flows wait or none":     {"burst.qfi"},
	"the AMF's machine has it too":                         {"amf.profile"},
	"an AMF that the UE has left turns every request away": {"ownAMF.former"},
	"it is read only before a search starts":               {"smf.alwaysOnGiven"},
}

// TestFingerprintHasEveryField changes each field of a network in turn.
func TestFingerprintHasEveryField(t *testing.T) {
	p := prober{isExempt: map[string]bool{}, isHashed: map[string]bool{}}
	for _, names := range exempt {
		for _, name := range names {
			p.isExempt[name] = true
		}
	}
	for _, w := range samples(t) {
		p.w = w
		p.probeFields(reflect.ValueOf(w).Elem())
	}

	fields := map[string]bool{}
	for _, root := range []reflect.Type{reflect.TypeFor[World](), reflect.TypeFor[ownSMF](), reflect.TypeFor[ownAMF]()} {
		p.listFields(root, fields)
	}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		assert.True(t, p.isHashed[name] || p.isExempt[name], "%s is neither hashed nor exempt, or no sample has a use for it", name)
	}
	for name := range p.isExempt {
		assert.True(t, fields[name], "%s is exempt, and does not exist", name)
	}
}

func TestAForkLeavesItsNetworkAlone(t *testing.T) {
	finish := func(w *World) (story []string) {
		w.Observe = func(e Entry) { story = append(story, fmt.Sprint(e.At, e.Kind, e.Node, e.Text, refOf(e.Message))) }
		require.NoError(t, w.Sound())
		return story
	}
	room := new(World) // which a search uses again and again
	for _, w := range samples(t) {
		before := w.Fingerprint()
		w.CloneInto(room)
		require.Equal(t, before, room.Fingerprint())
		ofFork := finish(room)
		require.Equal(t, before, w.Fingerprint())
		require.Equal(t, ofFork, finish(w))
	}
}

// samples returns the network at each step of some stories, which together have a use for every field.
func samples(t *testing.T) (all []*World) {
	w := newWorld(t, Config{}, newSession())
	play := func(cause func()) {
		cause()
		for all = append(all, w.Clone()); len(w.flight) > 0; all = append(all, w.Clone()) {
			w.Deliver(0)
		}
		require.NoError(t, w.Check())
	}
	play(func() { w.AN.XnHandover() })
	play(func() { w.AN.N2Handover(NoPath, false) })
	play(func() { w.Split(five, flowSet(2), true); w.N2Handover(DirectPath, false) })
	play(func() { w.Split(five, 0, false) })
	play(func() { w.SMF.Modify(five, upcnx.Changes{Remove: flowSet(3)}) })
	play(func() {
		w.Establish(&Session{ID: six, Access: on3GPP, Flows: []session.Flow{defaultFlow}}, alwayson.NoRequest)
	})
	play(func() { w.Register(session.AccessNon3GPP); w.UE.Move(six, session.AccessNon3GPP) })
	play(func() { w.UPF.ErrorIndication(five, 0) })
	play(func() { w.AN.Release(on3GPP, session.NGAPUserInactivity) })
	play(func() { w.UPF.Downlink(Downlink{Session: five}) })
	play(func() {
		w.AMF.SetProfile(paging.Profile{EDRX: paging.EDRX{Cycle: 20480 * time.Millisecond, Window: 2560 * time.Millisecond}})
	})
	play(func() { w.AMF.Change(false) })
	play(func() { w.SMF.ReleaseWithUE(six, false) })
	return all
}

// prober finds the fields that a fingerprint follows. A field is named after its struct, as in "ue.deaf".
type prober struct {
	w                  *World
	isExempt, isHashed map[string]bool
}

// isPart reports whether a type is a struct of this package whose fields count one by one. A message and a session have
// an identity, and count as a whole.
func isPart(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t.PkgPath() == reflect.TypeFor[World]().PkgPath() &&
		t != reflect.TypeFor[Message]() && t != reflect.TypeFor[Session]()
}

func (p *prober) listFields(t reflect.Type, fields map[string]bool) {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice || t.Kind() == reflect.Array {
		t = t.Elem()
	}
	if !isPart(t) {
		return
	}
	for i := range t.NumField() {
		name := t.Name() + "." + t.Field(i).Name
		if !fields[name] {
			fields[name] = true
			if !p.isExempt[name] {
				p.listFields(t.Field(i).Type, fields)
			}
		}
	}
}

// probeFields reports whether the fingerprint follows any field of a struct.
func (p *prober) probeFields(v reflect.Value) (follows bool) {
	for i := range v.NumField() {
		name := v.Type().Name() + "." + v.Type().Field(i).Name
		field := reflect.NewAt(v.Field(i).Type(), unsafe.Pointer(v.Field(i).UnsafeAddr())).Elem() // so that it can be set
		switch {
		case p.isExempt[name]:
		case p.probe(field):
			p.isHashed[name], follows = true, true
			if !isPart(v.Type()) {
				return true // one field is enough
			}
		}
	}
	return follows
}

func (p *prober) probe(v reflect.Value) (follows bool) {
	switch {
	case v.Type() == reflect.TypeFor[*Message]():
		return p.follows(v, &Message{ref: 1 << 20})
	case v.Kind() == reflect.Bool:
		return p.follows(v, !v.Bool())
	case v.CanInt():
		return p.follows(v, v.Int()+1)
	case v.CanUint():
		return p.follows(v, v.Uint()^1) || p.follows(v, v.Uint()^1<<five)
	case v.Kind() == reflect.String:
		return p.follows(v, v.String()+"x")
	case v.Kind() == reflect.Struct:
		return p.probeFields(v)
	case v.Kind() == reflect.Pointer, v.Kind() == reflect.Interface:
		return !v.IsNil() && p.probe(v.Elem())
	case v.Kind() == reflect.Slice, v.Kind() == reflect.Array:
		follows = v.Kind() == reflect.Slice && p.follows(v, reflect.Zero(v.Type()).Interface())
		for i := range v.Len() {
			follows = p.probe(v.Index(i)) || follows
		}
	}
	return follows
}

// follows reports whether the fingerprint changes when v has another value, and then puts the old one back.
func (p *prober) follows(v reflect.Value, other any) (follows bool) {
	old := reflect.New(v.Type()).Elem()
	old.Set(v)
	before := p.fingerprint()
	defer func() {
		v.Set(old)
		_ = recover() // a value that breaks an invariant shows nothing
	}()
	v.Set(reflect.ValueOf(other).Convert(v.Type()))
	return p.fingerprint() != before
}

// fingerprint does without the hashes that are kept of the machines.
func (p *prober) fingerprint() uint64 {
	smf, _ := p.w.SMF.node.(*ownSMF)
	for _, l := range smf.legs {
		l.hash = 0
	}
	amf, _ := p.w.AMF.node.(*ownAMF)
	amf.hash = 0
	return p.w.Fingerprint()
}
