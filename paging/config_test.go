package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

func TestInvalidConfig(t *testing.T) {
	for want, cfg := range map[string]paging.Config{
		`T3513 "-1ns"`:               {T3513: -1},
		`Pages "-1"`:                 {Pages: -1},
		`Pages "101"`:                {Pages: 101},
		`T3565 "-1ns"`:               {T3565: -1},
		`Notifications "101"`:        {Notifications: 101},
		`AnswerWait "-1ns"`:          {AnswerWait: -1},
		`ProcedureWait "-1ns"`:       {ProcedureWait: -1},
		`StoreWait "-1ns"`:           {StoreWait: -1},
		`Retries "101"`:              {Retries: 101},
		`MaxStored "-1"`:             {MaxStored: -1},
		`number of Strategies "256"`: {Strategies: make([]paging.Strategy, 256)},
		`ARP "16"`:                   {Strategies: []paging.Strategy{{}, {ARP: 16}}},
		`PPI "8"`:                    {Strategies: []paging.Strategy{{PPI: session.PPI{Value: 8, Set: true}}}},
		`T3513 "-2ns"`:               {Strategies: []paging.Strategy{{T3513: -2}}},
		`Pages "256"`:                {Strategies: []paging.Strategy{{Pages: 256}}},
		`ARP "0"`:                    {PagingPriority: map[uint8]uint8{0: 1}},
		`level "9"`:                  {PagingPriority: map[uint8]uint8{1: 9}},
	} {
		_, err := paging.New(&cfg)
		require.ErrorIs(t, err, session.ErrInvalid, want)
		assert.ErrorContains(t, err, want)
		_, err = paging.Restore(&cfg, nil)
		assert.ErrorContains(t, err, want)
	}
}

func TestAProcedureIsWaitedForThirtySeconds(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(paging.ProcedureStarted{Procedure: paging.Registering})
	h.after(30 * time.Second)
	h.expect(data(1, 5, 9), attempting, firstPage)
}

func TestTheLongestWaitDoesNotOverflow(t *testing.T) {
	const forever = time.Duration(1<<63 - 1)
	h := idle(t, paging.Config{T3513: forever, StoreWait: forever})
	h.given(data(1, 5, 9))
	actions := must(h.step(data(2, 6, 9)))
	assert.Greater(t, actions[0].(paging.Reply).Result.RetryAfter, 1000*time.Hour)
	h.expect(paging.SessionRemoved{Session: 5}, discarded(1))
}
