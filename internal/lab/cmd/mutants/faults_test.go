package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/internal/lab/testenv"
)

func TestEveryFaultStillFitsTheSource(t *testing.T) {
	for _, f := range faults {
		sources, err := f.apply(testenv.Root())
		assert.NoError(t, err, f.name)
		assert.NotEmpty(t, sources, f.name)
	}
}

func TestAnEditThatNoLongerFitsIsAnError(t *testing.T) {
	_, err := fault{edits: []edit{{"go.mod", "no such text", ""}}}.apply(testenv.Root())
	assert.ErrorContains(t, err, `go.mod has "no such text" 0 times`)
}
