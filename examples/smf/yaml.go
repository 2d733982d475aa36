package main

import (
	"bytes"
	"encoding"
	"errors"
	"fmt"
	"io"
	"reflect"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/pdusm/pdusm/internal/base/check"
)

// source fills a struct from a YAML file, and remembers the line of each setting. The decoder of package
// yaml gives no line for a value that its type refuses, or that a later check does.
type source struct {
	name  string
	lines map[string]int // by a path such as "sessions[0].dnn"
}

// errorf returns an error about a setting. For one that is absent it names the line of its parent.
func (s *source) errorf(path, format string, args ...any) error {
	at := path
	for at != "" && s.lines[at] == 0 {
		at = at[:max(0, strings.LastIndexAny(at, ".["))]
	}
	if path != "" {
		path = check.Clip(path) + ": "
	}
	return fmt.Errorf("%s:%d: %s%w", s.name, max(1, s.lines[at]), path, fmt.Errorf(format, args...))
}

func (s *source) decode(data []byte, into *config) error {
	docs, err := documents(data)
	switch {
	case err != nil:
		return s.syntaxError(data, err)
	case len(docs) == 0:
		return s.errorf("", "the file has no settings")
	case len(docs) > 1:
		return fmt.Errorf("%s:%d: want one YAML document, not several", s.name, docs[1].Line)
	}
	s.lines = map[string]int{}
	return s.value(docs[0].Content[0], reflect.ValueOf(into).Elem(), "")
}

// documents returns those that are not empty.
func documents(data []byte) (docs []*yaml.Node, _ error) {
	for dec := yaml.NewDecoder(bytes.NewReader(data)); ; {
		doc := new(yaml.Node)
		switch err := dec.Decode(doc); {
		case errors.Is(err, io.EOF):
			return docs, nil
		case err != nil:
			return nil, err
		case doc.Content[0].Tag != "!!null":
			docs = append(docs, doc)
		}
	}
}

var yamlPrefix = regexp.MustCompile(`^yaml: (line \d+: )?`)

// syntaxError names the line with which the file begins to give err. Package yaml itself names the start
// of the enclosing block, or no line.
func (s *source) syntaxError(data []byte, err error) error {
	lines := slices.Collect(bytes.Lines(data))
	line := sort.Search(len(lines), func(n int) bool {
		_, early := documents(bytes.Join(lines[:n], nil))
		return early != nil && early.Error() == err.Error()
	})
	return fmt.Errorf("%s:%d: not valid YAML: %s", s.name, line, check.Clip(yamlPrefix.ReplaceAllString(err.Error(), "")))
}

func (s *source) value(n *yaml.Node, v reflect.Value, path string) error {
	if n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	_, isText := v.Addr().Interface().(encoding.TextUnmarshaler)
	switch {
	case v.Kind() == reflect.Struct && !isText:
		return s.mapping(n, v, path)
	case v.Kind() == reflect.Slice:
		return s.list(n, v, path)
	case n.Kind != yaml.ScalarNode || n.Value == "":
		return s.errorf(path, "want a single value")
	}
	if err := scalar(n, v); err != nil {
		return s.errorf(path, "%w", err)
	}
	return nil
}

func (s *source) mapping(n *yaml.Node, v reflect.Value, path string) error {
	var names, required []string // the tagged fields come first, so names[i] is that of field i
	for i := 0; i < v.NumField() && v.Type().Field(i).Tag != ""; i++ {
		name, must := strings.CutSuffix(v.Type().Field(i).Tag.Get("yaml"), ",required")
		if names = append(names, name); must {
			required = append(required, name)
		}
	}
	if n.Kind != yaml.MappingNode {
		return s.errorf(path, "want settings such as %s", strings.Join(names, ", "))
	}
	child := func(name string) string { return strings.TrimPrefix(path+"."+name, ".") }
	for pair := range slices.Chunk(n.Content, 2) {
		key, value := pair[0], pair[1]
		at, field := child(key.Value), slices.Index(names, key.Value)
		first := s.lines[at]
		s.lines[at] = key.Line
		switch {
		case field < 0:
			return s.errorf(at, "unknown setting; want one of %s", strings.Join(names, ", "))
		case first != 0:
			return s.errorf(at, "set already in line %d", first)
		case value.Tag == "!!null" && v.Field(field).Kind() == reflect.Bool:
			return s.errorf(at, "want true or false") // a bare "notify:" may well mean yes
		case value.Tag != "!!null":
			if err := s.value(value, v.Field(field), at); err != nil {
				return err
			}
		}
	}
	for _, name := range required {
		if v.Field(slices.Index(names, name)).IsZero() {
			return s.errorf(child(name), "needs a value")
		}
	}
	return nil
}

func (s *source) list(n *yaml.Node, v reflect.Value, path string) error {
	if n.Kind != yaml.SequenceNode {
		return s.errorf(path, "want a list")
	}
	for i, item := range n.Content {
		at := fmt.Sprintf("%s[%d]", path, i)
		s.lines[at] = item.Line
		v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
		if err := s.value(item, v.Index(i), at); err != nil {
			return err
		}
	}
	return nil
}

// scalar reads a value as it is written, so that YAML makes no octal or float of a number. No number
// may be zero, which stands for an absent setting.
func scalar(n *yaml.Node, v reflect.Value) (err error) {
	switch p := v.Addr().Interface().(type) {
	case encoding.TextUnmarshaler:
		return p.UnmarshalText([]byte(n.Value))
	case *string:
		*p = n.Value
	case *bool:
		if n.Decode(p) != nil {
			return fmt.Errorf("got %q, want true or false, without quotes", n.Value)
		}
	case *time.Duration:
		if *p, err = time.ParseDuration(n.Value); err != nil || *p < 10*time.Millisecond || *p > 10*time.Minute {
			return fmt.Errorf("got %q, want a time from 10ms to 10m, such as 5s", n.Value)
		}
	default:
		number, err := strconv.ParseUint(n.Value, 10, 8)
		if err != nil || number == 0 {
			return fmt.Errorf("got %q, want a whole number from 1 to 255", n.Value)
		}
		v.SetUint(number)
	}
	return nil
}
