package session

import "encoding"

// n11 returns the text form of a constant, and "" for any other value.
func n11[T encoding.TextMarshaler](v T) string {
	text, _ := v.MarshalText()
	return string(text)
}

// N11 returns the value of "anType", such as "3GPP_ACCESS". Like every method of this name, it returns ""
// for a value that has no name on N11, such as an absent one, so that the member is left out.
func (a Access) N11() string { return n11(a) }

// N11 returns the value of "requestType". A modification has none, and an MA PDU request is told by
// "maRequestInd" (TS 29.502 6.1.6.2.2).
func (t RequestType) N11() string {
	if t > RequestExistingEmergency {
		return ""
	}
	return n11(t)
}

// N11 returns the value of "n2SmInfoType". N2Other has none.
func (t N2Type) N11() string {
	if t == N2Other {
		return ""
	}
	return n11(t)
}

// N11 returns the value of "pduSessionType".
func (t Type) N11() string { return n11(t) }

// N11 returns the value of "sscMode".
func (m SSCMode) N11() string { return n11(m) }

// N11 returns the value of "upIntegr" or "upConfid".
func (p Protection) N11() string { return n11(p) }

// N11 returns the value of "selMode".
func (m SelectionMode) N11() string { return n11(m) }

// N11 returns the value of "cause".
func (p Problem) N11() string { return n11(p) }

// N11 returns the value of "reachability".
func (r Reachability) N11() string { return n11(r) }

// N11 returns the value of "reachabilityFilter".
func (f ReachabilityFilter) N11() string { return n11(f) }

// N11 returns the value of "presenceInLadn".
func (p Presence) N11() string { return n11(p) }

// N11 returns the value of "cause".
func (c TransferCause) N11() string { return n11(c) }

// N11 returns the value of "upCnxState".
func (s UpCnxState) N11() string { return n11(s) }

// N11 returns the value of "hoState".
func (s HoState) N11() string { return n11(s) }

// N11 returns the value of "cause".
func (c UpdateCause) N11() string { return n11(c) }
