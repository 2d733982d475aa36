package upcnx

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNothingLeadsBackFromARelease(t *testing.T) {
	var l lifecycle
	l.become(establishing)
	l.become(releasing)
	l.endEstablishment()
	assert.True(t, l.isReleasing() && l.isEnding() && !l.isReleased())
	refusedByTable(t, "lifecycle has no transition from releasing to alive", func() { l.become(alive) })

	l.become(legReleased)
	assert.True(t, !l.isReleasing() && l.isEnding() && l.isReleased())
	refusedByTable(t, "lifecycle has no transition from legReleased to establishing", func() { l.become(establishing) })
}
