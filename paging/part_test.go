package paging

import (
	"reflect"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// The files part_*_test.go test each part by itself. All other tests go through Step.

const (
	t0     = clock.Instant(time.Hour)
	second = clock.Instant(time.Second)

	cell = session.Access3GPP
	wifi = session.AccessNon3GPP
)

func TestAUEAtRestHoldsNoSpareMemory(t *testing.T) {
	u, err := New(nil)
	require.NoError(t, err)
	for _, ev := range []Event{
		Registration{Access: cell, Link: 1}, SessionAdded{Session: Session{ID: 5, Access: cell}, Active: true},
		ANRelease{Link: 1}, Transfer{Ref: 1, Session: 5, N1: true}, UpdateAnswer{Token: 1, Status: 200}, PageFailed{},
	} {
		_, err := u.Step(time.Unix(0, 0), ev)
		require.NoError(t, err)
	}
	require.Zero(t, u.firstDeadline())
	assert.Zero(t, cap(u.stored.requests)+cap(u.held.payloads)+cap(u.sessions[0].updates.queue))
	assert.Equal(t, 1, cap(u.sessions))
	t.Log("a UE takes", reflect.TypeFor[UE]().Size(), "B, and each session", reflect.TypeFor[sessionContext]().Size())
}

// No event can cause this, so the UE is put together by hand.
func TestAChangeThatATableLacksIsAnErrorAndChangesNothing(t *testing.T) {
	u := UE{cfg: &defaults}
	u.connections.on3GPP = connection{state: idle, link: 7}
	before := u
	actions, err := u.Step(time.Unix(0, 0), ContextEstablished{Link: 7})
	assert.EqualError(t, err, "paging: connection has no transition from idle to connectedWithContext")
	assert.Empty(t, actions)
	assert.Equal(t, before.connections, u.connections)
}
