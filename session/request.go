package session

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/enum"
)

// RequestType says what a UE wants done with a session. Its values are those of TS 24.501
// 9.11.3.47.
type RequestType uint8

// The request types.
const (
	RequestInitial  RequestType = iota + 1
	RequestExisting             // moves a session to the access of the request
	RequestInitialEmergency
	RequestExistingEmergency
	RequestModification
	RequestMultiAccess // "MA PDU Request": a new session, or the second access of one
)

var requestTypeNames = enum.New[RequestType]("request type", []string{
	RequestInitial:           "INITIAL_REQUEST",
	RequestExisting:          "EXISTING_PDU_SESSION",
	RequestInitialEmergency:  "INITIAL_EMERGENCY_REQUEST",
	RequestExistingEmergency: "EXISTING_EMERGENCY_PDU_SESSION",
	RequestModification:      "MODIFICATION_REQUEST",
	RequestMultiAccess:       "MA_PDU_REQUEST",
})

// Validate refuses a value that is none of the constants.
func (t RequestType) Validate() error { return requestTypeNames.Validate(t) }

// String returns the name that the service-based interfaces use for the first four, and a name in
// the same style for the others.
func (t RequestType) String() string { return requestTypeNames.String(t) }

// MarshalText returns the same name as String.
func (t RequestType) MarshalText() ([]byte, error) { return requestTypeNames.Marshal(t) }

// UnmarshalText reads a name, in any letter case.
func (t *RequestType) UnmarshalText(text []byte) error { return requestTypeNames.Unmarshal(t, text) }

func (t RequestType) emergency() bool {
	return t == RequestInitialEmergency || t == RequestExistingEmergency
}

// MMRequest is the part of a UE's request that the AMF reads: the UL NAS TRANSPORT
// (TS 24.501 8.2.10) and the access that it came over.
type MMRequest struct {
	ID          ID
	RequestType RequestType // zero for a message without one, such as a release request
	Access      Access

	// The rest is optional.
	SNSSAI     SNSSAI // of the serving PLMN
	HomeSNSSAI SNSSAI // of the HPLMN
	DNN        DNN

	// NoSMF is the host's: the NRF has found no SMF for the route that this request was given. The DNN then
	// counts as unsupported, whatever the policy lists, so the answer is a question to the PCF or a reject.
	NoSMF bool
}

// SMRequest is the part of a UE's request that the SMF reads: the PDU SESSION ESTABLISHMENT
// REQUEST (TS 24.501 8.3.1). Every field is optional.
type SMRequest struct {
	// Type and SSCMode take the values as the UE coded them. The unused ones are read as
	// TS 24.501 9.11.4.11 and 9.11.4.16 say, except for 0, which stands for a missing IE.
	Type    Type
	SSCMode SSCMode
	// ATSSS is what the UE supports for a multi-access session.
	ATSSS ATSSS
	// FullRate says that the UE can protect integrity at its full rate, not only at 64 kbit/s.
	FullRate bool
}

// normalized replaces the unused codes. The reserved 7 stays, and is then allowed nowhere.
func (r SMRequest) normalized() (SMRequest, error) {
	const maxCode = 7 // both IEs have three bits
	switch {
	case r.Type > maxCode:
		return r, check.Invalid("session type", uint8(r.Type), "0 to 7")
	case r.SSCMode > maxCode:
		return r, check.Invalid("SSC mode", uint8(r.SSCMode), "0 to 7")
	}
	if r.Type == 6 {
		r.Type = IPv4v6
	}
	if 4 <= r.SSCMode && r.SSCMode <= 6 {
		r.SSCMode -= 3
	}
	return r, nil
}

// ATSSS lists the ways to steer the traffic of a multi-access session (TS 23.501 5.32.6). The
// zero ATSSS has none.
type ATSSS struct {
	LowLayer bool `json:"atsssLL,omitempty"`
	MPTCP    bool `json:"mptcp,omitempty"`
	MPQUIC   bool `json:"mpquic,omitempty"`
}

// IsZero reports whether there is no way to steer.
func (a ATSSS) IsZero() bool { return a == ATSSS{} }

// common returns what both sides can use on a session of type t. The multipath transports need IP.
func (a ATSSS) common(b ATSSS, t Type) ATSSS {
	return ATSSS{
		LowLayer: a.LowLayer && b.LowLayer,
		MPTCP:    a.MPTCP && b.MPTCP && t.isIP(),
		MPQUIC:   a.MPQUIC && b.MPQUIC && t.isIP(),
	}
}
