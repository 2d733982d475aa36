package session

import "github.com/pdusm/pdusm/internal/base/enum"

// Reachability is what the AMF reports about reaching a UE (TS 29.518 6.2.6.3.7).
type Reachability uint8

// The values of reachability.
const (
	Reachable Reachability = iota + 1
	Unreachable
	RegulatoryOnly // the UE is in a non-allowed area
)

var reachabilityNames = enum.New[Reachability]("reachability", []string{
	Reachable:      "REACHABLE",
	Unreachable:    "UNREACHABLE",
	RegulatoryOnly: "REGULATORY_ONLY",
})

// Validate refuses a value that is none of the constants.
func (r Reachability) Validate() error { return reachabilityNames.Validate(r) }

// String returns the name that the service-based interfaces use.
func (r Reachability) String() string { return reachabilityNames.String(r) }

// MarshalText returns the same name as String.
func (r Reachability) MarshalText() ([]byte, error) { return reachabilityNames.Marshal(r) }

// UnmarshalText reads a name, in any letter case.
func (r *Reachability) UnmarshalText(text []byte) error { return reachabilityNames.Unmarshal(r, text) }

// ReachabilityFilter says what a subscription to a UE's reachability is to report (TS 29.518 5.3.1,
// 6.2.6.3.13).
type ReachabilityFilter uint8

// The two subscriptions.
const (
	// StatusChange reports the present [Reachability] and then each change. A missed page, MICO and eDRX
	// change nothing.
	StatusChange ReachabilityFilter = iota
	// ReachableForData reports once, when downlink data can reach the UE.
	ReachableForData
)

var filterNames = enum.New[ReachabilityFilter]("reachabilityFilter", []string{
	StatusChange:     "UE_REACHABILITY_STATUS_CHANGE",
	ReachableForData: "UE_REACHABLE_DL_TRAFFIC",
})

// Validate refuses a value that is none of the constants.
func (f ReachabilityFilter) Validate() error { return filterNames.Validate(f) }

// String returns the name that the service-based interfaces use.
func (f ReachabilityFilter) String() string { return filterNames.String(f) }

// MarshalText returns the same name as String.
func (f ReachabilityFilter) MarshalText() ([]byte, error) { return filterNames.Marshal(f) }

// UnmarshalText reads a name, in any letter case.
func (f *ReachabilityFilter) UnmarshalText(text []byte) error { return filterNames.Unmarshal(f, text) }

// Presence says whether a UE is in the service area of a LADN (TS 29.571 5.4.3.20). Zero is
// absent.
type Presence uint8

// The values of presence.
const (
	InArea Presence = iota + 1
	OutOfArea
	PresenceUnknown
)

var presenceNames = enum.New[Presence]("presence", []string{
	InArea:          "IN_AREA",
	OutOfArea:       "OUT_OF_AREA",
	PresenceUnknown: "UNKNOWN",
})

// Validate refuses a value that is neither zero nor one of the constants.
func (p Presence) Validate() error { return presenceNames.Optional(p) }

// String returns the name that the service-based interfaces use.
func (p Presence) String() string { return presenceNames.String(p) }

// MarshalText returns the same name as String.
func (p Presence) MarshalText() ([]byte, error) { return presenceNames.Marshal(p) }

// UnmarshalText reads a name, in any letter case.
func (p *Presence) UnmarshalText(text []byte) error { return presenceNames.Unmarshal(p, text) }
