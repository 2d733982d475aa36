package compat_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/alwayson"
)

type statusView struct {
	AlwaysOn, Pending bool
	Text              string
}

func TestStatus(t *testing.T) {
	want := traits{"319fa2e": "on requested fromEPS released pending:on pending:off"}
	eachRecord(t, "status.jsonl", want, func(t *testing.T, r record[statusView]) {
		var s alwayson.Status
		require.NoError(t, s.UnmarshalBinary(r.Snapshot))
		r.isWhole(t, statusView{s.AlwaysOn(), s.Pending(), s.String()})

		s.Complete(nil)
		require.False(t, s.Pending())
		require.Equal(t, r.shows("pending:on") || r.shows("on") && !r.shows("pending:off"), s.AlwaysOn())
		s.ModifyByNetwork(alwayson.Policy{Enabled: true}, nil)
		s.Complete(nil)
		require.Equal(t, !r.shows("released"), s.AlwaysOn())
	})
}
