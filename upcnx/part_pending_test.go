package upcnx

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/session"
)

func TestARequestCannotTakeThePlaceOfOneThatHasNoReply(t *testing.T) {
	var p pending
	p.setCause(session.OutOfLADNArea)
	assert.Zero(t, p, "no request waits")

	p.begin(pendingActivation, 1)
	p.setCause(session.OutOfLADNArea)
	testenv.RefusedByTable(t, "pending has no transition from activation to pathSwitch", func() { p.begin(pendingPathSwitch, 2) })
	p.answered()
	p.begin(pendingPathSwitch, 2)
	assert.Equal(t, pending{kind: pendingPathSwitch, ref: 2}, p)
}
