package session

import (
	"cmp"
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
)

// selectDNN gives r its DNN, or marks it for the PCF (TS 23.501 5.6.1).
func (p AMFPolicy) selectDNN(r Route, ue UEContext) (Route, error) {
	served := p.slice(r.SNSSAI)
	if r.RequestedDNN.IsZero() {
		// The wildcard names no network, even where it is marked as the default.
		entry, ok := find(ue.Subscription.Slices[r.home()].DNNs,
			func(d SubscribedDNN) bool { return d.Default && !d.DNN.IsWildcard() })
		switch {
		case ok:
			return p.withDNN(r, ue, entry.DNN, SelectionVerified)
		case served.DefaultDNN.IsZero():
			return Route{}, rejectMM(MMPayloadNotForwarded,
				"the UE gave no DNN, and slice %v has no default", r.SNSSAI)
		}
		return p.withDNN(r, ue, served.DefaultDNN, SelectionByNetwork)
	}

	entry, _, subscribed := ue.Subscription.lookup(r.home(), r.RequestedDNN)
	listed := slices.ContainsFunc(ue.Replacement.Listed[r.SNSSAI],
		func(d DNN) bool { return d.covers(r.RequestedDNN) })
	wanted := listed || ue.Replacement.Unsupported && (r.NoSMF || !subscribed || !served.supports(r.RequestedDNN))
	if wanted && (!ue.homeRoutes(entry) || p.ReplaceHomeRouted) {
		r.AskPCF = true
		return r, nil
	}
	return p.withDNN(r, ue, r.RequestedDNN, SelectionByUE)
}

// ReplaceDNN finishes a route that has AskPCF set, with the DNN that the PCF selected. That DNN must
// be supported but need not be subscribed (TS 23.501 5.6.1). The absent DNN says that the PCF
// replaced nothing: the requested one is then judged as if there were no such policy. So it is
// too when the answer would make the session home-routed and ReplaceHomeRouted is off.
func (p AMFPolicy) ReplaceDNN(r Route, ue UEContext, selected DNN) (Route, error) {
	if !r.AskPCF {
		return Route{}, check.Invalid("AskPCF", false, "a route that waits for the PCF")
	}
	r.AskPCF, r.DNN = false, r.RequestedDNN
	err := check.First(r.Validate(), p.Validate(), ue.validate(),
		check.In("the PCF's answer", optional(selected, DNN.Validate)))
	if err != nil {
		return Route{}, err
	}
	// The UE's other sessions may have changed while the PCF was asked.
	if r, err = p.claimID(r, ue); err != nil {
		return Route{}, err
	}
	entry, _, subscribed := ue.Subscription.lookup(r.home(), selected)
	if selected.IsZero() || subscribed && ue.homeRoutes(entry) && !p.ReplaceHomeRouted {
		return p.withDNN(r, ue, r.RequestedDNN, SelectionByUE)
	}
	return p.withDNN(r, ue, selected, SelectionByNetwork)
}

// withDNN checks the selected DNN d, chosen as mode says, and goes on to the checks that need it.
func (p AMFPolicy) withDNN(r Route, ue UEContext, d DNN, mode SelectionMode) (Route, error) {
	entry, fault, subscribed := ue.Subscription.lookup(r.home(), d)
	switch {
	case !p.slice(r.SNSSAI).supports(d), r.NoSMF && d == cmp.Or(r.RequestedDNN, d):
		return Route{}, rejectMM(MMDNNNotSupportedInSlice, "DNN %v is not supported in slice %v", d, r.SNSSAI)
	case fault != nil:
		return Route{}, rejectMM(MMDNNNotSupportedInSlice, "the subscription to DNN %v is faulty: %v", d, fault)
	case entry.Barred:
		return Route{}, rejectMM(MMDNNNotSupportedInSlice, "DNN %v is barred in slice %v", d, r.home())
	case !subscribed && mode == SelectionByUE:
		return Route{}, rejectMM(MMDNNNotSupportedInSlice, "DNN %v is not subscribed in slice %v", d, r.home())
	case subscribed && !entry.DNN.IsWildcard():
		mode = SelectionVerified
	case !subscribed:
		// A replacement that the subscription does not know is routed as the requested DNN would be.
		entry, _, _ = ue.Subscription.lookup(r.home(), r.RequestedDNN)
	}
	r.DNN, r.Selection, r.HomeRouted, r.NoSMF = d, mode, ue.homeRoutes(entry), false
	return p.finish(r, ue)
}

func (ue UEContext) homeRoutes(d SubscribedDNN) bool { return ue.Roaming && !d.LocalBreakout }

// lookup returns the entry that covers d most closely, or the fault in its place.
func (s DNNSubscription) lookup(slice SNSSAI, d DNN) (entry SubscribedDNN, fault *Fault, ok bool) {
	for _, name := range d.entries() {
		if entry, ok := find(s.Slices[slice].DNNs, func(e SubscribedDNN) bool { return e.DNN == name }); ok {
			return entry, nil, true
		}
		if f, ok := findFault(s.Faults, slice, name); ok && !name.IsZero() {
			return entry, &f, false
		}
	}
	return entry, nil, false
}
