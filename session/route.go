package session

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/enum"
)

// Route is the AMF's decision on a request. The AMF keeps it as its record of the session, and the
// SMF gets its fields in Create SM Context (TS 29.502 6.1.6.2.2), where "dnn" is the selected DNN if
// the UE gave none. The JSON form borrows that body's names, but is not that body.
type Route struct {
	ID         ID     `json:"pduSessionId"`
	Access     Access `json:"anType"`
	SNSSAI     SNSSAI `json:"sNssai"`               // of the serving PLMN
	HomeSNSSAI SNSSAI `json:"hplmnSnssai,omitzero"` // absent means the same as SNSSAI

	RequestedDNN DNN           `json:"dnn,omitzero"`         // the UE's; absent if it gave none
	DNN          DNN           `json:"selectedDnn,omitzero"` // the selected one
	Selection    SelectionMode `json:"selMode,omitzero"`

	Presence         Presence `json:"presenceInLadn,omitzero"` // absent unless the DNN is a LADN
	HomeRouted       bool     `json:"homeRouted,omitempty"`
	Emergency        bool     `json:"emergency,omitempty"`
	MultiAccess      bool     `json:"maRequestInd,omitempty"`
	ControlPlaneOnly bool     `json:"cpOnlyInd,omitempty"`

	// SMF is set for a session that was found in UEContext.Registered. For any other the host knows or
	// selects the SMF.
	SMF NFID `json:"smfInstanceId,omitzero"`
	// Exempted is the cause of the congestion that a message without a request type has passed, for the
	// "exemptionInd" to the SMF (TS 24.501 5.4.5.2.5).
	Exempted MMCause `json:"exempted,omitempty"`
	// NoSMF is the request's, until the PCF has answered.
	NoSMF bool `json:"noSmf,omitempty"`
	// AskPCF says that the route has no DNN yet. The host asks the PCF for one in place of
	// RequestedDNN, and gives the answer to AMFPolicy.ReplaceDNN.
	AskPCF bool `json:"askPcf,omitempty"`
	// Existing says that the request is for a session that its SMF already has.
	Existing bool `json:"existing,omitempty"`
	// ReleaseOld holds the live sessions that this one replaces: the one whose ID the UE has reused
	// (TS 24.501 5.4.5.2.5), and for an emergency session the earlier one (TS 23.501 5.16.4.9). The host
	// releases them without telling the UE, and then sets up this one.
	ReleaseOld IDSet `json:"releaseOld,omitempty"`
}

// Validate refuses a route that lacks an attribute, such as one that still waits for the PCF.
func (r Route) Validate() error {
	if r.AskPCF {
		return check.Invalid("AskPCF", true, "a route that has the PCF's answer")
	}
	return check.First(r.ID.Validate(), r.Access.Validate(), r.SNSSAI.Validate(), r.DNN.Validate(),
		selectionNames.Optional(r.Selection), r.Presence.Validate())
}

// home returns the slice that the subscription knows.
func (r Route) home() SNSSAI { return cmp.Or(r.HomeSNSSAI, r.SNSSAI) }

// SelectionMode says who chose a session's DNN, and whether the subscription names it
// (TS 29.502, DnnSelectionMode). Zero is absent.
type SelectionMode uint8

// The selection modes.
const (
	SelectionVerified  SelectionMode = iota + 1 // the subscription names the DNN
	SelectionByUE                               // the UE chose it, under the wildcard DNN
	SelectionByNetwork                          // the AMF's configuration or the PCF chose it
)

var selectionNames = enum.New[SelectionMode]("selMode",
	[]string{"", "VERIFIED", "UE_DNN_NOT_VERIFIED", "NW_DNN_NOT_VERIFIED"})

// String returns the name that the service-based interfaces use.
func (m SelectionMode) String() string { return selectionNames.String(m) }

// MarshalText returns the same name as String.
func (m SelectionMode) MarshalText() ([]byte, error) { return selectionNames.Marshal(m) }

// UnmarshalText reads a name, in any letter case.
func (m *SelectionMode) UnmarshalText(text []byte) error { return selectionNames.Unmarshal(m, text) }
