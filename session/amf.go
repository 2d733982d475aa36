package session

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
)

// Route decides what the AMF does with a UE's request (TS 24.501 5.4.5.2.3 to 5.4.5.2.5). It returns
// the route to forward the request on, a route with AskPCF set, or a *Reject with a 5GMM cause.
//
// The clauses give no order. Here it is: session ID, service area, number of sessions, slice, DNN,
// LADN, congestion, and the user-plane limit of NB-N1 mode.
func (p AMFPolicy) Route(req MMRequest, ue UEContext) (Route, error) {
	err := check.First(req.RequestType.Validate(), req.Access.Validate(), p.Validate(), ue.validate())
	if err != nil {
		return Route{}, err
	}
	emergency := req.RequestType.emergency()
	switch {
	case req.ID.Validate() != nil: // TS 24.501 7.3.2
		return Route{}, rejectMM(MMPayloadNotForwarded, "session ID %v is reserved", req.ID)
	case ue.NonAllowedArea && req.Access == Access3GPP && !ue.HighPriority && !emergency &&
		!slices.ContainsFunc(ue.Sessions, req.modifiesEmergency):
		return Route{}, rejectMM(MMRestrictedServiceArea, "the UE is in a non-allowed area")
	}
	old, live := find(ue.Sessions, func(r Route) bool { return r.ID == req.ID })
	switch {
	case req.RequestType == RequestInitial, req.RequestType == RequestInitialEmergency,
		req.RequestType == RequestMultiAccess && !live:
		return p.routeNew(req, ue)
	case !live:
		return Route{}, rejectMM(MMPayloadNotForwarded, "there is no session %v", req.ID)
	}
	return p.routeExisting(req, ue, old)
}

func (req MMRequest) modifiesEmergency(r Route) bool {
	return req.RequestType == RequestModification && r.ID == req.ID && r.Emergency
}

func (p AMFPolicy) routeNew(req MMRequest, ue UEContext) (Route, error) {
	r, err := p.claimID(Route{
		ID: req.ID, Access: req.Access, RequestedDNN: req.DNN,
		Emergency: req.RequestType.emergency(), MultiAccess: req.RequestType == RequestMultiAccess,
	}, ue)
	switch {
	case err != nil:
		return Route{}, err
	case r.Emergency && p.EmergencyDNN.IsZero():
		return Route{}, rejectMM(MMPayloadNotForwarded, "no emergency DNN is configured")
	case r.Emergency: // whatever the UE named, and whatever it subscribes to (TS 23.501 5.16.4.1)
		r.SNSSAI, r.HomeSNSSAI = p.EmergencySNSSAI, p.EmergencySNSSAI
		r.RequestedDNN, r.DNN, r.Selection = DNN{}, p.EmergencyDNN, SelectionByNetwork
		return r, nil
	case req.DNN.IsWildcard():
		return Route{}, rejectMM(MMDNNNotSupportedInSlice, "a UE cannot ask for the wildcard DNN")
	}
	slice, err := ue.selectSlice(req)
	if err != nil {
		return Route{}, err
	}
	r.SNSSAI, r.HomeSNSSAI = slice.SNSSAI, slice.home()
	return p.selectDNN(r, ue)
}

// claimID makes room for the new session r. One that takes over a live ID adds none to the count.
func (p AMFPolicy) claimID(r Route, ue UEContext) (Route, error) {
	r.ReleaseOld = 0
	for _, old := range ue.Sessions {
		if old.ID == r.ID || old.Emergency && r.Emergency {
			r.ReleaseOld = r.ReleaseOld.With(old.ID)
		}
	}
	others := len(ue.Sessions) - r.ReleaseOld.Len()
	if p.MaxSessions > 0 && others >= int(p.MaxSessions) && !r.Emergency {
		return Route{}, rejectMM(MMMaxSessionsReached,
			"the UE has %d sessions, and the limit is %d", others, p.MaxSessions)
	}
	return r, nil
}

// finish makes the checks on a new session that need its DNN.
func (p AMFPolicy) finish(r Route, ue UEContext) (Route, error) {
	r.Presence = p.presence(r, ue)
	r.ControlPlaneOnly = ue.ControlPlaneOnly && r.Access == Access3GPP
	switch {
	case r.MultiAccess && r.Presence != 0:
		return Route{}, rejectMM(MMPayloadNotForwarded, "LADN %v cannot have a multi-access session", r.DNN)
	case r.MultiAccess && r.ControlPlaneOnly:
		return Route{}, rejectMM(MMPayloadNotForwarded, "a multi-access session cannot be control plane only")
	case ue.atLimit(r) && p.ControlPlaneFallback && !r.MultiAccess:
		r.ControlPlaneOnly = true
	}
	return p.checkLoad(r, ue)
}

// routeExisting handles a modification, a move, and the second access of a multi-access session.
func (p AMFPolicy) routeExisting(req MMRequest, ue UEContext, r Route) (Route, error) {
	r.Existing, r.ReleaseOld, r.HomeSNSSAI = true, 0, r.home()
	if req.RequestType == RequestModification {
		if !req.SNSSAI.IsZero() && !r.Emergency { // TS 24.501 5.4.5.2.5 a13
			if _, err := ue.selectSlice(req); err != nil {
				return Route{}, err
			}
		}
		ue.NBIoT = false // it asks for no user plane
		r.Presence = p.presence(r, ue)
		return p.checkLoad(r, ue)
	}
	r.Access = req.Access
	switch {
	case r.Emergency != req.RequestType.emergency(), r.MultiAccess != (req.RequestType == RequestMultiAccess):
		return Route{}, rejectMM(MMPayloadNotForwarded, "session %v was not set up for a request of type %v",
			r.ID, req.RequestType)
	case r.ControlPlaneOnly && r.Access == AccessNon3GPP:
		return Route{}, rejectMM(MMPayloadNotForwarded,
			"session %v is control plane only, which non-3GPP access does not support", r.ID)
	case r.Emergency:
		return r, nil
	}
	var err error
	if r.SNSSAI, err = ue.sliceAfterMove(r); err != nil {
		return Route{}, err
	}
	r.Presence = p.presence(r, ue)
	return p.checkLoad(r, ue)
}

// presence tells the SMF, which does the rejecting, where the UE is (TS 23.501 5.6.5).
func (p AMFPolicy) presence(r Route, ue UEContext) Presence {
	ladn, ok := find(p.LADNs, func(l LADN) bool { return l.DNN.covers(r.DNN) })
	switch {
	case !ok:
		return 0
	case r.Access == Access3GPP && ladn.Area.Contains(ue.TAI):
		return InArea
	}
	return OutOfArea
}

// checkLoad applies congestion control and the limit of NB-N1 mode (TS 24.501 5.4.5.2.4).
func (p AMFPolicy) checkLoad(r Route, ue UEContext) (Route, error) {
	c, congested := find(p.Congested, func(c Congestion) bool {
		return (c.SNSSAI.IsZero() || c.SNSSAI == r.SNSSAI) && (c.DNN.IsZero() || c.DNN.covers(r.DNN))
	})
	switch {
	case congested && !r.Emergency && !ue.HighPriority:
		return Route{}, c.reject(r)
	case ue.atLimit(r):
		return Route{}, rejectMM(MMInsufficientUserPlane,
			"sessions %v have a user plane, and the UE's limit in NB-N1 mode is %d",
			ue.Active, ue.MaxActive)
	}
	return r, nil
}

func (c Congestion) reject(r Route) *Reject {
	reject := rejectMM(MMNoResourcesForSliceAndDNN, "DNN %v is congested in slice %v", r.DNN, r.SNSSAI)
	switch {
	case c.SNSSAI.IsZero():
		reject = rejectMM(MMCongestion, "DNN %v is congested", r.DNN)
	case c.DNN.IsZero():
		reject = rejectMM(MMNoResourcesForSlice, "slice %v is congested", r.SNSSAI)
	}
	reject.Backoff = c.Backoff
	return reject
}
