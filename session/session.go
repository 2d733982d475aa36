package session

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/base/check"
)

// Session holds the attributes of an admitted PDU session that decide how its user plane is
// handled (TS 23.501 5.6.1).
type Session struct {
	ID      ID      `json:"pduSessionId"`
	Access  Access  `json:"anType"`
	SNSSAI  SNSSAI  `json:"sNssai"` // of the serving PLMN
	DNN     DNN     `json:"dnn"`    // the selected one
	Type    Type    `json:"pduSessionType"`
	SSCMode SSCMode `json:"sscMode,omitzero"`

	AMBR     Rates    `json:"sessionAmbr,omitzero"`
	Flows    []Flow   `json:"qosFlows"` // the first is the flow of the default QoS rule
	Security Security `json:"upSecurity,omitzero"`

	AlwaysOn         bool `json:"alwaysOn,omitempty"`    // TS 23.501 5.6.13
	MultiAccess      bool `json:"multiAccess,omitempty"` // TS 23.501 5.32
	LADN             bool `json:"ladn,omitempty"`        // TS 23.501 5.6.5
	ControlPlaneOnly bool `json:"cpOnly,omitempty"`      // TS 23.501 5.31.4.1
	// Prioritized marks a regulatory prioritized service (emergency, MPS, MCX), which is served
	// in a non-allowed area too (TS 23.501 5.3.4.1.1).
	Prioritized bool `json:"prioritized,omitempty"`
}

// Validate refuses a session with a missing or invalid attribute.
func (s Session) Validate() error {
	err := check.First(s.ID.Validate(), s.Access.Validate(), s.SNSSAI.Validate(), s.DNN.Validate(),
		s.Type.Validate(), sscNames.Optional(s.SSCMode), check.In("Session-AMBR", s.AMBR.Validate()),
		s.Security.Validate())
	if err != nil {
		return err
	}
	if len(s.Flows) == 0 {
		return check.Invalid("number of flows", 0, "at least the default flow")
	}
	var seen QFISet
	for _, f := range s.Flows {
		if err := f.Validate(); err != nil {
			return check.In("flow "+f.String(), err)
		}
		if seen.Has(f.QFI) {
			return check.Invalid("QFI", f.QFI, "each flow to have its own")
		}
		seen = seen.With(f.QFI)
	}
	return nil
}

// String returns the attributes that identify the session.
func (s Session) String() string {
	return fmt.Sprintf("session %v (%v, slice %v, %v, %v)", s.ID, s.DNN, s.SNSSAI, s.Type, s.Access)
}
