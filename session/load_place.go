package session

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
)

// maxDepth is deeper than any of our documents. It bounds the work on other input.
const maxDepth = 10

// place is a value in a JSON document, with the text that makes it a document again in which it is
// the only value.
type place struct {
	path, key     string
	value         []byte
	before, after string
}

// narrow finds the value at fault, which encoding/json does not name: the innermost one that still
// fails when it is alone in the document.
func (p place) narrow(fails func(place) bool) place {
	for range maxDepth {
		child, ok := find(p.children(), fails)
		if !ok || fails(p.emptied()) { // then the container is wrong, not what it holds
			break
		}
		p = child
	}
	return p
}

// children returns the members or items of p in their order, repeated ones too.
func (p place) children() (children []place) {
	if !p.isObject() && !p.isList() {
		return nil
	}
	dec := json.NewDecoder(bytes.NewReader(p.value))
	_, err := dec.Token()
	for err == nil && dec.More() {
		child := place{path: p.path + "[" + strconv.Itoa(len(children)) + "]", before: p.before + "[", after: "]" + p.after}
		if p.isObject() {
			name, _ := dec.Token() // load has checked the syntax
			child.key, _ = name.(string)
			quoted, _ := json.Marshal(child.key)
			child.path, child.before, child.after = p.path+"."+child.key, p.before+"{"+string(quoted)+":", "}"+p.after
		}
		err = dec.Decode((*json.RawMessage)(&child.value))
		children = append(children, child)
	}
	return children
}

// emptied returns p, an object or a list, without its children.
func (p place) emptied() place {
	p.value = []byte{p.value[0], p.value[len(p.value)-1]}
	return p
}

// member returns the first member that has one of the names, in any letter case. Without one it is null.
func (p place) member(names ...string) place {
	if !p.isObject() {
		return place{}
	}
	child, _ := find(p.children(), func(c place) bool { return c.isNamed(names...) })
	return child
}

func (p place) isNamed(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, p.key) })
}

func (p place) isObject() bool { return bytes.HasPrefix(p.value, []byte("{")) }
func (p place) isList() bool   { return bytes.HasPrefix(p.value, []byte("[")) }
func (p place) isNull() bool   { return p.value == nil || string(p.value) == "null" }
func (p place) isFilled() bool { return !p.isNull() && string(p.value) != `""` }

func (p place) name() string { return strings.TrimPrefix(p.path, ".") }

// at says where err, which may be nil, was found.
func (p place) at(err error) error {
	if p.path == "" {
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
		err = check.Invalid("value", strings.Trim(string(p.value), `"`), "one that fits "+mismatch.Type.String())
	default: // an unknown member, or an address
		err = fmt.Errorf("%w value %.120s: %w", ErrInvalid, p.value, err)
	}
	return p.at(err)
}
