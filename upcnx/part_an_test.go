package upcnx

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/session"
)

func TestATunnelInUseIsNeverDueForRelease(t *testing.T) {
	var a anResources
	a.setEnds(ends{tunnel: sourceEnd})
	testenv.RefusedByTable(t, "anResources has no transition from established to releaseDue",
		func() { a.needRelease(session.NGAPNormalRelease) })
	a.released(unnamedAccess)
	assert.Equal(t, sourceEnd, a.tunnel)

	a.forgetTunnel()
	a.needRelease(session.NGAPUserInactivity)
	a.needRelease(session.NGAPNormalRelease)
	assert.Equal(t, session.NGAPUserInactivity, a.releaseCause, "the first cause stands")
	a.setEnds(ends{tunnel: targetEnd})
	assert.False(t, a.isAnyReleaseDue())
	assert.NoError(t, a.validate())
}

// TS 23.502 4.9.2.2 step 3.
func TestWhatIsLeftOnAnAccessIsReleasedByName(t *testing.T) {
	var empty, inUse, due anResources
	inUse.setEnds(ends{tunnel: sourceEnd})
	due.needRelease(session.NGAPNormalRelease)
	due.release.command.send(1, t0)
	for _, a := range []*anResources{&empty, &inUse, &due} {
		a.leave(session.Access3GPP)
	}

	assert.Zero(t, empty)
	assert.Equal(t, sourceEnd, inUse.tunnel, "it serves until the new one stands")
	for _, a := range []*anResources{&inUse, &due} {
		assert.True(t, a.isReleasing(session.Access3GPP))
		assert.False(t, a.isReleasing(session.AccessNon3GPP))
	}
	due.released(session.Access3GPP)
	assert.Zero(t, due)
}

func TestEachTargetOfAReleaseHasRetriesOfItsOwn(t *testing.T) {
	var r n2Release
	r.aim(session.Access3GPP)
	r.command.send(1, t0)
	r.command.countRetry(5)
	r.interrupt(unnamedAccess)
	r.finish(unnamedAccess)
	r.newTunnel()
	assert.Equal(t, n1n2{state: sent, token: 1, deadline: t0, retries: 1}, r.command, "those are about another target")

	r.interrupt(session.Access3GPP)
	r.aim(session.Access3GPP)
	assert.EqualValues(t, 1, r.command.retries)
	r.aim(unnamedAccess)
	assert.Zero(t, r.command.retries)
}

func TestACommandMayStillArriveUntilEveryCopyIsAccountedFor(t *testing.T) {
	var once n2Release
	once.aim(unnamedAccess)
	once.command.send(1, t0)
	twice := once
	once.reachedAMF()
	assert.False(t, once.mayHaveHit(session.Access3GPP))

	twice.newTunnel()
	twice.aim(unnamedAccess)
	twice.command.send(2, t0)
	twice.reachedAMF()
	assert.True(t, twice.mayHaveHit(session.Access3GPP), "the first has had no answer")
}

func TestAHandoverIsRememberedBeyondItsDeadline(t *testing.T) {
	var h n2Handover
	h.outdate(qosItems{flows: 2})
	assert.Zero(t, h, "no target has been given anything")

	h.prepare(false, t0)
	h.outdate(qosItems{flows: 2})
	h.acknowledge(ends{tunnel: targetEnd}, 0, t0+second)
	assert.True(t, h.holdsTransfersBack())
	h.stopWaiting()
	assert.False(t, h.holdsTransfersBack())
	assert.Equal(t, targetEnd, h.tunnel)

	h.end()
	assert.Equal(t, qosItems{flows: 2}, h.takeOutdated())
	assert.Zero(t, h)
}
