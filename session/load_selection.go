package session

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
)

// SliceKeys says how a UDM writes the SST in a slice key without a dash, such as "01010203". The two ways
// differ from SST 10 on. The zero value reads the keys whose meaning is certain, and takes any other for a fault.
type SliceKeys uint8

// The ways to write the SST.
const (
	SliceKeysHex     SliceKeys = iota + 1 // SD-Core
	SliceKeysDecimal                      // the web console of free5GC
)

// ParseDNNSubscription reads and validates the UDM's SMF selection data, bare or in its wrapper. It passes
// over members that it does not know.
//
// A faulty DNN or slice is left out and listed in Faults. If that leaves no DNN, the first fault is the error.
func ParseDNNSubscription(data []byte) (DNNSubscription, error) {
	return SliceKeys(0).ParseDNNSubscription(data)
}

// ParseDNNSubscription is the function of that name, for a UDM that writes its keys as k says.
func (k SliceKeys) ParseDNNSubscription(data []byte) (DNNSubscription, error) {
	if err := check.Range("SliceKeys", k, 0, SliceKeysDecimal); err != nil {
		return DNNSubscription{}, err
	}
	return load("DNN subscription", data, MaxSubscriptionSize, func(root place) (s DNNSubscription, err error) {
		root = root.unwrap("smfSelData", "SmfSelectionSubscriptionData")
		if !root.isOneOf("subscribedSnssaiInfos", "sharedSnssaiInfosId", "hssGroupId", "faults") {
			return s, root.foreign("subscribedSnssaiInfos")
		}
		read, err := decode[struct {
			Slices map[string]json.RawMessage `json:"subscribedSnssaiInfos"`
			Faults []Fault                    `json:"faults"`
		}](root, ignoreUnknown)
		if err != nil {
			return s, err
		}
		r := salvage{faults: read.Faults}
		if read.Slices != nil {
			s.Slices = r.slices(k, root.member("subscribedSnssaiInfos"))
		}
		s.Faults = r.faults
		return s, r.verdict()
	})
}

// isOneOf tells a kind of object whose members are all optional: it has one of them, or nothing to say.
func (p place) isOneOf(members ...string) bool {
	return p.isObject() && (p.hasChild(func(m place) bool { return m.isNamed(members...) }) ||
		!p.hasChild(func(m place) bool { return !m.isNamed("supportedFeatures") }))
}

// readings returns the slices that a key can stand for.
func (k SliceKeys) readings(key string) ([]SNSSAI, error) {
	standard, err := ParseSNSSAI(key)
	if strings.Contains(key, "-") || err == nil && len(key) <= 3 && (k != SliceKeysHex || len(key) != 2) {
		if err != nil {
			return nil, err
		}
		return []SNSSAI{standard}, nil
	}
	sstText, sd := key, ""
	if cut := len(key) - 6; cut > 0 {
		sstText, sd = key[:cut], "-"+key[cut:]
	}
	var found []SNSSAI
	read := func(base int) {
		sst, sstErr := strconv.ParseUint(sstText, base, 8)
		s, sdErr := ParseSNSSAI(strconv.FormatUint(sst, 10) + sd)
		if sstErr == nil && sdErr == nil && !slices.Contains(found, s) {
			found = append(found, s)
		}
	}
	if len(sstText) == 2 && k != SliceKeysDecimal {
		read(16)
	}
	if (len(sstText) == 2 || len(sstText) == 3) && k != SliceKeysHex {
		read(10)
	}
	switch len(found) {
	case 0:
		return nil, check.Invalid("S-NSSAI", key, `a key such as "1", "1-010203" or "01010203"`)
	case 2:
		return found, check.Invalid("S-NSSAI", key,
			fmt.Sprintf("session.SliceKeysHex (SD-Core) to read it as %v, or session.SliceKeysDecimal (free5GC) as %v", found[0], found[1]))
	}
	return found, nil
}

func (r *salvage) slices(k SliceKeys, p place) map[SNSSAI]SubscribedDNNs {
	members, count := p.children(), map[SNSSAI]int{}
	for m := range members {
		if found, err := k.readings(m.key); err == nil {
			count[found[0]]++
		}
	}
	infos := map[SNSSAI]SubscribedDNNs{}
	for m := range r.each(members) {
		found, err := k.readings(m.key)
		if err == nil && count[found[0]] > 1 {
			err = check.Invalid("entry of "+p.name(), found[0], "each only once")
		}
		_, listErr := decode[struct{ DNNInfos []json.RawMessage }](m, ignoreUnknown)
		if err = cmp.Or(m.at(err), listErr); err == nil {
			infos[found[0]] = r.dnnInfos(found[0], m.member("dnnInfos"))
			continue
		}
		if len(found) == 0 {
			found = []SNSSAI{{}}
		}
		for _, slice := range found {
			r.passOver(slice, DNN{wildcardDNN}, err)
		}
	}
	return infos
}

func (r *salvage) dnnInfos(slice SNSSAI, p place) (list SubscribedDNNs) {
	read, faulty := map[DNN]SubscribedDNN{}, map[DNN]bool{}
	for item := range r.each(p.children()) {
		name, _ := decode[DNN](item.member("dnn"), ignoreUnknown)
		d, err := decode[SubscribedDNN](item, ignoreUnknown)
		earlier, repeated := read[name]
		if err = cmp.Or(err, item.at(d.DNN.validateEntry())); err == nil && repeated && earlier != d {
			err = p.at(check.Invalid("entry of dnnInfos", name, "each only once"))
		}
		if r.passOver(slice, name, err) {
			faulty[name] = true
		} else if !repeated {
			read[name], list.DNNs = d, append(list.DNNs, d)
		}
	}
	list.DNNs = slices.DeleteFunc(list.DNNs, func(d SubscribedDNN) bool { return faulty[d.DNN] })
	if r.passOver(slice, DNN{}, p.at(list.validate())) { // of several defaults none counts
		for i := range list.DNNs {
			list.DNNs[i].Default = false
		}
	}
	r.usable = r.usable || len(list.DNNs) > 0
	return list
}
