package session

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
)

// Subscription is a UE's session management subscription, as the UDM gives it to the SMF.
type Subscription []SliceSubscription

// SliceSubscription is the subscription in one slice of the HPLMN (TS 29.503,
// SessionManagementSubscriptionData).
type SliceSubscription struct {
	SNSSAI SNSSAI `json:"singleNssai"`
	// DNNs may hold the wildcard, which stands for every DNN without an entry of its own.
	DNNs map[DNN]DNNConfiguration `json:"dnnConfigurations,omitempty"`
	// Groups are the internal IDs of the UE's groups, its 5G VN groups among them.
	Groups []GroupID `json:"internalGroupIds,omitempty"`
	// Charging is for the DNNs that have no charging characteristics of their own (TS 29.503 6.1.6.2.9).
	Charging string `json:"3gppChargingCharacteristics,omitempty"`
	// Faults are what ParseSubscription has left out. If the slice itself is at fault, they are all there is.
	Faults []Fault `json:"faults,omitempty"`
}

// Faults returns the faults of all entries.
func (s Subscription) Faults() (faults []Fault) {
	for _, entry := range s {
		faults = append(faults, entry.Faults...)
	}
	return faults
}

// GroupID is the internal ID of a group of UEs (TS 23.003 28.9). Letter case does not count.
type GroupID string

// DNNConfiguration is the subscription to one DNN in one slice (TS 29.503, DnnConfiguration). Only
// the default session type must be there.
type DNNConfiguration struct {
	Types    SubscribedTypes    `json:"pduSessionTypes"`
	SSCModes SubscribedSSCModes `json:"sscModes,omitzero"` // absent leaves the choice to the profile
	Terms
	StaticAddresses []StaticAddress `json:"staticIpAddress,omitempty"`
	MultiAccess     bool            `json:"atsssAllowed,omitempty"`
}

// SubscribedTypes are the session types of a subscription. The default is allowed whether Allowed
// repeats it or not, and IPv4v6 allows IPv4 and IPv6 too.
type SubscribedTypes struct {
	Default Type   `json:"defaultSessionType"`
	Allowed []Type `json:"allowedSessionTypes,omitempty"`
}

// SubscribedSSCModes are the SSC modes of a subscription. The default is allowed whether Allowed
// repeats it or not.
type SubscribedSSCModes struct {
	Default SSCMode   `json:"defaultSscMode,omitzero"`
	Allowed []SSCMode `json:"allowedSscModes,omitempty"`
}

// Terms are the optional values that a session takes from its subscription, or else from its
// DNN's profile.
type Terms struct {
	QoS      DefaultQoS `json:"5gQosProfile,omitzero"`
	AMBR     Rates      `json:"sessionAmbr,omitzero"`
	Security Security   `json:"upSecurity,omitzero"` // its FullRate is not used: the UE says that
	// Charging holds the charging characteristics, 16 bits in hex (TS 32.255).
	Charging string `json:"3gppChargingCharacteristics,omitempty"`
}

// DefaultQoS is the QoS of a session's default flow (TS 29.571, SubscribedDefaultQos).
type DefaultQoS struct {
	FiveQI FiveQI `json:"5qi"`
	ARP    ARP    `json:"arp"`
	// Priority, 1 to 127, replaces the priority level that the 5QI stands for. Zero leaves it.
	Priority uint8 `json:"priorityLevel,omitempty"`
}

// StaticAddress holds what is fixed of a UE's addresses (TS 29.503, IpAddress).
type StaticAddress struct {
	IPv4       netip.Addr   `json:"ipv4Addr,omitzero"`
	IPv6       netip.Addr   `json:"ipv6Addr,omitzero"`
	IPv6Prefix netip.Prefix `json:"ipv6Prefix,omitzero"`
}

// Validate refuses a subscription with a missing or invalid value.
func (s Subscription) Validate() error { return each("", s, SliceSubscription.Validate) }

// Validate refuses an entry with a missing or invalid value.
func (s SliceSubscription) Validate() error {
	if len(s.Faults) > 0 && len(s.DNNs) == 0 {
		return nil
	}
	return check.First(check.In("singleNssai", s.SNSSAI.Validate()), Terms{Charging: s.Charging}.validate(),
		eachKey("dnnConfigurations", s.DNNs, func(d DNN, c DNNConfiguration) error {
			return check.First(d.validateEntry(), c.validate())
		}))
}

func (c DNNConfiguration) validate() error {
	return check.First(
		check.In("pduSessionTypes.defaultSessionType", c.Types.Default.Validate()),
		each("pduSessionTypes.allowedSessionTypes", c.Types.Allowed, Type.Validate),
		check.In("sscModes.defaultSscMode", sscNames.Optional(c.SSCModes.Default)),
		each("sscModes.allowedSscModes", c.SSCModes.Allowed, SSCMode.Validate),
		c.Terms.validate(),
		each("staticIpAddress", c.StaticAddresses, StaticAddress.validate))
}

func (t Terms) validate() error {
	if t.Charging != "" {
		if _, err := strconv.ParseUint(t.Charging, 16, 16); err != nil {
			return check.Invalid("3gppChargingCharacteristics", t.Charging, "up to four hex digits")
		}
	}
	return check.First(check.In("5gQosProfile", optional(t.QoS, DefaultQoS.validate)),
		check.In("sessionAmbr", t.AMBR.Validate()), check.In("upSecurity", t.Security.Validate()))
}

func (q DefaultQoS) validate() error {
	// The ranges are the standardized 5QIs that guarantee a bit rate (TS 23.501 5.7.4), which the
	// subscribed default never does (5.7.2.7).
	if n := q.FiveQI; n <= 4 || 65 <= n && n <= 67 || 71 <= n && n <= 76 || 82 <= n && n <= 90 {
		return check.Invalid("5qi", n, "a 5QI without a guaranteed bit rate")
	}
	return check.First(check.In("arp", q.ARP.Validate()), check.Range("priorityLevel", q.Priority, 0, maxPriority))
}

func (a StaticAddress) validate() error {
	switch {
	case a == StaticAddress{}:
		return check.Invalid("address", "{}", `"ipv4Addr", "ipv6Addr" or "ipv6Prefix"`)
	case a.IPv4.IsValid() && !a.IPv4.Is4():
		return check.Invalid("ipv4Addr", a.IPv4, "an IPv4 address")
	case a.IPv6.IsValid() && (!a.IPv6.Is6() || a.IPv6.Zone() != ""):
		return check.Invalid("ipv6Addr", a.IPv6, "an IPv6 address without a zone")
	case a.IPv6Prefix != netip.Prefix{} && (!a.IPv6Prefix.IsValid() || !a.IPv6Prefix.Addr().Is6()):
		return check.Invalid("ipv6Prefix", a.IPv6Prefix, "an IPv6 prefix")
	}
	return nil
}

// lookup returns the configuration that covers d most closely, or the fault in its place. The UDM may
// give one slice in several entries.
func (s Subscription) lookup(slice SNSSAI, d DNN) (c DNNConfiguration, fault *Fault, ok bool) {
	for _, name := range d.entries() {
		for _, entry := range s {
			if c, ok := entry.DNNs[name]; ok && entry.SNSSAI == slice {
				c.Charging = cmp.Or(c.Charging, entry.Charging)
				return c, nil, true
			}
		}
		if f, ok := findFault(s.Faults(), slice, name); ok {
			return c, &f, false
		}
	}
	return c, nil, false
}

func (s Subscription) isMember(slice SNSSAI, group GroupID) bool {
	same := func(g GroupID) bool { return strings.EqualFold(string(g), string(group)) }
	return slices.ContainsFunc(s, func(entry SliceSubscription) bool {
		return entry.SNSSAI == slice && slices.ContainsFunc(entry.Groups, same)
	})
}
