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
	err := check.First(requestTypeNames.Optional(req.RequestType), req.Access.Validate(), p.Validate(), ue.validate())
	if err != nil {
		return Route{}, err
	}
	emergency := req.RequestType.emergency()
	switch {
	case req.ID.Validate() != nil: // TS 24.501 7.3.2
		return Route{}, rejectMM(MMPayloadNotForwarded, "session ID %v is reserved", req.ID)
	case ue.NonAllowedArea && req.Access == Access3GPP && !ue.HighPriority && !emergency && req.RequestType != 0 &&
		!slices.ContainsFunc(ue.Sessions, req.modifiesEmergency):
		return Route{}, rejectMM(MMRestrictedServiceArea, "the UE is in a non-allowed area")
	}
	old, live := find(ue.Sessions, func(r Route) bool { return r.ID == req.ID })
	if !live {
		if old, live, err = p.routeOnRecord(req, ue); err != nil {
			return Route{}, err
		}
	}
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
		ID: req.ID, Access: req.Access, RequestedDNN: req.DNN, NoSMF: req.NoSMF,
		Emergency: req.RequestType.emergency(), MultiAccess: req.RequestType == RequestMultiAccess,
	}, ue)
	switch {
	case err != nil:
		return Route{}, err
	case r.Emergency && (p.EmergencyDNN.IsZero() || r.NoSMF):
		return Route{}, rejectMM(MMPayloadNotForwarded, "there is no emergency DNN, or no SMF for it")
	case r.Emergency: // whatever the UE named, and whatever it subscribes to (TS 23.501 5.16.4.1)
		r.SNSSAI, r.HomeSNSSAI = p.EmergencySNSSAI, p.EmergencySNSSAI
		r.RequestedDNN, r.DNN, r.Selection = DNN{}, p.EmergencyDNN, SelectionByNetwork
		return r, nil
	case req.DNN.IsWildcard():
		return Route{}, rejectMM(MMDNNNotSupportedInSlice, "a UE cannot ask for the wildcard DNN")
	}
	slice, err := p.sliceForDNN(req, ue)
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
	if err := p.checkCount(r, ue); err != nil {
		return Route{}, err
	}
	return r, nil
}

// checkCount applies the PLMN's limit to the sessions that the UE has beside r (TS 24.501 5.4.5.2.4).
func (p AMFPolicy) checkCount(r Route, ue UEContext) error {
	others := 0
	for _, old := range ue.Sessions {
		if old.ID != r.ID {
			others++
		}
	}
	if p.MaxSessions > 0 && others >= int(p.MaxSessions) && !r.Emergency {
		return rejectMM(MMMaxSessionsReached, "the UE has %d sessions, and the limit is %d", others, p.MaxSessions)
	}
	return nil
}

// finish makes the checks on a new session that need its DNN.
func (p AMFPolicy) finish(r Route, ue UEContext) (Route, error) {
	r.Presence = p.presence(r, ue)
	r.ControlPlaneOnly = ue.ControlPlaneOnly && r.Access == Access3GPP
	if err := r.checkMultiAccess(); err != nil {
		return Route{}, err
	}
	if ue.atLimit(r) && p.ControlPlaneFallback && !r.MultiAccess {
		r.ControlPlaneOnly = true
	}
	return p.checkLoad(r, ue)
}

func (r Route) checkMultiAccess() error {
	switch {
	case r.MultiAccess && r.Presence != 0:
		return rejectMM(MMPayloadNotForwarded, "LADN %v cannot have a multi-access session", r.DNN)
	case r.MultiAccess && r.ControlPlaneOnly:
		return rejectMM(MMPayloadNotForwarded, "a multi-access session cannot be control plane only")
	}
	return nil
}

// routeExisting handles a message without a request type, a modification, a move, and a multi-access
// request for a live session (TS 24.501 5.4.5.2.3 a1 i, ii and vii).
func (p AMFPolicy) routeExisting(req MMRequest, ue UEContext, r Route) (Route, error) {
	r.Existing, r.ReleaseOld, r.Exempted, r.HomeSNSSAI = true, 0, 0, r.home()
	if req.RequestType == 0 { // nothing stops it (5.4.5.2.5 a18)
		if reject := p.congestion(r, ue); reject != nil {
			r.Exempted = reject.MM
		}
		r.Presence = p.presence(r, ue)
		return r, nil
	}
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
	r.Access, r.MultiAccess = req.Access, r.MultiAccess || req.RequestType == RequestMultiAccess
	switch {
	case r.Emergency != req.RequestType.emergency():
		return Route{}, rejectMM(MMPayloadNotForwarded, "session %v was not set up for a request of type %v",
			r.ID, req.RequestType)
	case r.ControlPlaneOnly && r.Access == AccessNon3GPP:
		return Route{}, rejectMM(MMPayloadNotForwarded,
			"session %v is control plane only, which non-3GPP access does not support", r.ID)
	case r.Emergency:
		return r, nil
	}
	slice, err := ue.sliceAfterMove(r)
	r.SNSSAI, r.Presence = slice, p.presence(r, ue)
	if err := check.First(p.checkCount(r, ue), err, r.checkMultiAccess()); err != nil {
		return Route{}, err
	}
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
