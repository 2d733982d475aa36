package session

import (
	"cmp"
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
)

// Admitted is a session that the SMF has accepted.
type Admitted struct {
	// Session is what the user-plane connection is built from. Its one flow has QFI 1, and its
	// AlwaysOn is the profile's, except that a control-plane-only session is never always-on. If
	// neither subscription nor profile has a Session-AMBR the host sets one, since the AN refuses a
	// session without (TS 38.413 8.2.1.4).
	Session Session
	// Cause goes into the PDU SESSION ESTABLISHMENT ACCEPT if it is set: the UE asked for IPv4v6,
	// and only one family is allowed (TS 24.501 6.4.1.3).
	Cause SMCause

	HomeSNSSAI   SNSSAI        // the slice of the HPLMN, under which the session is subscribed
	RequestedDNN DNN           // absent if the UE gave none
	Address      StaticAddress // of the session's families; the host allocates what is absent
	Charging     string        // the charging characteristics, in hex
	VNGroup      GroupID       // set for a session of a 5G VN group
	ATSSS        ATSSS         // of a multi-access session: what UE and network both support
}

// Admit checks a request for a new session against the UE's subscription and the DNN's profile
// (TS 23.502 4.3.2.2.1 step 4, TS 24.501 6.4.1). It returns the session, or a *Reject with a 5GSM
// cause. A request for a session that the SMF has goes to Session.Move instead.
//
// The order is: profile, subscription, LADN, 5G VN group, session type, SSC mode, multi-access, and
// integrity protection.
func (p SMFPolicy) Admit(r Route, req SMRequest, sub Subscription) (Admitted, error) {
	req, err := req.normalized()
	if err = check.First(err, r.Validate(), check.In("subscription", sub.Validate())); err != nil {
		return Admitted{}, err
	}
	if r.Existing { // TS 24.501 6.4.1.7
		return Admitted{}, rejectSM(SMSessionDoesNotExist, ProblemContextNotFound, "there is no session %v", r.ID)
	}
	profile, err := p.profileFor(r)
	if err != nil {
		return Admitted{}, err
	}
	config, err := profile.authorize(r, sub)
	if err != nil {
		return Admitted{}, err
	}
	qos := cmp.Or(config.QoS, profile.QoS)
	if qos == (DefaultQoS{}) {
		return Admitted{}, check.Invalid("5gQosProfile", "",
			"one in the subscription or the profile of "+r.DNN.name)
	}
	a := Admitted{
		Session: Session{
			ID: r.ID, Access: r.Access, SNSSAI: r.SNSSAI, DNN: r.DNN,
			AMBR:     cmp.Or(config.AMBR, profile.AMBR),
			Flows:    []Flow{{QFI: 1, FiveQI: qos.FiveQI, ARP: qos.ARP, Priority: qos.Priority}},
			AlwaysOn: profile.AlwaysOn && !r.ControlPlaneOnly, MultiAccess: r.MultiAccess, LADN: profile.LADN,
			ControlPlaneOnly: r.ControlPlaneOnly, Prioritized: r.Emergency,
		},
		HomeSNSSAI: r.home(), RequestedDNN: r.RequestedDNN,
		Charging: cmp.Or(config.Charging, profile.Charging), VNGroup: profile.VNGroup,
	}
	s := &a.Session
	if s.Type, a.Cause, err = p.selectType(req.Type, config.Types, profile.Types); err != nil {
		return Admitted{}, err
	}
	a.Address = staticAddress(config.StaticAddresses, s.Type)
	pinned := r.Emergency || a.Address != StaticAddress{}
	if s.SSCMode, err = selectSSCMode(req.SSCMode, config.SSCModes, profile.SSCModes, s.Type, pinned); err != nil {
		return Admitted{}, err
	}
	if r.MultiAccess {
		if a.ATSSS, err = profile.steering(req.ATSSS, config, s.Type); err != nil {
			return Admitted{}, err
		}
	}
	if s.Security, err = profile.enforcement(config, r.Access, req.FullRate); err != nil {
		return Admitted{}, err
	}
	return a, nil
}

func (p SMFPolicy) profileFor(r Route) (Profile, error) {
	profile, ok := p.Profile(r.DNN, r.SNSSAI)
	switch {
	case ok:
		return profile, check.In("profile", profile.Validate())
	case slices.ContainsFunc(p.Profiles, func(other Profile) bool { return other.DNN.covers(r.DNN) }):
		return Profile{}, rejectSM(SMUnknownDNNInSlice, ProblemDNNNotSupported,
			"DNN %v has no profile in slice %v", r.DNN, r.SNSSAI)
	}
	return Profile{}, rejectSM(SMUnknownDNN, ProblemDNNNotSupported, "DNN %v has no profile", r.DNN)
}

// authorize decides whether the UE may use the data network at all, and under which configuration.
func (p Profile) authorize(r Route, sub Subscription) (DNNConfiguration, error) {
	config, fault, subscribed := sub.lookup(r.home(), r.DNN)
	switch {
	case r.Emergency && !p.Emergency:
		return config, rejectSM(SMServiceNotSupported, ProblemDNNNotSupported,
			"DNN %v is not for emergencies", r.DNN)
	case r.Emergency:
		return p.inPlaceOfSubscription(), nil
	case subscribed:
	case fault != nil:
		return config, rejectSM(SMServiceNotSubscribed, ProblemSubscriptionDenied,
			"the subscription to DNN %v is faulty: %v", r.DNN, fault)
	case p.Unsubscribed && r.Selection == SelectionByNetwork:
		config = p.inPlaceOfSubscription()
	case slices.ContainsFunc(sub, func(s SliceSubscription) bool { return s.SNSSAI == r.home() }):
		return config, rejectSM(SMServiceNotSubscribed, ProblemDNNDenied,
			"DNN %v is not subscribed in slice %v", r.DNN, r.home())
	default:
		return config, rejectSM(SMServiceNotSubscribed, ProblemSliceDenied, "slice %v is not subscribed", r.home())
	}
	if p.LADN {
		if err := checkLADN(r); err != nil {
			return config, err
		}
	}
	if p.VNGroup != "" && !sub.isMember(r.home(), p.VNGroup) {
		return config, rejectSM(SMServiceNotSubscribed, ProblemSubscriptionDenied,
			"the UE is not a member of 5G VN group %s", p.VNGroup)
	}
	return config, nil
}

// checkLADN applies TS 23.501 5.6.5, where no word on the UE's presence counts as outside.
func checkLADN(r Route) error {
	switch {
	case r.Access != Access3GPP || r.MultiAccess || r.HomeRouted:
		return rejectSM(SMOutOfLADNArea, ProblemOutOfLADNArea,
			"LADN %v is available on 3GPP access alone, and not home-routed", r.DNN)
	case r.Presence != InArea && r.Presence != PresenceUnknown:
		return rejectSM(SMOutOfLADNArea, ProblemOutOfLADNArea,
			"the UE is outside the service area of LADN %v", r.DNN)
	}
	return nil
}

// steering admits a multi-access session (TS 23.501 5.32.2).
func (p Profile) steering(ue ATSSS, config DNNConfiguration, t Type) (ATSSS, error) {
	common := ue.common(p.ATSSS, t)
	switch {
	case !config.MultiAccess:
		return ATSSS{}, rejectSM(SMServiceNotSubscribed, ProblemSubscriptionDenied,
			"the subscription allows no multi-access session to DNN %v", p.DNN)
	case t == Unstructured: // TS 24.501 6.4.1.4.1
		return ATSSS{}, rejectSM(SMUnknownSessionType, ProblemTypeNotSupported,
			"a multi-access session cannot be of type %v", t)
	case common.IsZero():
		return ATSSS{}, rejectSM(SMServiceNotSubscribed, ProblemN1SM,
			"the UE and DNN %v share no ATSSS capability for a session of type %v", p.DNN, t)
	}
	return common, nil
}

// enforcement lets the subscribed security policy go before the local one (TS 23.501 5.10.3). The
// UE's rate counts on 3GPP access only (TS 24.501 6.4.1.4.1).
func (p Profile) enforcement(config DNNConfiguration, access Access, fullRate bool) (Security, error) {
	s := cmp.Or(config.Security, p.Security)
	s.FullRate = fullRate && !s.IsZero()
	if s.Integrity == ProtectionRequired && p.FullRateIntegrity && !fullRate && access == Access3GPP {
		return Security{}, rejectSM(SMIntegrityRateTooLow, ProblemIntegrityRate,
			"DNN %v needs integrity protection at more than the UE's 64 kbit/s", p.DNN)
	}
	return s, nil
}

// staticAddress returns the first subscribed address of each family that a session of type t has.
func staticAddress(list []StaticAddress, t Type) StaticAddress {
	var a StaticAddress
	for _, entry := range list {
		if t == IPv4 || t == IPv4v6 {
			a.IPv4 = cmp.Or(a.IPv4, entry.IPv4)
		}
		if t == IPv6 || t == IPv4v6 {
			a.IPv6, a.IPv6Prefix = cmp.Or(a.IPv6, entry.IPv6), cmp.Or(a.IPv6Prefix, entry.IPv6Prefix)
		}
	}
	return a
}
