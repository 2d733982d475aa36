package sim

import (
	"github.com/pdusm/pdusm/session"
)

// This file is the part of Namf_EventExposure that needs no machine (TS 29.518 5.3.1).

// reportsReachableAtOnce reports whether the network's own AMF answers a subscription to UE_REACHABLE_DL_TRAFFIC with
// REACHABLE, which ends it. As the clause allows, it does so for any UE that it could page, whether or not that would answer.
func (a *amf) reportsReachableAtOnce() bool {
	savesPower := a.profile != nil && (a.profile.MICO || a.profile.EDRX.Cycle != 0)
	return !a.nonAllowed && (a.isConnected() || !savesPower)
}

// connectedOn returns the access on which the UE is CM-CONNECTED, 3GPP access if on both, or zero.
func (a *amf) connectedOn() session.Access {
	for _, access := range bothAccesses {
		if a.on(access).link != 0 {
			return access
		}
	}
	return 0
}

// watchConnectivity takes a subscription to the CM state, whose present value its answer has. Reports of CM-IDLE are left
// out, so a UE that is connected on 3GPP access has no more to report.
func (a *amf) watchConnectivity(id session.ID) {
	if a.connectedOn() != session.Access3GPP {
		a.connectivityWatchers = a.connectivityWatchers.With(id)
	}
}

// reportConnected ends those subscriptions with their second report.
func (a *amf) reportConnected() {
	watchers := a.connectivityWatchers
	a.connectivityWatchers = 0
	for id := range watchers.All() {
		a.w.SMF.node.reportConnected(id, a.connectedOn())
	}
}
