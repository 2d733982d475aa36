package session

// checkLoad applies congestion control and the limit of NB-N1 mode (TS 24.501 5.4.5.2.4).
func (p AMFPolicy) checkLoad(r Route, ue UEContext) (Route, error) {
	switch reject := p.congestion(r, ue); {
	case reject != nil:
		return Route{}, reject
	case ue.atLimit(r):
		return Route{}, rejectMM(MMInsufficientUserPlane,
			"sessions %v have a user plane, and the UE's limit in NB-N1 mode is %d",
			ue.Active, ue.MaxActive)
	}
	return r, nil
}

// congestion returns the reject for a session that is subject to congestion control, or nil.
func (p AMFPolicy) congestion(r Route, ue UEContext) *Reject {
	c, congested := find(p.Congested, func(c Congestion) bool {
		return (c.SNSSAI.IsZero() || c.SNSSAI == r.SNSSAI) && (c.DNN.IsZero() || c.DNN.covers(r.DNN))
	})
	if !congested || r.Emergency || ue.HighPriority {
		return nil
	}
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
