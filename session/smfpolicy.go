package session

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
)

// SMFPolicy is the operator's configuration of admission at an SMF. Its methods only read it.
type SMFPolicy struct {
	// Profiles are searched in order for the first that has the session's DNN and slice.
	Profiles []Profile `json:"profiles"`
	UPFs     []UPF     `json:"upfs,omitempty"`
	// PreciseTypeCauses rejects a session type with #57, #58 or #61 where one of them describes
	// what is allowed, instead of the #28 that TS 24.501 6.4.1.4.1 prescribes.
	PreciseTypeCauses bool `json:"preciseTypeCauses,omitempty"`
}

// Profile says how an SMF serves one data network. Only DNN must be there.
type Profile struct {
	DNN DNN `json:"dnn"`
	// SNSSAIs are the slices of the serving PLMN that the profile is for. None means all.
	SNSSAIs []SNSSAI `json:"sNssais,omitempty"`
	// Types and SSCModes are the supported ones, the preferred first. None means all.
	Types    []Type    `json:"pduSessionTypes,omitempty"`
	SSCModes []SSCMode `json:"sscModes,omitempty"`
	// Terms fill what the subscription leaves out.
	Terms

	// AlwaysOn makes the sessions always-on (TS 23.501 5.6.13).
	AlwaysOn bool `json:"always-on,omitempty"`
	// LADN admits a UE only in the service area (TS 23.501 5.6.5).
	LADN bool `json:"ladn,omitempty"`
	// VNGroup admits only the members of that 5G VN group (TS 23.501 5.29.2).
	VNGroup GroupID `json:"vnGroupId,omitempty"`
	// ATSSS is what the network supports for multi-access sessions. Without any it has none.
	ATSSS ATSSS `json:"atsssCapability,omitzero"`
	// FullRateIntegrity rejects a session on 3GPP access that requires integrity protection when the
	// UE can give that at 64 kbit/s only (TS 23.501 5.10.3).
	FullRateIntegrity bool `json:"fullRateIntegrity,omitempty"`

	// Emergency admits emergency sessions, on the profile's terms alone (TS 23.501 5.16.4).
	Emergency bool `json:"emergency,omitempty"`
	// Unsubscribed admits, on the profile's terms, a UE that has no subscription to the DNN if the
	// network chose the DNN for it (TS 23.502 4.3.2.2.1 step 4).
	Unsubscribed bool `json:"unsubscribed,omitempty"`
}

// ParseSMFPolicy reads and validates the JSON form. It refuses a member that is unknown or repeated, and
// a profile that earlier ones shadow.
func ParseSMFPolicy(data []byte) (SMFPolicy, error) {
	return load("SMF policy", data, MaxPolicySize, func(root place) (SMFPolicy, error) {
		p, err := readPolicy[SMFPolicy](root)
		return p, check.First(err, p.noneShadowed())
	})
}

// noneShadowed refuses a profile whose every session an earlier one takes.
func (p SMFPolicy) noneShadowed() error {
	type use struct {
		dnn   DNN
		slice SNSSAI // absent for all
	}
	taken := map[use]bool{}
	return each("profiles", p.Profiles, func(profile Profile) error {
		served, reached := profile.SNSSAIs, false
		if len(served) == 0 {
			served = []SNSSAI{{}}
		}
		for _, slice := range served {
			d, id := profile.DNN, profile.DNN.networkID()
			reached = reached || !taken[use{d, slice}] && !taken[use{id, slice}] && !taken[use{dnn: d}] && !taken[use{dnn: id}]
			taken[use{d, slice}] = true
		}
		if !reached {
			return check.Invalid("dnn", profile.DNN, "a DNN or a slice that no earlier profile has, or this is never used")
		}
		return nil
	})
}

// Validate refuses a policy with an invalid profile or UPF.
func (p SMFPolicy) Validate() error {
	return check.First(each("profiles", p.Profiles, Profile.Validate), each("upfs", p.UPFs, UPF.validate),
		distinct("upfs", p.UPFs, func(u UPF) string { return u.Name }))
}

// Validate refuses a profile with a missing or invalid value.
func (p Profile) Validate() error {
	if (p.Emergency || p.Unsubscribed) && p.QoS == (DefaultQoS{}) {
		return check.Invalid("5gQosProfile", "", "one in a profile that admits without a subscription")
	}
	return check.First(check.In("dnn", p.DNN.Validate()), each("sNssais", p.SNSSAIs, SNSSAI.Validate),
		each("pduSessionTypes", p.Types, Type.Validate), each("sscModes", p.SSCModes, SSCMode.Validate),
		p.validate())
}

// Profile returns the profile for a DNN in a slice of the serving PLMN, and whether there is one.
func (p SMFPolicy) Profile(d DNN, slice SNSSAI) (Profile, bool) {
	return find(p.Profiles, func(profile Profile) bool {
		return profile.DNN.covers(d) && (len(profile.SNSSAIs) == 0 || slices.Contains(profile.SNSSAIs, slice))
	})
}

// inPlaceOfSubscription allows all that the profile supports.
func (p Profile) inPlaceOfSubscription() DNNConfiguration {
	types := p.Types
	if len(types) == 0 {
		types = []Type{IPv4v6, Unstructured, Ethernet}
	}
	return DNNConfiguration{Types: SubscribedTypes{Default: types[0], Allowed: types}}
}
