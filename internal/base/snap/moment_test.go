package snap_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/internal/base/snap"
)

func TestAMomentMayLieOnEitherSideOfTheBase(t *testing.T) {
	const base clock.Instant = 1e18
	for _, want := range []clock.Instant{1, base - 1, base, base + 1, 2 * base} {
		w := snap.Writer(nil, snap.Conn, base)
		w.Moment(&want)

		var got clock.Instant
		r := snap.Reader(w.Seal(), snap.Conn)
		r.Moment(&got)
		require.NoError(t, r.Close())
		assert.Equal(t, want, got)
	}
}
