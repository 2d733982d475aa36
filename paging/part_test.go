package paging

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/base/chart"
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

// refusedByTable requires that a change is not in the part's table.
func refusedByTable(t *testing.T, want string, change func()) {
	t.Helper()
	err := func() (err error) {
		defer chart.Recover(&err)
		change()
		return nil
	}()
	require.EqualError(t, err, want)
}
