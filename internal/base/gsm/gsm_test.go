package gsm_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/internal/base/gsm"
)

// TS 24.501 9.1.1 and 9.7.
func TestHeader(t *testing.T) {
	command := []byte{0x2e, 5, 7, 0xd3}
	assert.Equal(t, command, gsm.ReleaseCommand.Header(5, 7))
	assert.Equal(t, gsm.ReleaseCommand, gsm.TypeOf(command))
	assert.Zero(t, gsm.TypeOf(command[:3]))
	assert.Zero(t, gsm.TypeOf([]byte{0x7e, 0, 0x4c, 0xd3}), "a 5GMM message")
}

func TestNames(t *testing.T) {
	assert.Equal(t, "release command", gsm.ReleaseCommand.String())
	assert.Equal(t, "message of type 0xc4", gsm.Type(0xc4).String())
	assert.False(t, gsm.Type(0xc4).IsListed())
}
