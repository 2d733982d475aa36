package session

import (
	"cmp"
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
)

// UPF says what one UPF serves (TS 29.510, UpfInfo).
type UPF struct {
	Name   string     `json:"name"` // the host's own, unique in the policy
	Slices []UPFSlice `json:"sNssaiUpfInfoList"`
	// Area is where it serves. None means everywhere.
	Area Area `json:"taiList,omitempty"`
	// Priority ranks it: the lower value goes first.
	Priority uint16 `json:"priority,omitempty"`
}

// UPFSlice lists the data networks that a UPF serves in one slice.
type UPFSlice struct {
	SNSSAI SNSSAI   `json:"sNssai"`
	DNNs   []UPFDNN `json:"dnnUpfInfoList"`
}

// UPFDNN is a data network, or the wildcard, with the session types that a UPF supports for it. No
// type means all, and IPv4v6 includes IPv4 and IPv6.
type UPFDNN struct {
	DNN   DNN    `json:"dnn"`
	Types []Type `json:"pduSessionTypes,omitempty"`
}

// ChooseUPF returns the UPF for a session whose UE is in the tracking area at, which may be absent
// (TS 23.501 6.3.3), or a *Reject. Of those that serve the slice, the DNN, the type and the place, one
// that names the tracking area goes before one that serves everywhere. Then the priority decides and
// last the name, so the order of the list does not matter.
func (p SMFPolicy) ChooseUPF(s Session, at TAI) (UPF, error) {
	err := check.First(s.SNSSAI.Validate(), s.DNN.Validate(), s.Type.Validate(), optional(at, TAI.Validate),
		each("upfs", p.UPFs, UPF.validate))
	if err != nil {
		return UPF{}, err
	}
	able := slices.DeleteFunc(slices.Clone(p.UPFs), func(u UPF) bool { return !u.serves(s, at) })
	if len(able) == 0 {
		return UPF{}, rejectSM(SMInsufficientResources, ProblemInsufficientResources,
			"no UPF serves DNN %v in slice %v with type %v at the UE's location", s.DNN, s.SNSSAI, s.Type)
	}
	return slices.MinFunc(able, func(a, b UPF) int {
		local := cmp.Compare(min(len(b.Area), 1), min(len(a.Area), 1))
		return cmp.Or(local, cmp.Compare(a.Priority, b.Priority), cmp.Compare(a.Name, b.Name))
	}), nil
}

func (u UPF) serves(s Session, at TAI) bool {
	if len(u.Area) > 0 && !u.Area.Contains(at) {
		return false
	}
	return slices.ContainsFunc(u.Slices, func(slice UPFSlice) bool {
		return slice.SNSSAI == s.SNSSAI && slices.ContainsFunc(slice.DNNs, func(d UPFDNN) bool {
			return d.DNN.covers(s.DNN) && typesOf(d.Types...).has(s.Type)
		})
	})
}

func (u UPF) validate() error {
	if u.Name == "" {
		return check.Invalid("name", u.Name, "a name for the UPF")
	}
	return check.First(each("sNssaiUpfInfoList", u.Slices, UPFSlice.validate),
		each("taiList", u.Area, TAI.Validate))
}

func (s UPFSlice) validate() error {
	return check.First(check.In("sNssai", s.SNSSAI.Validate()),
		each("dnnUpfInfoList", s.DNNs, func(d UPFDNN) error {
			return check.First(d.DNN.validateEntry(), each("pduSessionTypes", d.Types, Type.Validate))
		}))
}
