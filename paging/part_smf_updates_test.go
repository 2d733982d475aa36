package paging

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/session"
)

var (
	activation   = update{kind: KindActivate, access: cell}
	deactivation = update{kind: KindDeactivate, access: cell, cause: session.NGAPCoreDetectedMobility}
)

func TestOnlyAFactIsRepeatedAndEachUpdateHasItsOwnCount(t *testing.T) {
	var q smfUpdates
	q.add(deactivation)
	q.add(activation)
	q.send(1, t0)
	q.repeatAt(t0+second, true)
	assert.False(t, q.awaits(1), "a late answer to the last try does not count")
	q.endPause()
	q.send(2, t0+2*second)
	assert.True(t, q.mayRepeat(2))
	q.repeatNow()
	assert.False(t, q.mayRepeat(2))

	assert.Equal(t, deactivation, q.finishFirst())
	assert.Zero(t, q.first)
	assert.False(t, q.mayRepeat(2))
	testenv.RefusedByTable(t, "smfUpdates has no transition from nothingSent to awaitingRepeat", func() { q.repeatAt(t0, false) })
	q.finishFirst()
	assert.Zero(t, q)
}

func TestAnActivationThatWasSentCanOnlyBeMadeObsolete(t *testing.T) {
	var q smfUpdates
	q.add(activation)
	assert.False(t, q.cancelActivation(wifi))
	assert.True(t, q.cancelActivation(cell))
	assert.True(t, q.isEmpty())

	q.add(activation)
	q.send(1, t0)
	fork := q.clone()
	assert.True(t, q.cancelActivation(cell))
	assert.False(t, q.isActivating(cell))
	assert.True(t, q.awaits(1))
	assert.True(t, fork.isActivating(cell))
}

func TestADeactivationCanBeChangedUntilItIsSentOrFollowed(t *testing.T) {
	var q smfUpdates
	q.add(deactivation)
	q.add(update{kind: KindActivate, access: wifi})
	assert.True(t, q.renewDeactivation(cell, true))
	assert.True(t, q.hasANsAnswerOnTheWay(cell))
	q.send(1, t0)
	assert.False(t, q.renewDeactivation(cell, false))

	q.add(deactivation)
	q.withdrawDeactivation(cell, session.NGAPUserInactivity)
	assert.Len(t, q.queue, 3)
	q.withdrawDeactivation(cell, session.NGAPCoreDetectedMobility)
	assert.Len(t, q.queue, 2)

	q.add(deactivation)
	q.add(update{kind: KindForward})
	assert.False(t, q.renewDeactivation(cell, false))
}

func TestAnActivationPaysWhatIsOwedOnItsAccess(t *testing.T) {
	var q smfUpdates
	q.oweResources(cell)
	q.oweResources(wifi)
	q.add(activation)
	assert.Equal(t, onlyNon3GPP, q.owesResources)
}
