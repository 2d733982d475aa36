package pfcpudp_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"

	"github.com/pdusm/pdusm/driver/pfcpudp"
	"github.com/pdusm/pdusm/internal/lab/testenv"
)

// TS 29.244 8.2.1, and 6.2.6.2.1 for the sessions that are to be retained.
func TestOnlyCause72BringsANewSetupRequest(t *testing.T) {
	r := established(t, pfcpudp.Config{})
	testenv.Receive(t, r.setups)
	refuse := func(cause uint8) error {
		result := r.modify(known)
		r.answer(r.nextModification(), ie.NewCause(cause))
		return testenv.Receive(t, result)
	}
	for _, cause := range []uint8{ie.CauseRequestRejected, ie.CausePFCPEntityInCongestion, ie.CauseSystemFailure} {
		err := refuse(cause)
		require.Error(t, err)
		require.NotErrorIs(t, err, pfcpudp.ErrNoAssociation)
	}
	require.Equal(t, 1, r.Association())
	require.Empty(t, r.setups)

	require.ErrorIs(t, refuse(ie.CauseNoEstablishedPFCPAssociation), pfcpudp.ErrNoAssociation)
	assert.NotNil(t, testenv.Receive(t, r.setups).PFCPSessionRetentionInformation)
	r.awaitAssociation(2)
}
