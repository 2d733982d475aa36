package driver_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func TestARequestThatStartsAProcedureGetsItsReply(t *testing.T) {
	const command = 2
	for name, event := range map[string]func(*upcnx.Request) upcnx.Event{
		"modification": func(r *upcnx.Request) upcnx.Event { return upcnx.ModifySession{Request: r, Message: command} },
		"release":      func(r *upcnx.Request) upcnx.Event { return upcnx.ReleaseSession{Request: r, Message: command} },
	} {
		r := newRig(t, options{}, "a")
		request, err := r.begin("a", func(ref session.Ref) upcnx.Event { return event(&upcnx.Request{Ref: ref}) })
		require.NoError(t, err, name)
		if name == "release" {
			assert.Equal(t, upcnx.DeleteSession{}, r.action())
		}
		reply, err := request.Wait(t.Context())
		require.NoError(t, err, name)
		assert.EqualValues(t, command, reply.(upcnx.Reply).Message, name)
	}
}

func TestAProcedureResultGoesToTheHandlerOnceAndThenToItsRequest(t *testing.T) {
	for _, callerStays := range []bool{true, false} {
		r := newRig(t, options{}, "a")
		request, err := r.begin("a", func(ref session.Ref) upcnx.Event { return upcnx.ModifySession{Message: ref} })
		require.NoError(t, err)
		transfer := r.action().(upcnx.Transfer)
		require.Equal(t, request.Ref, transfer.Message)
		r.step("a", upcnx.TransferAnswer{Token: transfer.Token, Result: session.TransferResult{Status: 200, Cause: session.TransferInitiated}})
		r.step("a", upcnx.ModificationComplete{Request: upcnx.Request{Ref: 2}})
		if !callerStays {
			request.Close()
		}
		require.IsType(t, upcnx.Reply{}, r.action())
		want := upcnx.ProcedureResult{Ref: request.Ref, Done: true}
		assert.Equal(t, want, r.action())
		if callerStays {
			result, err := request.Wait(t.Context())
			require.NoError(t, err)
			assert.Equal(t, want, result)
		}
		r.quiet("a")
	}
}
