package session_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
)

// TS 23.501 5.16.4.1.
func TestAnEmergencySessionNeedsNoSubscription(t *testing.T) {
	c := newSMFCase()
	c.profile.Emergency, c.profile.QoS = true, qos(5, 1)
	policy := session.SMFPolicy{Profiles: []session.Profile{c.profile}}
	_, err := policy.Admit(c.route, c.req, nil)
	rejectedSM(t, err, 33, "SNSSAI_DENIED")

	c.route.Emergency = true
	a, err := policy.Admit(c.route, c.req, nil)
	require.NoError(t, err)
	assert.True(t, a.Session.Prioritized)
}
