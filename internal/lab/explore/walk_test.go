package explore

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAShareOfTheWalksEndsWell(t *testing.T) {
	var out strings.Builder
	bad, err := WalkAll(&out, 1, 500, (*Trace).String)
	require.NoError(t, err)
	require.Zero(t, bad, out.String())
	require.Equal(t, "500 walks, 0 end badly\n", out.String())
}
