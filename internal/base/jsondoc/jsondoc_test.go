package jsondoc_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/base/jsondoc"
)

// agree holds a value against what encoding/json makes of its text.
func agree(t *testing.T, v jsondoc.Value, depth int) {
	var members map[string]json.RawMessage
	var items []json.RawMessage
	var text string
	for kind, into := range map[jsondoc.Kind]any{
		jsondoc.Object: &members, jsondoc.Array: &items, jsondoc.String: &text, jsondoc.Bool: new(bool),
	} {
		require.Equal(t, v.Kind() == kind || v.Kind() == jsondoc.Null, json.Unmarshal([]byte(v.Raw()), into) == nil)
	}
	require.Equal(t, text, v.Text())
	below := slices.Collect(v.Items())
	require.Len(t, below, len(items))
	for i, item := range below {
		require.Equal(t, string(items[i]), item.Raw())
	}
	for name := range members {
		if strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII }) {
			continue
		}
		var alike []string
		for other, raw := range members {
			if strings.EqualFold(name, other) {
				alike = append(alike, string(raw))
			}
		}
		require.Contains(t, alike, v.Get(name).Raw())
		below = append(below, v.Get(name))
	}
	if depth < 4 {
		for _, v := range below {
			agree(t, v, depth+1)
		}
	}
}

func FuzzAgreesWithEncodingJSON(f *testing.F) {
	for _, text := range []string{
		``, ` {} `, `[ ]`, `{"a":{"b":[1, {"c":null} ,"x" ],"B":true},"":false}`, `{"\u0061\n":"\ud83d\ude00é<\/"}`,
		`-0.5e+10`, `01`, `1.`, `1e`, `-`, `"\u12"`, `"\x"`, "\"\x01\"", "\"\xff\"", `"a`, `"\`, `{"a"}`, `{"a":}`, `{"a":1,}`,
		`[1,]`, `[1 2]`, `{"a":1 "b":2}`, `{}}`, `tru`, "{}\x00", `[{"a":tru}]`,
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		v, err := jsondoc.Parse(text)
		require.Equal(t, json.Valid([]byte(text)), err == nil)
		agree(t, v, 0)

		want := []byte(`{}`)
		if text != "" {
			want, _ = json.Marshal(map[string]string{"s": text})
		}
		w := jsondoc.NewWriter(0)
		w.Text("s", text)
		require.Equal(t, string(want), string(w.Finish()))
	})
}

func TestDepthIsLimitedAsInEncodingJSON(t *testing.T) {
	for open, end := range map[string]string{`[`: `]`, `{"a":`: `}`} {
		for depth, valid := range map[int]bool{10_000: true, 10_001: false} {
			text := strings.Repeat(open, depth) + "0" + strings.Repeat(end, depth)
			_, err := jsondoc.Parse(text)
			assert.Equal(t, valid, err == nil)
			assert.Equal(t, valid, json.Valid([]byte(text)))
		}
	}
}

func TestGet(t *testing.T) {
	v, err := jsondoc.Parse(`{"a":{"x":1},"list":[{"b":2}],"A":{"y":{},"\u0062":{"ſ":true}}}`)
	require.NoError(t, err)
	assert.True(t, v.Get("a").Get("B").Get("s").IsTrue())
	assert.Equal(t, "/A/b/ſ", v.Get("a").Get("B").Get("s").Pointer())
	for _, missing := range []jsondoc.Value{v.Get("b"), v.Get("a").Get("x"), v.Get("list").Get("b"), v.Get("c").Get("d")} {
		assert.Zero(t, missing)
		assert.Equal(t, jsondoc.Null, missing.Kind())
	}
}

func TestMembers(t *testing.T) {
	v, err := jsondoc.Parse(`{"a":{"x":1},"list":[{"b":2}],"\u0061":null}`)
	require.NoError(t, err)
	var got []string
	for name, member := range v.Members() {
		got = append(got, name+"="+member.Raw())
	}
	assert.Equal(t, []string{`a={"x":1}`, `list=[{"b":2}]`, `a=null`}, got)
	for range v.Get("list").Members() {
		t.Error("an array has a member")
	}
}

func TestWriter(t *testing.T) {
	w := jsondoc.NewWriter(0)
	w.Flag("no", false)
	w.Nonzero("none", 0)
	w.OpenArray("a")
	w.Int("", 0)
	w.Open("")
	w.Hex("h", 0x2a, 3)
	w.Bool("b", false)
	w.Close()
	w.CloseArray()
	w.Flag("yes", true)
	w.Nonzero("n", -1)
	assert.Equal(t, `{"a":[0,{"h":"02A","b":false}],"yes":true,"n":-1}`, string(w.Finish()))
}
