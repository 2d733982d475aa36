package jsondoc

import (
	"strings"
	"unicode/utf8"

	"github.com/pdusm/pdusm/internal/base/check"
)

// Merge writes the members of another object, where no inner object or array is open. It refuses a name that would stand
// twice, in any letter case, since readers differ on which of the two counts. After an error the Writer is of no use.
func (w *Writer) Merge(object []byte) error {
	other, err := Parse(string(object))
	if err != nil || other.Kind() != Object || !utf8.Valid(object) {
		return check.Invalid("text", check.Clip(string(object)), "a JSON object")
	}
	written, err := Parse(string(w.buf) + "}")
	if err != nil {
		return err
	}
	names := map[string]bool{}
	for name := range written.Members() {
		names[fold(name)] = true
	}
	for name, member := range other.Members() {
		if names[fold(name)] {
			return check.Invalid("member", check.Clip(name), "one that is not written already")
		}
		names[fold(name)] = true
		w.buf = append(append(appendQuoted(w.start(""), name), ':'), member.Raw()...)
	}
	return nil
}

// fold goes through upper case, since encoding/json also reads the long s as an s.
func fold(name string) string { return strings.ToLower(strings.ToUpper(name)) }
