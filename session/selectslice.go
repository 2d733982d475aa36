package session

import (
	"cmp"
	"slices"
)

// candidates returns the entries of the Allowed NSSAI that fit whichever of the two slices the UE gave.
// A single subscribed default leaves no choice. Several go first, and then the operator's order counts
// (TS 23.501 5.15.5.3, TS 24.501 5.4.5.2.3).
func (ue UEContext) candidates(req MMRequest) []AllowedSlice {
	var defaults, rest []AllowedSlice
	other := ue.allowed(req.Access.Other())
	for _, a := range ue.allowed(req.Access) {
		switch {
		case cmp.Or(req.SNSSAI, a.SNSSAI) != a.SNSSAI, cmp.Or(req.HomeSNSSAI, a.home()) != a.home():
		case req.RequestType == RequestMultiAccess && len(other) > 0 && !slices.ContainsFunc(other, a.sameHome):
			// A multi-access session needs its slice wherever the UE is registered (TS 23.501 5.32.2).
		case a.Default:
			defaults = append(defaults, a)
		default:
			rest = append(rest, a)
		}
	}
	if len(defaults) == 1 {
		return defaults
	}
	return append(defaults, rest...)
}

// sliceForDNN prefers a candidate in which the UE may use the DNN that it asks for
// (TS 23.502 4.3.2.2.1 step 2).
func (p AMFPolicy) sliceForDNN(req MMRequest, ue UEContext) (AllowedSlice, error) {
	slice, ok := find(ue.candidates(req), func(a AllowedSlice) bool {
		entry, _, subscribed := ue.Subscription.lookup(a.home(), req.DNN)
		return !req.DNN.IsZero() && subscribed && !entry.Barred && p.slice(a.SNSSAI).supports(req.DNN)
	})
	if ok {
		return slice, nil
	}
	return ue.selectSlice(req)
}

// selectSlice returns the first of the candidates.
func (ue UEContext) selectSlice(req MMRequest) (AllowedSlice, error) {
	if candidates := ue.candidates(req); len(candidates) > 0 {
		return candidates[0], nil
	}
	what, where := "no slice is", req.Access.String()+" access"
	if slice := cmp.Or(req.SNSSAI, req.HomeSNSSAI); !slice.IsZero() {
		what = "slice " + slice.String() + " is not"
		if home := cmp.Or(req.HomeSNSSAI, slice); home != slice {
			what = "slice " + slice.String() + ", mapped to " + home.String() + ", is not"
		}
	}
	if req.RequestType == RequestMultiAccess && len(ue.allowed(req.Access.Other())) > 0 {
		where = "both accesses"
	}
	return AllowedSlice{}, rejectMM(MMPayloadNotForwarded, "%s allowed on %s", what, where)
}

// sliceAfterMove returns the serving slice of r on its new access. Only the home slice is fixed for
// the life of a session, so the serving one follows the mapping (TS 23.501 5.6.1).
func (ue UEContext) sliceAfterMove(r Route) (SNSSAI, error) {
	req := MMRequest{Access: r.Access, SNSSAI: r.SNSSAI, HomeSNSSAI: r.home()}
	a, err := ue.selectSlice(req)
	if err != nil {
		req.SNSSAI = SNSSAI{}
		a, err = ue.selectSlice(req)
	}
	return a.SNSSAI, err
}

func (ue UEContext) allowed(a Access) []AllowedSlice {
	if a == Access3GPP {
		return ue.Allowed3GPP
	}
	return ue.AllowedNon3GPP
}

func (a AllowedSlice) home() SNSSAI { return cmp.Or(a.HomeSNSSAI, a.SNSSAI) }

func (a AllowedSlice) sameHome(b AllowedSlice) bool { return a.home() == b.home() }
