package ngapie_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

// FuzzParse gives the same bytes to every parser. What one accepts, and can be written, reads back the same.
func FuzzParse(f *testing.F) {
	for _, seed := range slices.Concat(fixtures, faultyExtensions, senseless) {
		f.Add(seed.data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, k := range kinds {
			first, err := k.parse(data)
			if err != nil {
				require.ErrorIs(t, err, session.ErrInvalid)
				require.Zero(t, first)
				continue
			}
			require.Contains(t, first.String(), k.name)
			written, err := first.AppendBinary(nil)
			if err != nil {
				require.ErrorIs(t, err, session.ErrInvalid)
				continue
			}
			second, err := k.parse(written)
			require.NoError(t, err)
			require.Equal(t, first, second)
			if acknowledge, ok := first.(ngapie.HandoverAcknowledge); ok {
				requirePassedOn(t, acknowledge.DataForwarding())
			}
		}
	})
}
