package sbimsg

import (
	"strconv"
	"strings"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/jsondoc"
	"github.com/pdusm/pdusm/session"
)

// A parser reads a member in one of two ways. If a decision rests on it, a method of reader does, and records
// its fault. Otherwise a function or a method of the value does, and takes a faulty one for absent.
type (
	value  = jsondoc.Value
	writer = jsondoc.Writer
)

// absent reports whether a member is missing, null or the empty string.
func absent(v value) bool { return v.Kind() == jsondoc.Null || v.Raw() == `""` }

// is reports whether a member is of the given kind. One of another kind is a fault, unless it is absent.
func (r *reader) is(kind jsondoc.Kind, v value) bool {
	if absent(v) {
		return false
	}
	if v.Kind() != kind {
		r.refuse(optionalIncorrect, v.Pointer(), "unexpected "+v.Kind().String())
	}
	return v.Kind() == kind
}

// check records err, which may be nil, as the fault of a member.
func (r *reader) check(v value, err error) {
	if err != nil {
		r.refuse(optionalIncorrect, v.Pointer(), err.Error())
	}
}

// object returns v, whose members are missing if it is none.
func (r *reader) object(v value) value {
	r.is(jsondoc.Object, v)
	return v
}

// text returns a slice of the whole JSON, so a string that goes to the host is cloned.
func (r *reader) text(v value) string {
	if r.is(jsondoc.String, v) {
		return v.Text()
	}
	return ""
}

func (r *reader) flag(v value) bool { return r.is(jsondoc.Bool, v) && v.IsTrue() }

func (r *reader) octet(v value) uint8 {
	if !r.is(jsondoc.Number, v) {
		return 0
	}
	n, ok := octet(v)
	if !ok {
		r.check(v, check.Invalid("number", v.Raw(), "0 to 255"))
	}
	return n
}

// octet takes a missing member for 0.
func octet(v value) (n uint8, ok bool) {
	if v.Kind() == jsondoc.Null {
		return 0, true
	}
	wide, err := strconv.ParseUint(v.Raw(), 10, 8)
	return uint8(wide), err == nil
}

// integer takes a missing member for 0.
func integer(v value) (n int64, ok bool) {
	if v.Kind() == jsondoc.Null {
		return 0, true
	}
	n, err := strconv.ParseInt(v.Raw(), 10, 64)
	return n, err == nil
}

func (r *reader) id(v value) (id session.ID) {
	if !absent(v) {
		r.check(v, id.UnmarshalJSON([]byte(v.Raw())))
	}
	return id
}

func (r *reader) nfID(v value) (id session.NFID) {
	if text := r.text(v); text != "" {
		r.check(v, id.UnmarshalText([]byte(text)))
	}
	return id
}

func writeNFID(w *writer, name string, id session.NFID) {
	if !id.IsZero() {
		w.Text(name, id.String())
	}
}

// dateTime reads DateTime (TS 29.571 5.2.2), in UTC.
func dateTime(v value) time.Time {
	if absent(v) {
		return time.Time{}
	}
	t, _ := time.Parse(time.RFC3339, v.Text()) // zero after an error
	return t.UTC()
}

func writeDateTime(w *writer, name string, t time.Time) {
	if !t.IsZero() {
		w.Text(name, t.UTC().Format(time.RFC3339Nano))
	}
}

// enumeration is one of those in package session, whose values count from 1.
type enumeration interface {
	~uint8
	String() string
	Validate() error
}

// nameOf returns the name of v, or "" for zero.
func nameOf[T enumeration](v T) string {
	if v == 0 {
		return ""
	}
	return v.String()
}

// named returns the value that has the given name. An unknown name gives zero, since the enumerations of the
// service-based interfaces grow with each release.
func named[T enumeration](name string) T {
	for v := T(1); name != "" && v.Validate() == nil; v++ {
		if known := v.String(); known == name || strings.EqualFold(known, name) {
			return v
		}
	}
	return 0
}

// n2Named is named for a container, whose unknown kinds are not the same as none.
func n2Named(name string) session.N2Type {
	if t := named[session.N2Type](name); t != 0 || name == "" {
		return t
	}
	return session.N2Other
}
