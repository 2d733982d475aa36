package session

import (
	"cmp"
	"errors"
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/enum"
)

// Verdict says what changed subscription data means for a live session.
type Verdict uint8

// The verdicts.
const (
	VerdictKeep    Verdict = iota + 1
	VerdictModify          // TS 23.502 4.3.3.2
	VerdictRelease         // TS 23.502 4.3.4.2
)

var verdictNames = enum.New[Verdict]("verdict", []string{"", "keep", "modify", "release"})

// String returns the verdict as one word.
func (v Verdict) String() string { return verdictNames.String(v) }

// Review is the SMF's decision on a live session after a notification of the UDM.
type Review struct {
	Verdict Verdict
	// Admitted is the session as it is to be, unless it is released. It can differ in the Session-AMBR and
	// the default flow, which takes a modification, and in Charging, which the UE is not told.
	Admitted Admitted
	// Cause goes into the release command: #39 if the UE may have another session to the DNN, else #36.
	Cause SMCause
	// Reason says why it is released, for a log.
	Reason string
}

// Review says whether a live session stays, must be modified or must be released under the UE's changed
// subscription, which is given whole (TS 23.502 4.5.2). r is the session's route, and live what Admit or
// the last Review gave. An emergency session always stays.
//
// Data that is faulty where it concerns the session proves nothing. It is an error, and the session stays.
func (p SMFPolicy) Review(r Route, live Admitted, sub Subscription) (Review, error) {
	err := check.First(r.Validate(), live.Session.Validate(), check.In("subscription", sub.Validate()),
		fixed("session ID", live.Session.ID, r.ID), fixed("DNN", live.Session.DNN, r.DNN))
	if err != nil {
		return Review{}, err
	}
	if r.Emergency {
		return Review{Verdict: VerdictKeep, Admitted: live}, nil
	}
	if err := sub.proves(r); err != nil {
		return Review{}, err
	}
	var config DNNConfiguration
	profile, err := p.profileFor(r)
	if err == nil {
		profile.LADN = false // where the UE is has no bearing
		config, err = profile.authorize(r, sub)
	}
	var reject *Reject
	switch {
	case errors.As(err, &reject):
		return Review{Verdict: VerdictRelease, Cause: SMRegularDeactivation, Reason: reject.Reason}, nil
	case err != nil:
		return Review{}, err
	}
	if what := p.outdated(live, profile, config); what != "" {
		return Review{Verdict: VerdictRelease, Cause: SMReactivationRequested,
			Reason: "the session's " + what + " does not fit the subscription"}, nil
	}

	next := live
	s := &next.Session
	next.Charging, s.AMBR = cmp.Or(config.Charging, profile.Charging), cmp.Or(config.AMBR, profile.AMBR, s.AMBR)
	s.Flows = slices.Clone(s.Flows)
	if qos, f := cmp.Or(config.QoS, profile.QoS), &s.Flows[0]; qos != (DefaultQoS{}) {
		*f = Flow{QFI: f.QFI, EBI: f.EBI, FiveQI: qos.FiveQI, ARP: qos.ARP, Priority: qos.Priority}
	}
	if s.AMBR != live.Session.AMBR || s.Flows[0] != live.Session.Flows[0] {
		return Review{Verdict: VerdictModify, Admitted: next}, nil
	}
	return Review{Verdict: VerdictKeep, Admitted: next}, nil
}

// proves refuses data in which the configuration of r is faulty, or may lie in an entry that is.
func (s Subscription) proves(r Route) error {
	_, fault, subscribed := s.lookup(r.home(), r.DNN)
	if f, ok := findFault(s.Faults(), SNSSAI{}, DNN{wildcardDNN}); ok && !subscribed {
		fault = &f
	}
	if fault != nil {
		return check.Invalid("subscription to DNN", r.DNN, "one without the fault "+fault.Reason)
	}
	return nil
}

// outdated names an attribute that no modification can change (TS 23.501 table 5.6.1-1), and that the
// configuration does not allow.
func (p SMFPolicy) outdated(live Admitted, profile Profile, config DNNConfiguration) string {
	s, security := live.Session, cmp.Or(config.Security, profile.Security)
	address := staticAddress(config.StaticAddresses, s.Type)
	sessionType, _, _ := p.selectType(s.Type, config.Types, profile.Types)
	_, modeErr := selectSSCMode(s.SSCMode, config.SSCModes, profile.SSCModes, s.Type, address != StaticAddress{})
	lacks := func(has, needs Protection) bool { return needs == ProtectionRequired && has != needs }
	switch {
	case sessionType != s.Type:
		return "type"
	case address != live.Address:
		return "static address"
	case modeErr != nil:
		return "SSC mode"
	case s.MultiAccess && !config.MultiAccess:
		return "second access"
	case lacks(s.Security.Integrity, security.Integrity), lacks(s.Security.Confidentiality, security.Confidentiality):
		return "user-plane security"
	}
	return ""
}
