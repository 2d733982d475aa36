package session

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/enum"
)

// NGAPCause is a cause of TS 38.413 9.3.1.2: its group in the high octet and its value in the
// low one. The zero NGAPCause is absent.
type NGAPCause uint16

// NGAPGroup is the group of an NGAPCause. NGAP and TS 29.571 number the groups from 0, so on
// the wire each is one less.
type NGAPGroup uint8

// The groups of NGAP causes.
const (
	GroupRadioNetwork NGAPGroup = iota + 1
	GroupTransport
	GroupNAS
	GroupProtocol
	GroupMisc
)

// The NGAP causes that the machines tell apart or send.
const (
	NGAPUnspecified                NGAPCause = 0x100 + 0
	NGAPReleaseByCore              NGAPCause = 0x100 + 4
	NGAPUnknownUE                  NGAPCause = 0x100 + 14
	NGAPUserInactivity             NGAPCause = 0x100 + 20
	NGAPRadioConnectionLost        NGAPCause = 0x100 + 21
	NGAPRadioResourcesNotAvailable NGAPCause = 0x100 + 22
	NGAPMultipleSessionInstances   NGAPCause = 0x100 + 28
	NGAPIntraSystemHandover        NGAPCause = 0x100 + 31
	NGAPInterSystemHandover        NGAPCause = 0x100 + 32
	NGAPXnHandover                 NGAPCause = 0x100 + 33
	NGAPUEContextTransfer          NGAPCause = 0x100 + 35
	NGAPVoiceFallback              NGAPCause = 0x100 + 36
	NGAPIntegrityNotPossible       NGAPCause = 0x100 + 37
	NGAPConfidentialityNotPossible NGAPCause = 0x100 + 38
	NGAPRedirection                NGAPCause = 0x100 + 41
	NGAPSliceResourcesNotAvailable NGAPCause = 0x100 + 42
	NGAPIntegrityRateExceeded      NGAPCause = 0x100 + 43
	NGAPCoreDetectedMobility       NGAPCause = 0x100 + 44
	NGAPTransportUnavailable       NGAPCause = 0x200 + 0
	NGAPNormalRelease              NGAPCause = 0x300 + 0
	NGAPDeregister                 NGAPCause = 0x300 + 2
	NGAPNoUserPlaneResources       NGAPCause = 0x500 + 1
)

var groupNames = enum.New[NGAPGroup]("NGAP cause group",
	[]string{"", "radioNetwork", "transport", "nas", "protocol", "misc"})

var ngapCauseNames = map[NGAPCause]string{
	NGAPUnspecified:                "unspecified",
	NGAPReleaseByCore:              "release-due-to-5gc-generated-reason",
	NGAPUserInactivity:             "user-inactivity",
	NGAPRadioConnectionLost:        "radio-connection-with-ue-lost",
	NGAPRadioResourcesNotAvailable: "radio-resources-not-available",
	NGAPMultipleSessionInstances:   "multiple-PDU-session-ID-instances",
	NGAPIntraSystemHandover:        "ng-intra-system-handover-triggered",
	NGAPInterSystemHandover:        "ng-inter-system-handover-triggered",
	NGAPXnHandover:                 "xn-handover-triggered",
	NGAPUEContextTransfer:          "ue-context-transfer",
	NGAPUnknownUE:                  "unknown-local-UE-NGAP-ID",
	NGAPVoiceFallback:              "ims-voice-eps-fallback-or-rat-fallback-triggered",
	NGAPIntegrityNotPossible:       "up-integrity-protection-not-possible",
	NGAPConfidentialityNotPossible: "up-confidentiality-protection-not-possible",
	NGAPRedirection:                "redirection",
	NGAPSliceResourcesNotAvailable: "resources-not-available-for-the-slice",
	NGAPIntegrityRateExceeded:      "ue-max-integrity-protected-data-rate-reason",
	NGAPCoreDetectedMobility:       "release-due-to-cn-detected-mobility",
	NGAPTransportUnavailable:       "transport-resource-unavailable",
	NGAPNormalRelease:              "normal-release",
	NGAPDeregister:                 "deregister",
	NGAPNoUserPlaneResources:       "not-enough-user-plane-processing-resources",
}

// String returns the group's name in the ASN.1.
func (g NGAPGroup) String() string { return groupNames.String(g) }

// Cause returns the cause with the given value in this group.
func (g NGAPGroup) Cause(value uint8) NGAPCause { return NGAPCause(g)<<8 | NGAPCause(value) }

// Group returns the cause's group.
func (c NGAPCause) Group() NGAPGroup { return NGAPGroup(c >> 8) }

// Value returns the cause's position in its group's enumeration.
func (c NGAPCause) Value() uint8 { return uint8(c) }

// Validate refuses a cause that is neither absent nor in one of the five groups.
func (c NGAPCause) Validate() error {
	if c == 0 {
		return nil
	}
	return groupNames.Validate(c.Group())
}

// String returns the name of a cause that has a constant, else a form like "radioNetwork/45".
func (c NGAPCause) String() string {
	if name, ok := ngapCauseNames[c]; ok {
		return name
	}
	if c == 0 {
		return "none"
	}
	return fmt.Sprintf("%v/%d", c.Group(), c.Value())
}

// MarshalText returns the same form as String.
func (c NGAPCause) MarshalText() ([]byte, error) { return []byte(c.String()), c.Validate() }

// UnmarshalText reads what MarshalText writes, in any letter case.
func (c *NGAPCause) UnmarshalText(text []byte) error { return unmarshal(c, text, parseNGAPCause) }

func parseNGAPCause(s string) (NGAPCause, error) {
	if strings.EqualFold(s, "none") {
		return 0, nil
	}
	for cause, name := range ngapCauseNames {
		if strings.EqualFold(s, name) {
			return cause, nil
		}
	}
	groupText, valueText, _ := strings.Cut(s, "/")
	var group NGAPGroup
	value, err := strconv.ParseUint(valueText, 10, 8)
	if err != nil || groupNames.Unmarshal(&group, []byte(groupText)) != nil || group == 0 {
		return 0, check.Invalid("NGAP cause", s, `a name such as "user-inactivity", or a form like "radioNetwork/45"`)
	}
	return group.Cause(uint8(value)), nil
}
