package sbimsg

import (
	"strconv"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// GUAMI identifies an AMF to the access network (TS 23.003 2.10.1). The zero GUAMI is absent.
type GUAMI struct {
	PLMN  session.PLMN
	AMFID uint32 // 24 bits: the region, the set and the pointer
}

func (g GUAMI) validate() error {
	if g != (GUAMI{}) && (g.PLMN.IsZero() || g.AMFID >= 1<<24) {
		return check.Invalid("GUAMI", g, "a PLMN and an AMF ID of at most 24 bits")
	}
	return nil
}

// The types below are those of TS 29.571 that say where a UE is and who serves it. No decision rests on them,
// so a faulty one is absent. So is an object of empty strings, which some peers write.

func writePLMN(w *writer, name string, p session.PLMN) {
	if !p.IsZero() {
		w.Open(name)
		w.Text("mcc", p.MCC())
		w.Text("mnc", p.MNC())
		w.Close()
	}
}

func plmn(v value) (p session.PLMN) {
	if !absent(v) {
		p, _ = session.ParsePLMN(v.Get("mcc").Text() + "-" + v.Get("mnc").Text())
	}
	return p
}

func writeTAI(w *writer, name string, t session.TAI) {
	w.Open(name)
	writePLMN(w, "plmnId", t.PLMN)
	w.Hex("tac", uint64(t.TAC), 6)
	w.Close()
}

func tai(v value) (t session.TAI) {
	if network := v.Get("plmnId"); !absent(network) {
		t, _ = session.ParseTAI(network.Get("mcc").Text() + "-" + network.Get("mnc").Text() + "-" + v.Get("tac").Text())
	}
	return t
}

// identity reads hex digits for so many bits. An absent identity is zero.
func identity(v value, bits int) (n uint64, ok bool) {
	if absent(v) {
		return 0, true
	}
	n, err := strconv.ParseUint(v.Text(), 16, bits)
	if err != nil {
		return 0, false
	}
	return n, true
}

func writeGUAMI(w *writer, name string, g GUAMI) {
	if g != (GUAMI{}) {
		w.Open(name)
		writePLMN(w, "plmnId", g.PLMN)
		w.Hex("amfId", uint64(g.AMFID), 6)
		w.Close()
	}
}

func guami(v value) GUAMI {
	id, ok := identity(v.Get("amfId"), 24)
	if network := plmn(v.Get("plmnId")); ok && !network.IsZero() {
		return GUAMI{network, uint32(id)}
	}
	return GUAMI{}
}

// locationKind is the member of UserLocation that is written (TS 29.571 5.4.4.7).
type locationKind uint8

const (
	nrLocation locationKind = iota
	eutraLocation
	n3gaLocation
)

// writeLocation writes UserLocation. The schema demands a cell on 3GPP access, also where none is known. It has no
// timestamp for non-3GPP access (TS 29.571 5.4.4.8 to 5.4.4.10).
func writeLocation(w *writer, name string, l session.Location, kind locationKind) {
	if l.IsZero() {
		return
	}
	w.Open(name)
	switch kind {
	case n3gaLocation:
		w.Open("n3gaLocation")
		writeTAI(w, "n3gppTai", l.TAI)
	case eutraLocation:
		w.Open("eutraLocation")
		writeTAI(w, "tai", l.TAI)
		w.Open("ecgi")
		writePLMN(w, "plmnId", l.TAI.PLMN)
		w.Hex("eutraCellId", l.Cell, 7)
		w.Close()
		w.Flag("ignoreEcgi", l.Cell == 0)
		writeDateTime(w, "ueLocationTimestamp", l.Time)
	case nrLocation:
		w.Open("nrLocation")
		writeTAI(w, "tai", l.TAI)
		w.Open("ncgi")
		writePLMN(w, "plmnId", l.TAI.PLMN)
		w.Hex("nrCellId", l.Cell, 9)
		w.Close()
		w.Flag("ignoreNcgi", l.Cell == 0)
		writeDateTime(w, "ueLocationTimestamp", l.Time)
	}
	w.Close()
	w.Close()
}

// location keeps a sound TAI beside a faulty cell or time.
func location(v value) (l session.Location) {
	heeded := func(ignore value) bool { return absent(ignore) || ignore.Raw() == "false" }
	at := v.Get("nrLocation")
	if l.TAI = tai(at.Get("tai")); l.TAI.IsZero() {
		at = v.Get("eutraLocation")
		if l.TAI = tai(at.Get("tai")); l.TAI.IsZero() || !heeded(at.Get("ignoreTai")) {
			return session.Location{TAI: tai(v.Get("n3gaLocation").Get("n3gppTai"))}
		}
	} else if heeded(at.Get("ignoreNcgi")) {
		l.Cell, _ = identity(at.Get("ncgi").Get("nrCellId"), 36)
	}
	if l.Time = dateTime(at.Get("ueLocationTimestamp")); l.Validate() != nil {
		l.Time = time.Time{}
	}
	return l
}

// access takes an unknown name for absent.
func (r *reader) access(v value) (a session.Access) {
	if name := r.text(v); name == "" || a.UnmarshalText([]byte(name)) != nil {
		return 0
	}
	return a
}

func validateAccess(a session.Access) error {
	if a == 0 {
		return nil
	}
	return a.Validate()
}
