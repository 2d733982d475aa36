package paging

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/internal/lab/testenv"
)

var threeTimes = schedule{interval: 4 * time.Second, attempts: 3}

// TS 24.501 5.6.2.2.1.
func TestThePagingProcedureCountsItsAttempts(t *testing.T) {
	var p pagingProcedure
	p.start(pagingUE, pageContent{accessType: cell}, threeTimes)
	p.countAttempt(t0)
	assert.Equal(t, 11*time.Second, p.remaining(t0+second))
	p.countAttempt(t0 + 4*second)
	assert.True(t, p.hasAttemptsLeft())
	p.countAttempt(t0 + 8*second)
	assert.False(t, p.hasAttemptsLeft())
	assert.Equal(t, t0+12*second, p.deadline)
	p.stop()
	assert.Zero(t, p)
}

// TS 23.502 4.2.3.3 step 4b.
func TestARunningPageServesAllThatIsNoMoreUrgent(t *testing.T) {
	var p pagingProcedure
	p.start(pagingUE, pageContent{accessType: cell, priority: 4}, threeTimes)
	for content, serves := range map[pageContent]bool{
		{accessType: wifi}: true, {priority: 4}: true, {priority: 5}: true, {priority: 3}: false, {voice: true}: false,
	} {
		assert.Equal(t, serves, p.serves(pagingUE, content, threeTimes), content)
	}
	assert.False(t, p.serves(pagingUE, pageContent{}, schedule{strategy: 1}))
	assert.False(t, p.serves(notifyingOverNon3GPP, pageContent{}, threeTimes))
}

// TS 23.502 4.2.3.3 step 6.
func TestAFallbackOutlastsARegistrationButNotTheProcedure(t *testing.T) {
	var p pagingProcedure
	p.start(notifyingOverNon3GPP, pageContent{accessType: cell}, threeTimes)
	p.fallBack()
	p.start(pagingUE, pageContent{accessType: cell}, threeTimes)
	testenv.RefusedByTable(t, "pagingProcedure has no transition from pagingUE to notifyingOver3GPP", func() {
		p.start(notifyingOver3GPP, pageContent{accessType: wifi}, threeTimes)
	})
	p.yieldToRegistration()
	assert.Equal(t, pagingProcedure{state: answeredByRegistration, hasFallenBack: true}, p)
	p.stop()
	assert.Zero(t, p)
}
