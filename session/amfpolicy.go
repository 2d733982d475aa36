package session

import (
	"slices"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
)

// AMFPolicy is the operator's configuration of admission at an AMF. Its methods only read it.
type AMFPolicy struct {
	Slices []ServedSlice `json:"slices"`
	LADNs  []LADN        `json:"ladns,omitempty"`

	// EmergencySNSSAI and EmergencyDNN serve every emergency session (TS 23.501 5.16.4.1).
	// Without them such a request is rejected.
	EmergencySNSSAI SNSSAI `json:"emergencySnssai,omitzero"`
	EmergencyDNN    DNN    `json:"emergencyDnn,omitzero"`

	// MaxSessions is the PLMN's limit of sessions per UE, at most 15. Zero sets none.
	MaxSessions uint8 `json:"maxSessions,omitempty"`
	// ReplaceHomeRouted lets the PCF replace the DNN of a home-routed session too, which takes an
	// agreement between the operators (TS 23.501 5.6.1).
	ReplaceHomeRouted bool `json:"replaceHomeRouted,omitempty"`
	// ControlPlaneFallback makes a new session past a UE's limit in NB-N1 mode control plane only,
	// instead of rejecting it (TS 24.501 5.4.5.2.4).
	ControlPlaneFallback bool `json:"controlPlaneFallback,omitempty"`

	// Congested changes with the load, so it has no JSON form. The first entry that fits counts.
	Congested []Congestion `json:"-"`
}

// ServedSlice lists the data networks that have an SMF in one slice of the serving PLMN.
type ServedSlice struct {
	SNSSAI SNSSAI `json:"sNssai"`
	// DNNs are the supported ones. The wildcard supports all, and leaves the check to the NRF: see
	// MMRequest.NoSMF.
	DNNs []DNN `json:"dnnList,omitempty"`
	// DefaultDNN is for a UE that names none and has no subscribed default. It is supported
	// whether DNNs repeats it or not.
	DefaultDNN DNN `json:"defaultDnn,omitzero"`
}

// LADN is a data network that is available in some tracking areas only (TS 23.501 5.6.5).
type LADN struct {
	DNN  DNN  `json:"dnn"`
	Area Area `json:"taiList"`
}

// Congestion holds off the requests for a DNN, a slice, or a DNN in a slice (TS 23.501 5.19.7).
type Congestion struct {
	SNSSAI  SNSSAI
	DNN     DNN
	Backoff time.Duration
}

// ParseAMFPolicy reads and validates the JSON form. It refuses a member that is unknown or repeated.
func ParseAMFPolicy(data []byte) (AMFPolicy, error) {
	return load("AMF policy", data, MaxPolicySize, readPolicy[AMFPolicy])
}

// Validate refuses a policy with a missing, invalid or repeated entry.
func (p AMFPolicy) Validate() error {
	if p.MaxSessions > uint8(MaxID) {
		return check.Invalid("maxSessions", p.MaxSessions, "0 to 15")
	}
	if !p.EmergencySNSSAI.IsZero() || !p.EmergencyDNN.IsZero() {
		err := check.First(check.In("emergencySnssai", p.EmergencySNSSAI.Validate()),
			check.In("emergencyDnn", p.EmergencyDNN.Validate()))
		if err != nil {
			return err
		}
	}
	return check.First(
		each("slices", p.Slices, ServedSlice.validate),
		distinct("slices", p.Slices, func(s ServedSlice) SNSSAI { return s.SNSSAI }),
		each("ladns", p.LADNs, LADN.validate),
		distinct("ladns", p.LADNs, func(l LADN) DNN { return l.DNN }),
		each("Congested", p.Congested, Congestion.validate))
}

func (s ServedSlice) validate() error {
	return check.First(check.In("sNssai", s.SNSSAI.Validate()), each("dnnList", s.DNNs, DNN.validateEntry),
		check.In("defaultDnn", optional(s.DefaultDNN, DNN.Validate)))
}

func (l LADN) validate() error {
	if len(l.Area) == 0 {
		return check.Invalid("taiList", "[]", "at least one tracking area")
	}
	return check.First(check.In("dnn", l.DNN.Validate()), each("taiList", l.Area, TAI.Validate))
}

func (c Congestion) validate() error {
	switch {
	case c.SNSSAI.IsZero() && c.DNN.IsZero():
		return check.Invalid("congestion", "", "a slice, a DNN or both")
	case c.Backoff < 0:
		return check.Invalid("Backoff", c.Backoff, "zero or more")
	}
	return nil
}

// slice returns the entry for s, or one that supports nothing.
func (p AMFPolicy) slice(s SNSSAI) ServedSlice {
	served, _ := find(p.Slices, func(served ServedSlice) bool { return served.SNSSAI == s })
	return served
}

func (s ServedSlice) supports(d DNN) bool {
	return s.DefaultDNN.covers(d) || slices.ContainsFunc(s.DNNs, func(entry DNN) bool { return entry.covers(d) })
}
