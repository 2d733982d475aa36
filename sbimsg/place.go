package sbimsg

import (
	"fmt"
	"strconv"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// GUAMI identifies an AMF to the access network (TS 23.003 2.10.1). The zero GUAMI is absent.
type GUAMI struct {
	PLMN  session.PLMN
	AMFID uint32 // 24 bits: the region, the set and the pointer
}

// The types of TS 29.571 that say where a UE is and who serves it. They hold plain strings, since some
// peers write an object of empty strings for one that is absent.
type (
	plmnData struct {
		MCC string `json:"mcc"`
		MNC string `json:"mnc"`
	}
	taiData struct {
		PLMN plmnData `json:"plmnId"`
		TAC  string   `json:"tac"`
	}
	guamiData struct {
		PLMN  plmnData `json:"plmnId"`
		AMFID string   `json:"amfId"`
	}
	ncgiData struct {
		PLMN plmnData `json:"plmnId"`
		Cell string   `json:"nrCellId"`
	}
	locationData struct {
		NR struct {
			TAI        taiData  `json:"tai"`
			NCGI       ncgiData `json:"ncgi"`
			IgnoreNCGI bool     `json:"ignoreNcgi,omitempty"`
		} `json:"nrLocation,omitzero"`
		EUTRA struct {
			TAI       taiData `json:"tai"`
			IgnoreTAI bool    `json:"ignoreTai"`
		} `json:"eutraLocation,omitzero"`
		Non3GPP struct {
			TAI taiData `json:"n3gppTai"`
		} `json:"n3gaLocation,omitzero"`
	}
)

func plmnOf(p session.PLMN) plmnData { return plmnData{p.MCC(), p.MNC()} }

func (r *reader) plmn(at string, d plmnData) session.PLMN {
	if d == (plmnData{}) {
		return session.PLMN{}
	}
	p, err := session.ParsePLMN(d.MCC + "-" + d.MNC)
	r.check(at, err)
	return p
}

func taiOf(t session.TAI) taiData { return taiData{plmnOf(t.PLMN), fmt.Sprintf("%06X", t.TAC)} }

func (r *reader) tai(at string, d taiData) session.TAI {
	if d == (taiData{}) {
		return session.TAI{}
	}
	t, err := session.ParseTAI(d.PLMN.MCC + "-" + d.PLMN.MNC + "-" + d.TAC)
	r.check(at, err)
	return t
}

// hex reads an identity of so many bits. The empty one is zero.
func (r *reader) hex(at, digits string, bits int) uint64 {
	if digits == "" {
		return 0
	}
	n, err := strconv.ParseUint(digits, 16, bits)
	if err != nil {
		r.check(at, check.Invalid("identity", digits, fmt.Sprintf("%d hex digits", bits/4)))
	}
	return n
}

func (g GUAMI) validate() error {
	if g != (GUAMI{}) && (g.PLMN.IsZero() || g.AMFID >= 1<<24) {
		return check.Invalid("GUAMI", g, "a PLMN and an AMF ID of at most 24 bits")
	}
	return nil
}

func guamiOf(g GUAMI) member[guamiData] {
	return member[guamiData]{value: guamiData{plmnOf(g.PLMN), fmt.Sprintf("%06X", g.AMFID)}, present: g != GUAMI{}}
}

func (r *reader) guami(m member[guamiData]) GUAMI {
	d := get(r, "/guami", m)
	g := GUAMI{r.plmn("/guami/plmnId", d.PLMN), uint32(r.hex("/guami/amfId", d.AMFID, 24))}
	r.check("/guami", g.validate())
	return g
}

func locationOf(l session.Location, access session.Access) member[locationData] {
	var d locationData
	switch {
	case l.IsZero():
	case l.Cell == 0 && access == session.AccessNon3GPP:
		d.Non3GPP.TAI = taiOf(l.TAI)
	default:
		// The schema demands a cell, also where none is known.
		d.NR.TAI, d.NR.IgnoreNCGI = taiOf(l.TAI), l.Cell == 0
		d.NR.NCGI = ncgiData{plmnOf(l.TAI.PLMN), fmt.Sprintf("%09X", l.Cell)}
	}
	return optional(d)
}

func (r *reader) location(m member[locationData]) (l session.Location) {
	switch d := get(r, "/ueLocation", m); {
	case d.NR.TAI != taiData{}:
		l.TAI = r.tai("/ueLocation/nrLocation/tai", d.NR.TAI)
		if !d.NR.IgnoreNCGI {
			l.Cell = r.hex("/ueLocation/nrLocation/ncgi/nrCellId", d.NR.NCGI.Cell, 36)
		}
	case d.EUTRA.TAI != taiData{} && !d.EUTRA.IgnoreTAI:
		l.TAI = r.tai("/ueLocation/eutraLocation/tai", d.EUTRA.TAI)
	default:
		l.TAI = r.tai("/ueLocation/n3gaLocation/n3gppTai", d.Non3GPP.TAI)
	}
	return l
}

// accessOf returns the AccessType of TS 29.571, which is not what Access.String gives.
func accessOf(a session.Access) member[string] {
	name, err := a.MarshalText()
	return member[string]{value: string(name), present: a != 0 && err == nil}
}

func validateAccess(a session.Access) error {
	if a == 0 {
		return nil
	}
	return a.Validate()
}
