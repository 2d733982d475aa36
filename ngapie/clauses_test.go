package ngapie_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// TS 23.501 5.7.3.3. In NonDynamic5QIDescriptor the level is the first optional member, an extensible 1..127.
func TestAPriorityLevelGoesBesideTheStandard5QI(t *testing.T) {
	flow := plainFlow
	flow.Priority = 20
	got, err := request(flow).AppendBinary(nil)
	require.NoError(t, err)
	assert.Equal(t, requestWith("000000 000 0000001 00000 00 01000 0 x09 0 0010011", arp8Bits), got)
}
