package scenario

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pdusm/pdusm/session"
)

// args holds the words of a line that are still to be read. It keeps the first error, so a parser reads
// on without checking, and its action is thrown away.
type args struct {
	*scope
	words []string
	err   error
	// subject is the session that the line is about, if it is about one.
	subject session.ID
}

func (a *args) fail(format string, values ...any) { a.check(fmt.Errorf(format, values...)) }

func (a *args) check(err error) {
	if a.err == nil {
		a.err = err
	}
}

// wrong says that a word is not what it should be, and what is valid in its place.
func (a *args) wrong(what, word, valid string) {
	if word == "" {
		a.fail("missing %s; want %s", what, valid)
	} else {
		a.fail("wrong %s %s; want %s", what, quote(word), valid)
	}
}

func quote(word string) string {
	const longest = 48
	if runes := []rune(word); len(runes) > longest {
		word = string(runes[:longest]) + "..."
	}
	return strconv.Quote(word)
}

// next returns the next word, or "" at the end of the line.
func (a *args) next() string {
	if len(a.words) == 0 {
		return ""
	}
	word := a.words[0]
	a.words = a.words[1:]
	return word
}

// atNumber reports whether the next word is a number.
func (a *args) atNumber() bool {
	return len(a.words) > 0 && strings.Trim(a.words[0], "0123456789") == ""
}

// choose returns the value that has the word as its name, in any letter case.
func choose[T any](a *args, what, word string, values []T, name func(T) string) (chosen T) {
	for _, v := range values {
		if strings.EqualFold(name(v), word) {
			return v
		}
	}
	names := make([]string, len(values))
	for i, v := range values {
		names[i] = name(v)
	}
	a.wrong(what, word, "one of "+strings.Join(names, ", "))
	return chosen
}

func itself(s string) string { return s }

// second reports whether the word is the second of two choices.
func (a *args) second(what, word, first, second string) bool {
	return choose(a, what, word, []string{first, second}, itself) == second
}

func (a *args) number(what, word string, least, most int) int {
	n, err := strconv.Atoi(word)
	if err != nil || n < least || n > most {
		a.wrong(what, word, fmt.Sprintf("a number from %d to %d", least, most))
		return least
	}
	return n
}

func (a *args) duration(what, word string) time.Duration {
	d, err := time.ParseDuration(strings.ToLower(word))
	if err != nil || d < 0 || d > maxTime {
		a.wrong(what, word, "a time with its unit, such as 500ms, 4s, 2m or 1h30m, of 100 years at most")
		return 0
	}
	return d
}

// option is a flag such as "cancel", or a key such as "cause=" with the reader of its value.
type option struct {
	key  string
	read func(value string)
}

// options reads the rest of the line, in any order.
func (a *args) options(options ...option) {
	var seen []string
	for len(a.words) > 0 && a.err == nil {
		key, value, joined := strings.Cut(a.next(), "=")
		if joined {
			key += "="
		}
		o := choose(a, "option", key, options, func(o option) string { return o.key })
		if slices.Contains(seen, o.key) {
			a.fail("%s is given twice", o.key)
		}
		if seen = append(seen, o.key); a.err == nil {
			o.read(value)
		}
	}
}

func flag(name string, on *bool) option { return option{name, func(string) { *on = true }} }

func (a *args) toggle(name string, on *bool) option {
	return option{name + "=", func(v string) { *on = a.second(name, v, "off", "on") }}
}

func (a *args) span(name string, d *time.Duration) option {
	return option{name + "=", func(v string) { *d = a.duration(name, v) }}
}

// timer is a span for which the machines would take zero to mean their default.
func (a *args) timer(name string, d *time.Duration) option {
	return option{name + "=", func(v string) {
		if *d = a.duration(name, v); *d == 0 {
			a.wrong(name, v, "a time above zero")
		}
	}}
}

func integer[T ~int | ~uint8 | ~uint16](a *args, name string, n *T, least, most int) option {
	return option{name + "=", func(v string) { *n = T(a.number(name, v, least, most)) }}
}

func named[T fmt.Stringer](a *args, name string, value *T, values []T) option {
	return option{name + "=", func(v string) { *value = choose(a, name, v, values, T.String) }}
}
