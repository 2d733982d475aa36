package session

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
)

// What load does with an unknown member. In an operator's file it is a typing error; in a peer's
// data it comes from a later release.
const (
	refuseUnknown = true
	ignoreUnknown = false
)

// load decodes and validates a JSON document, which errors call what.
func load[T interface{ Validate() error }](what string, data []byte, strict bool) (T, error) {
	var none T
	var syntax *json.SyntaxError
	if errors.As(json.Unmarshal(bytes.TrimPrefix(data, []byte(byteOrderMark)), new(json.RawMessage)), &syntax) {
		line := 1 + bytes.Count(data[:min(int(syntax.Offset), len(data))], []byte("\n"))
		return none, fmt.Errorf("%s: %w JSON near line %d: %w", what, ErrInvalid, line, syntax)
	}
	decode := func(doc []byte) (v T, err error) {
		dec := json.NewDecoder(bytes.NewReader(doc))
		if strict {
			dec.DisallowUnknownFields()
		}
		err = dec.Decode(&v)
		return v, err
	}
	root := place{value: trimJSON(data)}
	v, err := decode(root.value)
	if err != nil {
		err = root.narrow(func(p place) bool {
			_, again := decode(slices.Concat([]byte(p.before), p.value, []byte(p.after)))
			return again != nil && again.Error() == err.Error()
		}).explain(err)
	} else {
		err = check.First(v.Validate(), root.keysOnce(maxKeyDepth))
	}
	if err != nil {
		return none, check.In(what, err)
	}
	return v, nil
}

const byteOrderMark = "\uFEFF"

func trimJSON(data []byte) []byte {
	return bytes.TrimSpace(bytes.TrimPrefix(data, []byte(byteOrderMark)))
}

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
	const maxDepth = 10 // deeper than any of our documents; it bounds the work on other input
	for range maxDepth {
		children, emptied := p.children()
		child, ok := find(children, fails)
		if !ok || fails(emptied) { // then the container is wrong, not what it holds
			break
		}
		p = child
	}
	return p
}

// children returns the members or items of p, and p without them.
func (p place) children() (children []place, emptied place) {
	var members map[string]json.RawMessage
	var items []json.RawMessage
	emptied = p
	if json.Unmarshal(p.value, &members) == nil {
		emptied.value = []byte("{}")
		for _, name := range slices.Sorted(maps.Keys(members)) {
			quoted, _ := json.Marshal(name) // a string always encodes
			children = append(children, place{
				path: p.path + "." + name, key: name, value: members[name],
				before: p.before + "{" + string(quoted) + ":", after: "}" + p.after,
			})
		}
	} else if json.Unmarshal(p.value, &items) == nil {
		emptied.value = []byte("[]")
		for i, item := range items {
			children = append(children, place{
				path: p.path + "[" + strconv.Itoa(i) + "]", value: item,
				before: p.before + "[", after: "]" + p.after,
			})
		}
	}
	return children, emptied
}

// maxKeyDepth is how deep the objects with a DNN or a slice for a key lie, at most.
const maxKeyDepth = 2

// keysOnce refuses two spellings of one DNN or slice among the keys of an object. They would decode
// to one entry, and the other would be lost.
func (p place) keysOnce(depth int) error {
	children, _ := p.children()
	switch {
	case strings.HasSuffix(p.path, ".dnnConfigurations"):
		return distinct(p.name(), children, func(c place) DNN { d, _ := ParseDNN(c.key); return d })
	case p.path == ".subscribedSnssaiInfos":
		return distinct(p.name(), children, func(c place) SNSSAI { s, _ := ParseSNSSAI(c.key); return s })
	case depth == 0:
		return nil
	}
	for _, child := range children {
		if err := child.keysOnce(depth - 1); err != nil {
			return err
		}
	}
	return nil
}

func (p place) name() string { return strings.TrimPrefix(p.path, ".") }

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
	if p.path == "" {
		return err
	}
	return check.In(p.name(), err)
}
