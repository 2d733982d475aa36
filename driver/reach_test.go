package driver_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

func TestARequestStaysOpenWhileTheUEIsPaged(t *testing.T) {
	const cell = session.Access3GPP
	d, err := driver.NewAMF(func(context.Context, string, paging.UE, paging.Action) {}, driver.Options[string, paging.UE]{})
	require.NoError(t, err)
	defer func() { assert.NoError(t, d.Close(context.Background())) }()
	ue, err := paging.New(nil)
	require.NoError(t, err)
	require.NoError(t, d.Add("a", ue))
	require.NoError(t, d.Step(t.Context(), "a", paging.Registration{Access: cell, Link: 1}, paging.ANRelease{Link: 1}))

	request, err := d.Begin(t.Context(), "a", func(_ *paging.UE, ref session.Ref) ([]paging.Event, error) {
		return []paging.Event{paging.EnableReachability{Ref: ref}}, nil
	})
	require.NoError(t, err)
	defer request.Close()
	_, err = request.Wait(ended())
	require.ErrorIs(t, err, context.Canceled)

	require.NoError(t, d.Step(t.Context(), "a", paging.ServiceRequest{Access: cell, Link: 2, Type: paging.ServiceMobileTerminated}))
	reply, err := request.Wait(t.Context())
	require.NoError(t, err)
	assert.Equal(t, paging.Reached{Ref: request.Ref, Link: 2, Access: cell}, reply)
}
