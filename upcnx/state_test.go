package upcnx_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

var states = []upcnx.State{upcnx.Deactivated, upcnx.Idle, upcnx.Activating, upcnx.Activated}

// TS 29.502 6.1.6.3.3.
func TestUpCnxState(t *testing.T) {
	assert.Equal(t, session.Deactivated, upcnx.Deactivated.UpCnxState())
	assert.Equal(t, session.Deactivated, upcnx.Idle.UpCnxState())
	assert.Equal(t, session.Activating, upcnx.Activating.UpCnxState())
	assert.Equal(t, session.Activated, upcnx.Activated.UpCnxState())
}

// Only Activating leads to Activated, and the FSM agrees with the lookup.
func TestTransitions(t *testing.T) {
	for _, from := range states {
		for _, to := range states {
			event, ok := upcnx.Transition(from, to)
			legal := from != to && (to != upcnx.Activated || from == upcnx.Activating)
			require.Equal(t, legal, ok, "%v to %v", from, to)
			if ok {
				machine := upcnx.NewFSM(from, nil)
				require.NoError(t, machine.Event(t.Context(), event))
				assert.Equal(t, to.String(), machine.Current())
			}
		}
	}
	_, ok := upcnx.Transition(upcnx.Idle, 9)
	assert.False(t, ok)
}
