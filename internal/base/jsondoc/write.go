package jsondoc

import (
	"encoding/json"
	"strconv"
)

// Writer writes one object. A member's name is written as it is given, and is "" for an element of an array.
type Writer struct{ buf []byte }

// NewWriter starts an object, with room for so many bytes.
func NewWriter(room int) Writer { return Writer{append(make([]byte, 0, room), '{')} }

// Finish ends the object and returns it.
func (w *Writer) Finish() []byte { return append(w.buf, '}') }

// start returns the text up to where the member's value goes.
func (w *Writer) start(name string) []byte {
	b := w.buf
	if last := b[len(b)-1]; last != '{' && last != '[' {
		b = append(b, ',')
	}
	if name == "" {
		return b
	}
	return append(append(append(b, '"'), name...), '"', ':')
}

// Open starts an object, whose members follow until Close.
func (w *Writer) Open(name string) { w.buf = append(w.start(name), '{') }

// Close ends an object.
func (w *Writer) Close() { w.buf = append(w.buf, '}') }

// OpenArray starts an array, whose elements follow until CloseArray.
func (w *Writer) OpenArray(name string) { w.buf = append(w.start(name), '[') }

// CloseArray ends an array.
func (w *Writer) CloseArray() { w.buf = append(w.buf, ']') }

// Text writes a string, unless it is empty.
func (w *Writer) Text(name, s string) {
	if s != "" {
		w.buf = appendQuoted(w.start(name), s)
	}
}

func appendQuoted(b []byte, s string) []byte {
	if skipPlain(s, 0) == len(s) {
		return append(append(append(b, '"'), s...), '"')
	}
	quoted, _ := json.Marshal(string([]byte(s))) // never fails; the copy lets s stay on the caller's stack
	return append(b, quoted...)
}

// Hex writes a string of so many hex digits.
func (w *Writer) Hex(name string, n uint64, digits int) {
	b := append(w.start(name), '"')
	for shift := 4 * (digits - 1); shift >= 0; shift -= 4 {
		b = append(b, "0123456789ABCDEF"[n>>shift&15])
	}
	w.buf = append(b, '"')
}

// Bool writes true or false.
func (w *Writer) Bool(name string, b bool) { w.buf = strconv.AppendBool(w.start(name), b) }

// Flag writes true, or nothing.
func (w *Writer) Flag(name string, set bool) {
	if set {
		w.Bool(name, true)
	}
}

// Int writes a number.
func (w *Writer) Int(name string, n int64) { w.buf = strconv.AppendInt(w.start(name), n, 10) }

// Nonzero writes a number, unless it is zero.
func (w *Writer) Nonzero(name string, n int64) {
	if n != 0 {
		w.Int(name, n)
	}
}
