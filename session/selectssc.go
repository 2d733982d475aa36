package session

import (
	"cmp"
	"slices"
)

// SSCModeSet is a set of SSC modes. Its bits are those of the Allowed SSC mode IE
// (TS 24.501 9.11.4.5): 0x1, 0x2 and 0x4 for the modes 1, 2 and 3.
type SSCModeSet uint8

const allSSCModes SSCModeSet = 0x7

// Has reports whether m is in the set.
func (s SSCModeSet) Has(m SSCMode) bool { return s&modesOf(m) != 0 }

// String returns the modes as in "{1,3}".
func (s SSCModeSet) String() string {
	return "{" + list(members[SSCMode](uint64(s&allSSCModes)<<1)) + "}"
}

func modesOf(list ...SSCMode) SSCModeSet {
	var s SSCModeSet
	for _, m := range list {
		s |= SSCModeSet(1) << m >> 1
	}
	return s & allSSCModes
}

// selectSSCMode accepts a requested mode as it is or rejects it, and never swaps it for another
// (TS 23.501 5.6.9.3). A pinned session, one for an emergency or with a static address, has mode 1
// whatever the subscription lists.
func selectSSCMode(requested SSCMode, sub SubscribedSSCModes, profile []SSCMode,
	t Type, pinned bool) (SSCMode, error) {
	subscribed := cmp.Or(modesOf(sub.Default)|modesOf(sub.Allowed...), allSSCModes)
	if pinned {
		subscribed = modesOf(SSCMode1)
	}
	allowed := subscribed & cmp.Or(modesOf(profile...), allSSCModes)
	if !t.isIP() {
		allowed &^= modesOf(SSCMode3) // it needs a second address to move to
	}
	choices := []SSCMode{requested}
	if requested == 0 {
		choices = slices.Concat([]SSCMode{sub.Default}, profile, []SSCMode{SSCMode1, SSCMode2, SSCMode3})
	}
	if mode, ok := find(choices, allowed.Has); ok {
		return mode, nil
	}
	var reject *Reject
	switch {
	case requested == 0:
		reject = rejectSM(SMSSCModeNotSupported, ProblemSSCNotSupported,
			"none of the SSC modes %v is supported for a session of type %v", subscribed, t)
	case subscribed.Has(requested):
		reject = rejectSM(SMSSCModeNotSupported, ProblemSSCNotSupported,
			"SSC mode %d is not supported for a session of type %v", requested, t)
	default:
		reject = rejectSM(SMSSCModeNotSupported, ProblemSSCDenied,
			"SSC mode %d is not among the modes %v that the UE may use", requested, subscribed)
	}
	reject.AllowedSSCModes = allowed
	return 0, reject
}
