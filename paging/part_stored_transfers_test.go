package paging

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
)

func TestTakingFromTheStoreKeepsTheOrderAndSparesACopy(t *testing.T) {
	var stored storedTransfers
	stored.add(request{Transfer: Transfer{Ref: 1, Session: 5}}, t0)
	stored.add(request{Transfer: Transfer{Ref: 2, Session: 6}}, t0+second)
	stored.add(request{Transfer: Transfer{Ref: 3, Session: 5}}, t0+2*second)
	refs := func(requests []request) (all []session.Ref) {
		for _, r := range requests {
			all = append(all, r.Ref)
		}
		return all
	}

	fork := stored.clone()
	assert.Equal(t, []session.Ref{1, 3}, refs(fork.take(func(r *request) bool { return r.Session == 5 })))
	assert.Equal(t, t0+second, fork.firstDeadline())
	assert.Equal(t, []session.Ref{2}, refs(fork.takeAll()))
	assert.Zero(t, fork)
	assert.Equal(t, []session.Ref{1, 2, 3}, refs(stored.takeAll()))
}
