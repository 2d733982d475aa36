package chart_test

import (
	"testing"

	"github.com/looplab/fsm"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/base/chart"
)

type door uint8

const (
	shut door = iota
	open
	locked
)

var doors = chart.New[door]("door", []string{shut: "shut", open: "open", locked: "locked"}, fsm.Events{
	{Name: "push", Src: []string{"shut"}, Dst: "open"},
	{Name: "lock", Src: []string{"shut"}, Dst: "locked"},
	{Name: "free", Src: []string{"open", "locked"}, Dst: "shut"},
})

func change(from, to door) (state door, err error) {
	defer chart.Recover(&err)
	return doors.Change(from, to), nil
}

func TestOnlyTheChangesOfTheTableAreMade(t *testing.T) {
	for _, pair := range [][2]door{{shut, open}, {locked, shut}, {open, open}} {
		state, err := change(pair[0], pair[1])
		require.NoError(t, err)
		assert.Equal(t, pair[1], state)
	}
	_, err := change(locked, open)
	assert.EqualError(t, err, "door has no transition from locked to open")
}

func TestAnEventLeadsWhereTheTableSays(t *testing.T) {
	const turn chart.Event = "turn the key"
	keys := chart.New[door]("door", []string{shut: "shut", open: "open", locked: "locked"}, fsm.Events{
		turn.Leads("shut", "locked"), turn.Leads("locked", "shut"),
	})
	for from, want := range map[door]door{shut: locked, locked: shut, open: open} {
		assert.Equal(t, want, keys.After(from, turn))
	}
}

func TestAnotherPanicGoesOn(t *testing.T) {
	assert.PanicsWithValue(t, "other", func() {
		var err error
		defer chart.Recover(&err)
		panic("other")
	})
}

func TestAnEventWithAnUnknownStateIsRefused(t *testing.T) {
	assert.PanicsWithValue(t, `the table of door has no state "ajar"`, func() {
		chart.New[door]("door", []string{"shut"}, fsm.Events{{Name: "push", Src: []string{"shut"}, Dst: "ajar"}})
	})
}

func TestDiagram(t *testing.T) {
	diagram, err := doors.Diagram()
	require.NoError(t, err)
	assert.Equal(t, `stateDiagram-v2
    [*] --> shut
    locked --> shut: free
    open --> shut: free
    shut --> locked: lock
    shut --> open: push
`, diagram)
}
