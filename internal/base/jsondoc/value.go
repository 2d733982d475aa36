package jsondoc

import (
	"encoding/json"
	"iter"
	"strings"
)

// Value is a value in a text that [Parse] has checked. The zero Value is one that is missing, and reads as null.
type Value struct {
	doc  *document
	at   int32
	kind Kind
}

// Kind is the type of a value.
type Kind uint8

// The types of JSON.
const (
	Null Kind = iota
	Bool
	Number
	String
	Array
	Object
)

// String returns the name of the type.
func (k Kind) String() string {
	return [...]string{"null", "bool", "number", "string", "array", "object"}[k]
}

// Kind returns the type of v.
func (v Value) Kind() Kind { return v.kind }

// valueAt returns the value of a node.
func (d *document) valueAt(i int32) Value {
	kind := Number
	switch d.text[d.nodes[i].value.from] {
	case 'n':
		kind = Null
	case 't', 'f':
		kind = Bool
	case '"':
		kind = String
	case '[':
		kind = Array
	case '{':
		kind = Object
	}
	return Value{d, i, kind}
}

// Raw returns v as it is written.
func (v Value) Raw() string {
	if v.doc == nil {
		return "null"
	}
	at := v.doc.nodes[v.at].value
	return v.doc.text[at.from:at.to]
}

// IsTrue reports whether v is true.
func (v Value) IsTrue() bool { return v.Raw() == "true" }

// Text returns the string that v is, or else "". It may be a slice of the whole text.
func (v Value) Text() string {
	if v.kind != String {
		return ""
	}
	return unquote(v.Raw())
}

func unquote(quoted string) string {
	if end := skipPlain(quoted, 1); end == len(quoted)-1 {
		return quoted[1:end]
	}
	var s string
	_ = json.Unmarshal([]byte(quoted), &s) // Parse has checked it
	return s
}

// Get returns the last member of that name, in any letter case. The name is ASCII. Only an object has members.
func (v Value) Get(name string) (member Value) {
	if v.kind != Object {
		return Value{}
	}
	nodes := v.doc.nodes
	for i, end := v.at+1, nodes[v.at].next; i < end; i = nodes[i].next {
		if n := &nodes[i]; int(n.name.to-n.name.from) == len(name) || n.oddName {
			if got := v.doc.name(n); got == name || strings.EqualFold(got, name) {
				member = v.doc.valueAt(i)
			}
		}
	}
	return member
}

func (d *document) name(n *node) string {
	if n.oddName {
		return unquote(d.text[n.name.from-1 : n.name.to+1])
	}
	return d.text[n.name.from:n.name.to]
}

// Members returns the names and values of v in their order, repeated ones too, if it is an object. A name may be
// a slice of the whole text.
func (v Value) Members() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		if v.kind != Object {
			return
		}
		nodes := v.doc.nodes
		for i, end := v.at+1, nodes[v.at].next; i < end; i = nodes[i].next {
			if !yield(v.doc.name(&nodes[i]), v.doc.valueAt(i)) {
				return
			}
		}
	}
}

// Items returns the elements of v, if it is an array.
func (v Value) Items() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		if v.Kind() != Array {
			return
		}
		s := v.Raw()
		for i := skipSpace(s, 1); i < len(s)-1; i = skipSpace(s, i+1) {
			item := &document{text: s}
			end, _ := item.index(node{}, i, 0)
			if i = skipSpace(s, end); !yield(item.valueAt(0)) {
				return
			}
		}
	}
}

// Pointer returns the names that lead to v, as in "/a/b", from the whole text or from the element of an array.
func (v Value) Pointer() (pointer string) {
	for i := int32(1); i <= v.at; {
		if n := &v.doc.nodes[i]; v.at < n.next {
			pointer, i = pointer+"/"+v.doc.name(n), i+1
		} else {
			i = n.next
		}
	}
	return pointer
}
