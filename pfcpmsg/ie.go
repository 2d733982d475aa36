package pfcpmsg

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/wmnsk/go-pfcp/ie"

	"github.com/pdusm/pdusm/internal/base/check"
)

// The format of an IE (TS 29.244 8.1.1).
const (
	ieHeaderLen     = 4
	enterpriseIDLen = 2
)

// maxDepth limits the nesting of grouped IEs, since go-pfcp's work grows with the square of it. Real
// messages stay far below.
const maxDepth = 8

// checkIEs refuses b unless it is a row of whole IEs, and so is each group in it. depth counts the
// groups around b.
func checkIEs(b []byte, depth int) error {
	if depth > maxDepth {
		return check.Invalid("nesting", depth, fmt.Sprint(maxDepth, " levels at most"))
	}
	for len(b) > 0 {
		if len(b) < ieHeaderLen {
			return short("IE header", len(b), ieHeaderLen)
		}
		i := ie.IE{Type: binary.BigEndian.Uint16(b), Length: binary.BigEndian.Uint16(b[2:])}
		b = b[ieHeaderLen:]
		if err := checkIE(&i, b, depth); err != nil {
			return check.In(ieName(i.Type), err)
		}
		b = b[i.Length:]
	}
	return nil
}

// checkIE checks the IE whose header is i, and whose value starts b.
func checkIE(i *ie.IE, b []byte, depth int) error {
	start, end := 0, int(i.Length)
	if i.IsVendorSpecific() {
		start = enterpriseIDLen
	}
	switch {
	case end > len(b):
		return check.Invalid("length", end, fmt.Sprintf("at most the %d octets that follow", len(b)))
	case end < start:
		return short("Enterprise ID", end, start)
	case i.IsGrouped():
		return checkIEs(b[start:end], depth+1)
	}
	return nil
}

// ieNames holds the IEs that this package reads.
var ieNames = map[uint16]string{
	ie.Cause:                          "Cause",
	ie.ReportType:                     "Report Type",
	ie.DownlinkDataReport:             "Downlink Data Report",
	ie.PDRID:                          "PDR ID",
	ie.DownlinkDataServiceInformation: "Downlink Data Service Information",
	ie.DataStatus:                     "Data Status",
	ie.ErrorIndicationReport:          "Error Indication Report",
	ie.CreatedPDR:                     "Created PDR",
	ie.FTEID:                          "F-TEID",
}

func ieName(typ uint16) string {
	if name, ok := ieNames[typ]; ok {
		return name
	}
	return fmt.Sprint("IE ", typ)
}

// members returns the IEs of a group, whether it was parsed or built by hand.
func members(g *ie.IE) ([]*ie.IE, error) {
	switch {
	case g == nil:
		return nil, missing("IE")
	case slices.Contains(g.ChildIEs, nil):
		return nil, missing("member")
	case len(g.ChildIEs) > 0:
		return g.ChildIEs, nil
	}
	if err := checkIEs(g.Payload, 1); err != nil {
		return nil, err
	}
	return ie.ParseMultiIEs(g.Payload)
}

// value returns the value of an IE that must have n octets. It may have more, from a later release (TS
// 29.244 8.1.2).
func value(field string, i *ie.IE, n int) ([]byte, error) {
	if i == nil {
		return nil, missing(field)
	}
	if len(i.Payload) < n {
		return nil, short(field, len(i.Payload), n)
	}
	return i.Payload, nil
}

func missing(field string) error {
	return fmt.Errorf("%w %s: it is missing", check.ErrInvalid, field)
}

func short(field string, have, want int) error {
	return check.Invalid(field+" length", have, fmt.Sprint(want, " or more"))
}
