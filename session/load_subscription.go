package session

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
)

// ParseSubscription reads and validates the UDM's session management data: a list or a single entry, bare
// or in one of the wrappers that cores put around it. It passes over members that it does not know.
//
// A faulty DNN or slice is left out and listed in [Subscription.Faults]. If that leaves no DNN, the first
// fault is the error.
func ParseSubscription(data []byte) (Subscription, error) {
	return load("subscription", data, MaxSubscriptionSize, func(root place) (Subscription, error) {
		root = root.unwrap("individualSmSubsData", "smData", // TS 29.503 6.1.6.2.79 and 6.1.6.2.15
			"SessionManagementSubscriptionDataList", "SessionManagementSubscriptionData")
		entries := root.children()
		if !root.isList() {
			if root.member("singleNssai", "dnnConfigurations").isNull() {
				return nil, root.foreign("singleNssai")
			}
			entries = slices.Values([]place{root})
		}
		var r salvage
		sub := Subscription{}
		for entry := range r.each(entries) {
			sub = append(sub, r.entry(entry))
		}
		return sub, r.verdict()
	})
}

// unwrap returns what p holds in members with one of the names, or else p.
func (p place) unwrap(names ...string) place {
	for range maxDepth {
		inner := p.member(names...)
		if inner.isNull() {
			break
		}
		p = inner
	}
	return p
}

// foreign refuses another kind of document, which lacks a member of ours.
func (p place) foreign(member string) error {
	value := p.value
	if cause := p.member("cause", "title"); cause.isFilled() { // a ProblemDetails
		value = cause.value
	}
	return p.at(check.Invalid("value", value.Raw(), "subscription data, with "+member))
}

func (r *salvage) entry(p place) SliceSubscription {
	e, err := decode[struct {
		SNSSAI SNSSAI                     `json:"singleNssai"`
		Groups []GroupID                  `json:"internalGroupIds"`
		DNNs   map[string]json.RawMessage `json:"dnnConfigurations"`
		Faults []Fault                    `json:"faults"`
	}](p, ignoreUnknown)
	r.faults = e.Faults // of a subscription that the host has stored
	if err == nil && (len(e.Faults) == 0 || len(e.DNNs) > 0) {
		err = p.at(check.In("singleNssai", e.SNSSAI.Validate()))
	}
	if r.passOver(e.SNSSAI, DNN{wildcardDNN}, err) {
		return SliceSubscription{SNSSAI: e.SNSSAI, Faults: r.faults}
	}
	s := SliceSubscription{SNSSAI: e.SNSSAI, Groups: e.Groups}
	if at := p.member("3gppChargingCharacteristics"); at.isFilled() {
		charging, err := decode[string](at, ignoreUnknown)
		if !r.passOver(s.SNSSAI, DNN{}, cmp.Or(err, p.at(Terms{Charging: charging}.validate()))) {
			s.Charging = charging
		}
	}
	if e.DNNs != nil {
		s.DNNs = r.configurations(s.SNSSAI, p.member("dnnConfigurations"))
	}
	s.Faults = r.faults
	return s
}

func (r *salvage) configurations(slice SNSSAI, p place) map[DNN]DNNConfiguration {
	members, count := p.children(), map[DNN]int{}
	for m := range members {
		d, _ := ParseDNN(m.key)
		count[d]++
	}
	configs := map[DNN]DNNConfiguration{}
	for m := range r.each(members) {
		d, err := ParseDNN(m.key)
		if err = m.at(err); err == nil && count[d] > 1 {
			err = check.Invalid("entry of "+p.name(), d, "each only once")
		}
		if r.passOver(slice, d, err) {
			continue
		}
		c, err := r.configuration(slice, m)
		m.key = d.name
		if !r.passOver(slice, d, cmp.Or(err, m.at(c.validate()))) {
			configs[d], r.usable = c, true
		}
	}
	return configs
}

func (r *salvage) configuration(slice SNSSAI, p place) (DNNConfiguration, error) {
	read, err := decode[struct {
		DNNConfiguration
		QoS struct {
			DefaultQoS
			Priority json.RawMessage `json:"priorityLevel"` // optional, so its faults do not cost the DNN
		} `json:"5gQosProfile"`
	}](p, ignoreUnknown)
	if err != nil {
		return DNNConfiguration{}, err
	}
	c := read.DNNConfiguration
	c.QoS = read.QoS.DefaultQoS
	if at := p.member("5gQosProfile").member("priorityLevel"); at.isFilled() {
		level, err := decode[uint8](at, ignoreUnknown)
		if !r.passOver(slice, DNN{}, cmp.Or(err, at.at(check.Range("value", level, 0, maxPriority)))) {
			c.QoS.Priority = level
		}
	}
	// A web console stores a form that was left blank.
	forms, addresses := slices.Collect(p.member("staticIpAddress").children()), c.StaticAddresses
	c.StaticAddresses = nil
	for i, a := range addresses {
		if i >= len(forms) || forms[i].hasChild(place.isFilled) {
			c.StaticAddresses = append(c.StaticAddresses, a)
		}
	}
	return c, p.member("sessionAmbr").bothRates()
}
