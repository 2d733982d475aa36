package session

import (
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/jsondoc"
)

// maxDepth is deeper than any of our documents. It bounds the work on other input.
const maxDepth = 10

// place is a value in a JSON document. It points to its parent and holds no path, since a copy of a long name in
// each of many values would take memory in the square of the document's size.
type place struct {
	value  jsondoc.Value
	parent *place // nil for the whole document, and for a member that is missing
	key    string // in an object
	index  int    // in a list
}

// narrow finds the value at fault, which encoding/json does not name: the innermost one that still
// fails when it is alone in the document.
func (p place) narrow(fails func(doc string) bool) place {
	var before, after string // what makes a document of a value in p's place
	for range maxDepth {
		if !p.isObject() && !p.isList() {
			break
		}
		text := p.value.Raw()
		open, end := before+text[:1], text[len(text)-1:]+after
		if fails(open + end) { // then the container is wrong, not what it holds
			break
		}
		child, ok := p.firstChild(func(c place) bool { return fails(open + c.label() + c.value.Raw() + end) })
		if !ok {
			break
		}
		p, before, after = child, open+child.label(), end
		if len(p.key) > check.MaxQuoted { // it is no name of ours, and each value below would be tried with a copy
			break
		}
	}
	return p
}

// label returns what stands before p's value in its parent.
func (p place) label() string {
	if p.parent.isList() {
		return ""
	}
	quoted, _ := json.Marshal(p.key) // a string never fails
	return string(quoted) + ":"
}

// children yields the members or items of p in their order, repeated ones too.
func (p place) children() iter.Seq[place] {
	return func(yield func(place) bool) {
		for key, value := range p.value.Members() {
			// A key may become a DNN, which must not keep the whole document in memory.
			if !yield(place{value: value, parent: &p, key: strings.Clone(key)}) {
				return
			}
		}
		index := 0
		for value := range p.value.Items() {
			if !yield(place{value: value, parent: &p, index: index}) {
				return
			}
			index++
		}
	}
}

func (p place) firstChild(matches func(place) bool) (place, bool) {
	for child := range p.children() {
		if matches(child) {
			return child, true
		}
	}
	return place{}, false
}

func (p place) hasChild(matches func(place) bool) bool {
	_, ok := p.firstChild(matches)
	return ok
}

// member returns the first member that has one of the names, in any letter case. Without one it is null.
func (p place) member(names ...string) place {
	if !p.isObject() {
		return place{}
	}
	child, _ := p.firstChild(func(c place) bool { return c.isNamed(names...) })
	return child
}

func (p place) isNamed(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, p.key) })
}

func (p place) isObject() bool { return p.value.Kind() == jsondoc.Object }
func (p place) isList() bool   { return p.value.Kind() == jsondoc.Array }
func (p place) isNull() bool   { return p.value.Kind() == jsondoc.Null }
func (p place) isFilled() bool { return !p.isNull() && p.value.Raw() != `""` }

// name returns the path to p, as in "profiles[0].dnn", with each long name clipped.
func (p place) name() string {
	switch {
	case p.parent == nil:
		return ""
	case p.parent.isList():
		return p.parent.name() + "[" + strconv.Itoa(p.index) + "]"
	case p.parent.parent == nil:
		return check.Clip(p.key)
	}
	return p.parent.name() + "." + check.Clip(p.key)
}

// at says where err, which may be nil, was found.
func (p place) at(err error) error {
	if err == nil || p.parent == nil {
		return err
	}
	return check.In(p.name(), err)
}

// explain puts the place into err, and the value where err lacks it.
func (p place) explain(err error) error {
	var mismatch *json.UnmarshalTypeError
	switch {
	case errors.Is(err, ErrInvalid):
	case errors.As(err, &mismatch):
		err = check.Invalid("value", strings.Trim(p.value.Raw(), `"`), "one that fits "+mismatch.Type.String())
	default: // an unknown member, or an address; either error quotes its input in full
		err = fmt.Errorf("%w value %s: %.240s", ErrInvalid, check.Clip(p.value.Raw()), err.Error())
	}
	return p.at(err)
}
