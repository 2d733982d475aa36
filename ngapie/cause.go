package ngapie

import (
	"math"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// causeRoots holds the number of causes that precede the "..." of each group (TS 38.413 9.3.1.2).
var causeRoots = [...]uint{
	session.GroupRadioNetwork: 45,
	session.GroupTransport:    2,
	session.GroupNAS:          4,
	session.GroupProtocol:     7,
	session.GroupMisc:         6,
}

// The alternatives of a Cause, numbered like session.NGAPGroup: the groups, then choice-Extensions.
const (
	firstGroup = uint(session.GroupRadioNetwork)
	otherGroup = uint(len(causeRoots))
)

func checkCause(c session.NGAPCause) error {
	if c == 0 {
		return check.Invalid("cause", c, "an NGAP cause")
	}
	return c.Validate()
}

func writeCause(w *per.Writer, c session.NGAPCause) {
	w.Int(uint(c.Group()), firstGroup, otherGroup)
	w.Enum(uint(c.Value()), causeRoots[c.Group()])
}

// readCause never returns the absent cause, so that a failure always has one.
func readCause(r *per.Reader) session.NGAPCause {
	r.Field("cause")
	group := r.Int(firstGroup, otherGroup)
	if group == otherGroup {
		skipIE(r)
		return session.NGAPUnspecified
	}
	value := r.Enum(causeRoots[group])
	if value > math.MaxUint8 {
		return session.NGAPUnspecified
	}
	return session.NGAPGroup(group).Cause(uint8(value))
}

// causeTransfer is the codec of a transfer of which only the cause counts.
type causeTransfer struct {
	name        string
	diagnostics bool // optional Criticality Diagnostics follow the cause
}

func (c causeTransfer) append(dst []byte, cause session.NGAPCause) ([]byte, error) {
	if err := checkCause(cause); err != nil {
		return dst, in(c.name, err)
	}
	w := per.NewWriter(dst)
	if c.diagnostics {
		w.Sequence(false, noExtensions)
	} else {
		w.Sequence(noExtensions)
	}
	writeCause(&w, cause)
	return w.Bytes(), nil
}

func (c causeTransfer) parse(data []byte) (cause session.NGAPCause, err error) {
	r := per.NewReader(data)
	s := begin(&r, "preamble", 1+per.Index(c.diagnostics))
	cause = readCause(&r)
	if c.diagnostics && s.Next() {
		skipDiagnostics(&r)
	}
	end(&r, s)
	err = finish(&r, c.name, &cause)
	return cause, err
}

func (c causeTransfer) line(cause session.NGAPCause) string {
	return line{}.with(true, "cause", cause).of(c.name)
}

// skipDiagnostics passes over Criticality Diagnostics (TS 38.413 9.3.1.3).
func skipDiagnostics(r *per.Reader) {
	const field = "criticality diagnostics"
	s := begin(r, field, 5)
	for _, hi := range [...]uint{255, 2, 2} { // procedure code, triggering message, criticality
		if s.Next() {
			r.Int(0, hi)
		}
	}
	if s.Next() {
		for n := r.Int(1, maxErrors); n > 0 && r.OK(); n-- {
			item := begin(r, field, 1)
			r.Int(0, 2)      // criticality
			r.Int(0, maxIEs) // ID
			r.Enum(2)        // type of error
			end(r, item)
		}
	}
	end(r, s)
}
