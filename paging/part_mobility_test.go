package paging

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
)

// TS 24.501 5.6.1.2.1; TS 23.501 5.3.4.1.1.
func TestHighPriorityAccessLastsUntilAnOrdinaryRequest(t *testing.T) {
	var m mobility
	m.setArea(session.TAI{}, true)
	m.learnPriority(ServiceHighPriority)
	m.learnPriority(ServiceMobileTerminated)
	assert.False(t, m.isAreaRestricted())
	m.learnPriority(ServiceData)
	assert.True(t, m.isAreaRestricted())
}

// TS 23.502 4.2.3.3 step 3b.
func TestT3512RunsFromTheFirstMomentOfIdleness(t *testing.T) {
	var m mobility
	m.setProfile(Profile{MICO: true, PeriodicUpdate: time.Minute})
	m.ueIsIdle(t0)
	m.ueIsIdle(t0 + 10*second)
	assert.Equal(t, 40*time.Second, m.untilPeriodicUpdate(t0+20*second))
	assert.Equal(t, time.Second, m.untilPeriodicUpdate(t0+90*second))
	m.ueIsConnected()
	m.ueIsIdle(t0 + 100*second)
	assert.Equal(t, time.Minute, m.untilPeriodicUpdate(t0+100*second))
}
