package ngapie_test

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/internal/lab/tshark"
	"github.com/pdusm/pdusm/ngapie"
)

// Every container that Open5GS and its test gNB exchanged is read, and loses nothing: it is written as it came.
func TestEveryContainerOfTheCaptures(t *testing.T) {
	files, err := filepath.Glob(testenv.Shared(t, "captures/*.pcap"))
	require.NoError(t, err)
	counts, noForwarding := map[string]int{}, 0
	for _, file := range files {
		for _, c := range tshark.Transfers(t, file) {
			k := kinds[slices.IndexFunc(kinds, func(k kind) bool { return k.n2Type == c.Kind })]
			got, err := k.parse(c.Data)
			require.NoError(t, err, "%x", c.Data)
			written, err := got.AppendBinary(nil)
			require.NoError(t, err, "%x", c.Data)
			assert.Equal(t, c.Data, written, "%v", got)
			counts[k.name]++
			if r, ok := got.(ngapie.SetupRequest); ok && r.NoForwarding {
				noForwarding++
			}
		}
	}
	t.Log(counts)
	assert.Positive(t, counts["modify request"])
	assert.Positive(t, counts["modify response"])
	assert.Positive(t, noForwarding)
}
