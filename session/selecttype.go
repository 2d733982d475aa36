package session

import "cmp"

// typeSet is a set of session types. Bit n stands for type n.
type typeSet uint8

const (
	onlyIPv4 typeSet = 1 << IPv4
	onlyIPv6 typeSet = 1 << IPv6
	ipTypes          = onlyIPv4 | onlyIPv6 | 1<<IPv4v6
	allTypes         = ipTypes | 1<<Unstructured | 1<<Ethernet
)

// typesOf returns the types that a list allows. The empty list allows all, and IPv4v6 allows each
// family on its own too.
func typesOf(list ...Type) typeSet {
	var s typeSet
	for _, t := range list {
		s |= 1 << t
		if t == IPv4v6 {
			s |= ipTypes
		}
	}
	return cmp.Or(s, allTypes)
}

func (s typeSet) has(t Type) bool { return s&(1<<t) != 0 }

func (t Type) isIP() bool { return ipTypes.has(t) }

// selectType returns the session's type, and the cause for the accept (TS 24.501 6.4.1.3, 6.4.1.4.1).
func (p SMFPolicy) selectType(requested Type, sub SubscribedTypes, supported []Type) (Type, SMCause, error) {
	subscribed := typesOf(sub.Default)
	if len(sub.Allowed) > 0 {
		subscribed |= typesOf(sub.Allowed...)
	}
	allowed, want := subscribed&typesOf(supported...), cmp.Or(requested, sub.Default)

	var only Type // the single IP family that is allowed, and the cause that says so
	var cause SMCause
	switch allowed & ipTypes {
	case onlyIPv4:
		only, cause = IPv4, SMIPv4Only
	case onlyIPv6:
		only, cause = IPv6, SMIPv6Only
	}
	switch {
	case allowed.has(want):
		return want, 0, nil
	case want == IPv4v6 && only != 0 && requested == 0:
		return only, 0, nil
	case want == IPv4v6 && only != 0:
		return only, cause, nil
	case want == IPv4v6 && allowed&ipTypes != 0:
		// Each family is allowed, but not both in one session. Given no cause, the UE may ask for
		// the other in a second session.
		if sub.Default == IPv6 {
			return IPv6, 0, nil
		}
		return IPv4, 0, nil
	case !want.isIP() || only == 0:
		cause = p.typeCause(allowed)
	}
	if subscribed.has(want) || want == IPv4v6 && subscribed&ipTypes != 0 {
		return 0, 0, rejectSM(cause, ProblemTypeNotSupported, "the DNN's profile does not support type %v", want)
	}
	return 0, 0, rejectSM(cause, ProblemTypeDenied, "the subscription does not allow type %v", want)
}

// typeCause rejects a type of another kind than the allowed ones (TS 24.501 B.1).
func (p SMFPolicy) typeCause(allowed typeSet) SMCause {
	if p.PreciseTypeCauses {
		switch allowed {
		case ipTypes:
			return SMIPv4v6Only
		case 1 << Unstructured:
			return SMUnstructuredOnly
		case 1 << Ethernet:
			return SMEthernetOnly
		}
	}
	return SMUnknownSessionType
}
