package session

import "github.com/pdusm/pdusm/internal/base/check"

// UEContext is what the AMF knows about a UE when a request arrives.
type UEContext struct {
	// Allowed3GPP and AllowedNon3GPP are the Allowed NSSAI of each access, in the operator's order
	// of preference. An access where the UE is not registered has none.
	Allowed3GPP    []AllowedSlice
	AllowedNon3GPP []AllowedSlice

	Subscription DNNSubscription // from the UDM
	Replacement  DNNReplacement  // from the PCF, at registration

	// Sessions are the routes of the UE's live sessions.
	Sessions []Route
	// Registered are the sessions that the UDM has on record. They route a request for an existing session
	// that this AMF does not know, and need PLMN, the serving one, and for a roaming UE HomePLMN.
	Registered     []Registration
	PLMN, HomePLMN PLMN

	TAI            TAI  // on 3GPP access
	Roaming        bool // the serving PLMN is not the HPLMN
	NonAllowedArea bool // TS 23.501 5.3.4.1.1
	HighPriority   bool // configured for high priority access, so exempt from that and from congestion

	// NBIoT says that the UE is in NB-N1 mode. That limits the sessions with a user plane on 3GPP access
	// to MaxActive, 0 to 2 (TS 24.501 5.4.5.2.4), and Active holds those that have one now.
	NBIoT     bool
	MaxActive uint8
	Active    IDSet
	// ControlPlaneOnly keeps the UE's new sessions on 3GPP access off the user plane
	// (TS 23.501 5.31.4.1).
	ControlPlaneOnly bool
}

// AllowedSlice is an entry of the Allowed NSSAI (TS 29.531, AllowedSnssai).
type AllowedSlice struct {
	SNSSAI SNSSAI `json:"allowedSnssai"`
	// HomeSNSSAI is the slice of the HPLMN that SNSSAI maps to. Absent means the same value.
	HomeSNSSAI SNSSAI `json:"mappedHomeSnssai,omitzero"`
	// Default says that the subscription marks the home slice as a default.
	Default bool `json:"default,omitempty"`
}

// DNNSubscription lists a UE's data networks by slice of the HPLMN (TS 29.503,
// SmfSelectionSubscriptionData).
type DNNSubscription struct {
	Slices map[SNSSAI]SubscribedDNNs `json:"subscribedSnssaiInfos,omitempty"`
	// Faults are what ParseDNNSubscription has left out.
	Faults []Fault `json:"faults,omitempty"`
}

// SubscribedDNNs are the data networks of one slice (TS 29.503, SnssaiInfo).
type SubscribedDNNs struct {
	DNNs []SubscribedDNN `json:"dnnInfos"`
}

// SubscribedDNN is one data network, or the wildcard (TS 29.503, DnnInfo).
type SubscribedDNN struct {
	DNN           DNN  `json:"dnn"`
	Default       bool `json:"defaultDnnIndicator,omitempty"`
	LocalBreakout bool `json:"lboRoamingAllowed,omitempty"` // else a roaming UE is home-routed
	Barred        bool `json:"dnnBarred,omitempty"`
}

// DNNReplacement says for which requested DNNs the PCF wants to be asked (TS 23.503 6.1.2.1).
type DNNReplacement struct {
	// Unsupported stands for every DNN for which no SMF can be selected: one that the network does not
	// support, or that the UE has not subscribed to (TS 23.502 4.3.2.2.1 step 2).
	Unsupported bool
	// Listed holds further DNNs, or the wildcard, by slice of the serving PLMN.
	Listed map[SNSSAI][]DNN
}

// Validate refuses a subscription with a missing or repeated DNN, or two defaults in a slice.
func (s DNNSubscription) Validate() error {
	return eachKey("subscribedSnssaiInfos", s.Slices, func(slice SNSSAI, list SubscribedDNNs) error {
		return check.First(slice.Validate(), list.validate())
	})
}

func (s SubscribedDNNs) validate() error {
	defaults := 0
	err := each("dnnInfos", s.DNNs, func(d SubscribedDNN) error {
		if d.Default {
			if defaults++; defaults > 1 {
				return check.Invalid("defaultDnnIndicator", d.DNN, "one default DNN in a slice")
			}
		}
		return d.DNN.validateEntry()
	})
	return check.First(err, distinct("dnnInfos", s.DNNs, func(d SubscribedDNN) DNN { return d.DNN }))
}

func (ue UEContext) validate() error {
	if ue.MaxActive > 2 {
		return check.Invalid("MaxActive", ue.MaxActive, "0 to 2")
	}
	if len(ue.Registered) > 0 && (ue.PLMN.IsZero() || ue.Roaming && ue.HomePLMN.IsZero()) {
		return check.Invalid("PLMN or HomePLMN", "", "them with Registered")
	}
	valid := func(a AllowedSlice) error { return a.SNSSAI.Validate() }
	return check.First(
		each("Allowed3GPP", ue.Allowed3GPP, valid),
		each("AllowedNon3GPP", ue.AllowedNon3GPP, valid),
		ue.Subscription.Validate(),
		each("Sessions", ue.Sessions, Route.Validate),
		distinct("Sessions", ue.Sessions, func(r Route) ID { return r.ID }),
		optional(ue.TAI, TAI.Validate))
}

// atLimit reports whether a user plane for r would be one too many in NB-N1 mode.
func (ue UEContext) atLimit(r Route) bool {
	return ue.NBIoT && r.Access == Access3GPP && !r.ControlPlaneOnly &&
		ue.Active.Without(r.ID).Len() >= int(ue.MaxActive)
}
