package upcnx

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/internal/lab/testenv"
)

func TestARequestDoesNotShortenTheWordOfAReport(t *testing.T) {
	var p ladnPresence
	p.become(outsideByRequest)
	p.become(outsideByReport)
	assert.True(t, p.isOutside())
	testenv.RefusedByTable(t, "ladnPresence has no transition from outsideByReport to outsideByRequest",
		func() { p.become(outsideByRequest) })
}
