package compat_test

import (
	"bufio"
	"compress/gzip"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// everyQuestion yields every Situation and Policy of 95de090, in the order of its decisions.gz.
func everyQuestion() iter.Seq2[paging.Situation, paging.Policy] {
	return func(yield func(paging.Situation, paging.Policy) bool) {
		for n := range 3 * 3 * 3 * 6 << 11 {
			digit := func(base int) int { d := n % base; n /= base; return d }
			bit := func() bool { return digit(2) == 1 }
			s := paging.Situation{
				On3GPP: paging.CM(digit(3)), OnNon3GPP: paging.CM(digit(3)), Access: session.Access(digit(3)),
				Content: paging.Content(digit(6) + 1), SeparateAMFs: bit(), MultiAccess: bit(), SkipIfIdle: bit(),
				NonAllowedArea: bit(), MICO: bit(), Dozing: bit(), Restricted: bit(), Voice: bit(), Immovable: bit(),
			}
			if !yield(s, paging.Policy{NotifyOverNon3GPP: bit(), Async: bit()}) {
				return
			}
		}
	}
}

// decisionLine returns the numbers in the fields of the decision, or the error.
func decisionLine(s paging.Situation, p paging.Policy) string {
	d, err := paging.Decide(s, p)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprintf("%d %d %d %d %d", d.Verdict, d.Over, d.For, d.Status, d.Cause)
}

func TestDecideAnswersAsItsReleaseDid(t *testing.T) {
	file, err := os.Open(filepath.Join(corpus, "95de090", "decisions.gz"))
	require.NoError(t, err)
	defer func() { require.NoError(t, file.Close()) }()
	text, err := gzip.NewReader(file)
	require.NoError(t, err)

	recorded := bufio.NewScanner(text)
	for s, p := range everyQuestion() {
		require.True(t, recorded.Scan(), "the record ends early: %v", recorded.Err())
		if got := decisionLine(s, p); got != recorded.Text() {
			t.Fatalf("%+v %+v: want %s, got %s", s, p, recorded.Text(), got)
		}
	}
	require.False(t, recorded.Scan(), "the record has further lines")
}
