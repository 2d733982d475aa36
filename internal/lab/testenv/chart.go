package testenv

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/base/chart"
)

// RefusedByTable requires that a change of a part is not in its table.
func RefusedByTable(t *testing.T, want string, change func()) {
	t.Helper()
	err := func() (err error) {
		defer chart.Recover(&err)
		change()
		return nil
	}()
	require.EqualError(t, err, want)
}
