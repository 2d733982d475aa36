package upcnx

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestARequestDoesNotShortenTheWordOfAReport(t *testing.T) {
	var p ladnPresence
	p.become(outsideByRequest)
	p.become(outsideByReport)
	assert.True(t, p.isOutside())
	refusedByTable(t, "ladnPresence has no transition from outsideByReport to outsideByRequest", func() { p.become(outsideByRequest) })
}
