package session

import (
	"cmp"
	"slices"
)

// selectSlice finds the entry of the Allowed NSSAI that fits whichever of the two slices the UE
// gave. Of several, a subscribed default goes first, and then the operator's order
// (TS 23.501 5.15.5.3, TS 24.501 5.4.5.2.3).
func (ue UEContext) selectSlice(req MMRequest) (AllowedSlice, error) {
	other := ue.allowed(req.Access.Other())
	fits := func(a AllowedSlice) bool {
		// A multi-access session needs its slice wherever the UE is registered (TS 23.501 5.32.2).
		if req.RequestType == RequestMultiAccess && len(other) > 0 && !slices.ContainsFunc(other, a.sameHome) {
			return false
		}
		return cmp.Or(req.SNSSAI, a.SNSSAI) == a.SNSSAI && cmp.Or(req.HomeSNSSAI, a.home()) == a.home()
	}
	allowed := ue.allowed(req.Access)
	if a, ok := find(allowed, func(a AllowedSlice) bool { return a.Default && fits(a) }); ok {
		return a, nil
	}
	if a, ok := find(allowed, fits); ok {
		return a, nil
	}
	what, where := "no slice is", req.Access.String()+" access"
	if slice := cmp.Or(req.SNSSAI, req.HomeSNSSAI); !slice.IsZero() {
		what = "slice " + slice.String() + " is not"
		if home := cmp.Or(req.HomeSNSSAI, slice); home != slice {
			what = "slice " + slice.String() + ", mapped to " + home.String() + ", is not"
		}
	}
	if req.RequestType == RequestMultiAccess && len(other) > 0 {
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
