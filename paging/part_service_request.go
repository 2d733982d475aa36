package paging

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// serviceRequest says, for one access, what the accept still waits for, and what it will say (TS 23.502 4.2.3.2
// step 12). The lists of a Registration Request are served in the same way (TS 24.501 5.5.1.3.4).
//
// Invariant: a request that runs has a deadline, so the UE gets its accept whatever the SMFs do. It waits for SMFs
// only, and never for the AN. When none runs, all fields are zero.
type serviceRequest struct {
	state    serviceState
	deadline clock.Instant

	serviceType ServiceType // zero for a registration
	lists       Lists
	answersPage bool
	ref         session.Ref // by which the host waits for the accept, or zero
	// contextIsOptional says that the AN has not asked for a UE context.
	contextIsOptional bool

	// awaitedSMFs are the sessions whose SMFs have been asked to activate them, and have not answered.
	awaitedSMFs session.IDSet
	// notActivated is the reactivation result, and causes has the reasons that are known, by session ID. They hold only
	// sessions that the UE has named in its lists.
	notActivated session.IDSet
	causes       [session.MaxID + 1]session.MMCause
}

type serviceState uint8

const (
	noRequest serviceState = iota
	serviceAcceptDue
	registrationAcceptDue
)

// A newer request takes the place of one that runs (TS 24.501 5.6.1.8).
var serviceTable = chart.New[serviceState]("serviceRequest", []string{
	noRequest: "noRequest", serviceAcceptDue: "serviceAcceptDue", registrationAcceptDue: "registrationAcceptDue",
}, fsm.Events{
	{Name: "Service Request", Src: []string{"noRequest", "registrationAcceptDue"}, Dst: "serviceAcceptDue"},
	{Name: "Registration Request", Src: []string{"noRequest", "serviceAcceptDue"}, Dst: "registrationAcceptDue"},
	{Name: "accept, reject or AN release", Src: []string{"serviceAcceptDue", "registrationAcceptDue"}, Dst: "noRequest"},
})

func (r *serviceRequest) isRunning() bool { return r.state != noRequest }

// isRepeatedBy reports whether a Service Request is the same as the one that runs.
func (r *serviceRequest) isRepeatedBy(serviceType ServiceType, lists Lists) bool {
	return r.state == serviceAcceptDue && r.serviceType == serviceType && r.lists == lists
}

// start begins a request, in place of any that runs. A page that the old one has answered stays answered.
func (r *serviceRequest) start(state serviceState, serviceType ServiceType, lists Lists, deadline clock.Instant) {
	*r = serviceRequest{
		state: serviceTable.Change(r.state, state), deadline: deadline,
		serviceType: serviceType, lists: lists, answersPage: r.answersPage,
	}
}

// describe adds what the host has said of the request that has just started.
func (r *serviceRequest) describe(ref session.Ref, context ANContext) {
	r.ref, r.contextIsOptional = ref, context == ContextNotRequested
}

func (r *serviceRequest) answerPage() { r.answersPage = true }

// awaitSMF has the accept wait for a session's SMF, whose answer decides the result. An accept whose time is over
// waits for nothing more.
func (r *serviceRequest) awaitSMF(id session.ID, now clock.Instant) {
	if r.isRunning() && !r.deadline.Due(now) {
		r.awaitedSMFs = r.awaitedSMFs.With(id)
		r.notActivated, r.causes[id] = r.notActivated.Without(id), 0
	}
}

// activationGoesAhead ends the wait for a session that is being activated.
func (r *serviceRequest) activationGoesAhead(id session.ID) {
	r.awaitedSMFs = r.awaitedSMFs.Without(id)
}

// activationFails ends the wait for a session that will not be activated. The cause may be zero.
func (r *serviceRequest) activationFails(id session.ID, cause session.MMCause) {
	if r.awaitedSMFs.Has(id) {
		r.awaitedSMFs = r.awaitedSMFs.Without(id)
		r.reportNotActivated(id, cause)
	}
}

// reportNotActivated puts a session into the reactivation result, if the UE has named it (TS 24.501 9.11.3.42).
func (r *serviceRequest) reportNotActivated(id session.ID, cause session.MMCause) {
	if r.lists.Uplink.IDs.Has(id) || r.lists.Allowed.IDs.Has(id) {
		r.notActivated, r.causes[id] = r.notActivated.With(id), cause
	}
}

func (r *serviceRequest) stopWaiting() { r.awaitedSMFs = 0 }

func (r *serviceRequest) isReadyForAccept() bool { return r.isRunning() && r.awaitedSMFs == 0 }

func (r *serviceRequest) end() { *r = serviceRequest{state: serviceTable.Change(r.state, noRequest)} }

func (r *serviceRequest) validate() error {
	return check.Holds(r.isRunning() == (r.deadline != 0), "a request has a deadline exactly while it runs")
}
