package session

import "github.com/pdusm/pdusm/internal/base/enum"

// N2Type says which transfer an N2 SM container holds (TS 29.502 6.1.6.3.12). Zero means that
// there is no container.
type N2Type uint8

// The N2 containers of the procedures in this library. N2Other stands for every other.
const (
	N2SetupRequest               N2Type = iota + 1 // PDU_RES_SETUP_REQ
	N2SetupResponse                                // PDU_RES_SETUP_RSP
	N2SetupFailure                                 // PDU_RES_SETUP_FAIL
	N2ReleaseCommand                               // PDU_RES_REL_CMD
	N2ReleaseResponse                              // PDU_RES_REL_RSP
	N2NotifyReleased                               // PDU_RES_NTY_REL
	N2ModifyRequest                                // PDU_RES_MOD_REQ
	N2PathSwitchRequest                            // PATH_SWITCH_REQ
	N2PathSwitchSetupFailure                       // PATH_SWITCH_SETUP_FAIL
	N2PathSwitchAcknowledge                        // PATH_SWITCH_REQ_ACK
	N2PathSwitchFailure                            // PATH_SWITCH_REQ_FAIL
	N2HandoverRequired                             // HANDOVER_REQUIRED
	N2HandoverAcknowledge                          // HANDOVER_REQ_ACK
	N2HandoverAllocationFailure                    // HANDOVER_RES_ALLOC_FAIL
	N2HandoverCommand                              // HANDOVER_CMD
	N2HandoverPreparationFailure                   // HANDOVER_PREP_FAIL
	N2Other

	N2ModifyResponse          // PDU_RES_MOD_RSP
	N2ModifyFailure           // PDU_RES_MOD_FAIL
	N2Notify                  // PDU_RES_NTY
	N2ModifyIndication        // PDU_RES_MOD_IND
	N2ModifyConfirm           // PDU_RES_MOD_CFM
	N2ModifyIndicationFailure // PDU_RES_MOD_IND_FAIL
)

var n2Names = enum.New[N2Type]("n2SmInfoType", []string{
	N2SetupRequest:               "PDU_RES_SETUP_REQ",
	N2SetupResponse:              "PDU_RES_SETUP_RSP",
	N2SetupFailure:               "PDU_RES_SETUP_FAIL",
	N2ReleaseCommand:             "PDU_RES_REL_CMD",
	N2ReleaseResponse:            "PDU_RES_REL_RSP",
	N2NotifyReleased:             "PDU_RES_NTY_REL",
	N2ModifyRequest:              "PDU_RES_MOD_REQ",
	N2PathSwitchRequest:          "PATH_SWITCH_REQ",
	N2PathSwitchSetupFailure:     "PATH_SWITCH_SETUP_FAIL",
	N2PathSwitchAcknowledge:      "PATH_SWITCH_REQ_ACK",
	N2PathSwitchFailure:          "PATH_SWITCH_REQ_FAIL",
	N2HandoverRequired:           "HANDOVER_REQUIRED",
	N2HandoverAcknowledge:        "HANDOVER_REQ_ACK",
	N2HandoverAllocationFailure:  "HANDOVER_RES_ALLOC_FAIL",
	N2HandoverCommand:            "HANDOVER_CMD",
	N2HandoverPreparationFailure: "HANDOVER_PREP_FAIL",
	N2Other:                      "OTHER",
	N2ModifyResponse:             "PDU_RES_MOD_RSP",
	N2ModifyFailure:              "PDU_RES_MOD_FAIL",
	N2Notify:                     "PDU_RES_NTY",
	N2ModifyIndication:           "PDU_RES_MOD_IND",
	N2ModifyConfirm:              "PDU_RES_MOD_CFM",
	N2ModifyIndicationFailure:    "PDU_RES_MOD_IND_FAIL",
})

// Validate refuses a value that is neither zero nor one of the constants.
func (t N2Type) Validate() error { return n2Names.Optional(t) }

// String returns the name that the service-based interfaces use.
func (t N2Type) String() string { return n2Names.String(t) }

// MarshalText returns the same name as String.
func (t N2Type) MarshalText() ([]byte, error) { return n2Names.Marshal(t) }

// UnmarshalText reads a name, in any letter case.
func (t *N2Type) UnmarshalText(text []byte) error { return n2Names.Unmarshal(t, text) }
