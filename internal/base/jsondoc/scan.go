// Package jsondoc reads and writes JSON member by member, without reflection. It takes the same texts as
// encoding/json, matches names in any letter case as that does, and leaves escapes to it.
package jsondoc

import (
	"fmt"
	"math"
	"strings"
)

// maxDepth is the limit of encoding/json.
const maxDepth = 10_000

// document is a text, and an index of one value in it and of all the members that lead down from that value.
// What stands in an array is indexed when it is asked for.
type document struct {
	text  string
	nodes []node // in the order of the text, so the members of an object follow it
}

type node struct {
	name, value span
	next        int32 // the node after this one and its members
	oddName     bool  // the name has an escape, or more than ASCII
}

type span struct{ from, to int32 }

// Parse checks a text and returns its value. Time and memory are linear in its length.
func Parse(text string) (Value, error) {
	if len(text) > math.MaxInt32 {
		return Value{}, fmt.Errorf("too long at %d bytes", len(text))
	}
	// A member has a colon, and takes five bytes or more.
	d := &document{text, make([]node, 0, 1+min(strings.Count(text, ":"), len(text)/5))}
	end, ok := d.index(node{}, skipSpace(text, 0), 0)
	if end = skipSpace(text, end); !ok || end < len(text) {
		return Value{}, fmt.Errorf("cannot go on at byte %d", end)
	}
	return d.valueAt(0), nil
}

// index adds n, whose value starts at i, and its members. Like the functions below it returns where the value
// ends, or where its fault is.
func (d *document) index(n node, i, depth int) (end int, ok bool) {
	at := len(d.nodes)
	d.nodes = append(d.nodes, n)
	end, ok = d.value(i, depth, true)
	d.nodes[at].value, d.nodes[at].next = span{int32(i), int32(end)}, int32(len(d.nodes))
	return end, ok
}

func (d *document) value(i, depth int, indexed bool) (end int, ok bool) {
	switch s := d.text; byteAt(s, i) {
	case '"':
		end, _, ok = scanString(s, i)
		return end, ok
	case '{':
		return d.object(i, depth+1, indexed)
	case '[':
		return d.array(i, depth+1)
	case 't':
		return scanWord(s, i, "true")
	case 'f':
		return scanWord(s, i, "false")
	case 'n':
		return scanWord(s, i, "null")
	default:
		return scanNumber(s, i)
	}
}

func (d *document) object(i, depth int, indexed bool) (end int, ok bool) {
	s := d.text
	if depth > maxDepth {
		return i, false
	}
	if i = skipSpace(s, i+1); byteAt(s, i) == '}' {
		return i + 1, true
	}
	for byteAt(s, i) == '"' {
		nameEnd, odd, ok := scanString(s, i)
		n := node{name: span{int32(i + 1), int32(nameEnd - 1)}, oddName: odd}
		if i = skipSpace(s, nameEnd); !ok || byteAt(s, i) != ':' {
			break
		}
		if i = skipSpace(s, i+1); indexed {
			i, ok = d.index(n, i, depth)
		} else {
			i, ok = d.value(i, depth, false)
		}
		if i = skipSpace(s, i); ok && byteAt(s, i) == '}' {
			return i + 1, true
		}
		if !ok || byteAt(s, i) != ',' {
			break
		}
		i = skipSpace(s, i+1)
	}
	return i, false
}

func (d *document) array(i, depth int) (end int, ok bool) {
	s := d.text
	if depth > maxDepth {
		return i, false
	}
	if i = skipSpace(s, i+1); byteAt(s, i) == ']' {
		return i + 1, true
	}
	for {
		i, ok = d.value(i, depth, false)
		if i = skipSpace(s, i); ok && byteAt(s, i) == ']' {
			return i + 1, true
		}
		if !ok || byteAt(s, i) != ',' {
			return i, false
		}
		i = skipSpace(s, i+1)
	}
}
