package compat_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
)

// maxSteps is more than any machine needs to come to rest.
const maxSteps = 2000

const corpus = "../../../testdata/releases"

// record is a line of the corpus. V holds what the accessors of the release gave.
type record[V any] struct {
	Shows    []string
	Now      time.Time
	Snapshot []byte
	View     V
	Owed     []session.Ref // what the machine has yet to answer or free
	N4       session.Token // of the modification in flight
}

// releases are the folders of the corpus, oldest first.
var releases = []string{"319fa2e", "95de090"}

// traits lists by release what the snapshots must show that those of earlier releases could not.
type traits map[string]string

// eachRecord tests every record in the file of every release, which must show all the traits up to its own.
func eachRecord[V any](t *testing.T, file string, want traits, test func(*testing.T, record[V])) {
	var wanted []string
	for _, release := range releases {
		shown := map[string]bool{}
		for i, r := range recordsOf[V](t, release, file) {
			for _, trait := range r.Shows {
				shown[trait] = true
			}
			t.Run(fmt.Sprintf("%s:%d", release, i+1), func(t *testing.T) {
				t.Log(r.Shows)
				test(t, r)
			})
		}
		wanted = append(wanted, strings.Fields(want[release])...)
		for _, trait := range wanted {
			assert.True(t, shown[trait], "no snapshot of %s shows %s", release, trait)
		}
	}
}

func recordsOf[V any](t *testing.T, release, file string) (records []record[V]) {
	data, err := os.ReadFile(filepath.Join(corpus, release, file))
	require.NoError(t, err)
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.DisallowUnknownFields()
	for dec.More() {
		var r record[V]
		require.NoError(t, dec.Decode(&r))
		records = append(records, r)
	}
	return records
}

func TestEveryReleaseIsListed(t *testing.T) {
	folders, err := fs.Glob(os.DirFS(corpus), "[0-9a-f]*")
	require.NoError(t, err)
	assert.ElementsMatch(t, releases, folders)
}

// isWhole requires that the accessors of the restored machine give the recorded view.
func (r record[V]) isWhole(t *testing.T, view V) {
	t.Helper()
	if diff := cmp.Diff(r.View, view, cmpopts.EquateEmpty(), cmp.Exporter(func(reflect.Type) bool { return true })); diff != "" {
		t.Fatalf("accessors (-recorded +restored):\n%s", diff)
	}
}

// debts are the references that a machine has yet to answer or free.
type debts map[session.Ref]int

func debtsOf(refs []session.Ref) debts {
	d := debts{}
	for _, ref := range refs {
		d[ref]++
	}
	return d
}

func (d debts) pay(t *testing.T, ref session.Ref) {
	t.Helper()
	require.Contains(t, d, ref, "an answer that nobody waits for")
	if d[ref]--; d[ref] == 0 {
		delete(d, ref)
	}
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

func (r record[V]) shows(trait string) bool { return slices.Contains(r.Shows, trait) }
