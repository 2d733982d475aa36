package paging

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
)

// TS 24.501 9.11.3.42. Session 7 is one that the network brings up, and the UE has not named.
func TestTheAcceptWaitsForEverySMFAndReportsOnlyNamedSessions(t *testing.T) {
	var r serviceRequest
	r.start(serviceAcceptDue, ServiceData, Lists{Uplink: ListOf(5, 6)}, t0+second)
	for id := range session.SetOf(5, 6, 7).All() {
		r.awaitSMF(id, t0)
	}
	r.activationGoesAhead(5)
	r.activationFails(5, session.MMCongestion) // too late to count
	r.activationFails(6, session.MMLADNNotAvailable)
	assert.False(t, r.isReadyForAccept())
	r.activationFails(7, session.MMLADNNotAvailable)
	assert.True(t, r.isReadyForAccept())
	assert.Equal(t, session.SetOf(6), r.notActivated)
	assert.Equal(t, [session.MaxID + 1]session.MMCause{6: session.MMLADNNotAvailable}, r.causes)

	r.awaitSMF(6, t0+second)
	assert.True(t, r.isReadyForAccept(), "its time is over")
	r.end()
	r.awaitSMF(6, t0)
	assert.Zero(t, r)
}

// TS 24.501 5.6.1.8.
func TestARequestThatReplacesAnotherKeepsOnlyTheAnsweredPage(t *testing.T) {
	var r serviceRequest
	lists := Lists{Uplink: ListOf(5)}
	r.start(serviceAcceptDue, ServiceSignalling, lists, t0)
	r.answerPage()
	r.reportNotActivated(5, session.MMCongestion)
	assert.True(t, r.isRepeatedBy(ServiceSignalling, lists))
	assert.False(t, r.isRepeatedBy(ServiceData, lists))

	r.start(registrationAcceptDue, 0, lists, t0+second)
	assert.Equal(t, serviceRequest{state: registrationAcceptDue, deadline: t0 + second, lists: lists, answersPage: true}, r)
	assert.False(t, r.isRepeatedBy(ServiceSignalling, lists))
}
