package upcnx

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/internal/lab/testenv"
)

func TestNothingLeadsBackFromARelease(t *testing.T) {
	var l lifecycle
	l.become(establishing)
	l.become(releasing)
	l.endEstablishment()
	assert.True(t, l.isReleasing() && l.isEnding() && !l.isReleased())
	testenv.RefusedByTable(t, "lifecycle has no transition from releasing to alive", func() { l.become(alive) })

	l.become(legReleased)
	assert.True(t, !l.isReleasing() && l.isEnding() && l.isReleased())
	testenv.RefusedByTable(t, "lifecycle has no transition from legReleased to establishing", func() { l.become(establishing) })
}
