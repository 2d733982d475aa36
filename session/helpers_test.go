package session_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func errorOf[T any](_ T, err error) error { return err }

func dnn(s string) session.DNN      { return must(session.ParseDNN(s)) }
func slice(s string) session.SNSSAI { return must(session.ParseSNSSAI(s)) }
func tai(s string) session.TAI      { return must(session.ParseTAI(s)) }

func dnns(names ...string) (list []session.DNN) {
	for _, name := range names {
		list = append(list, dnn(name))
	}
	return list
}

// subsets returns every subset of all, the empty one first.
func subsets[T any](all ...T) [][]T {
	sets := make([][]T, 1<<len(all))
	for bits := range sets {
		for i, v := range all {
			if bits>>i&1 == 1 {
				sets[bits] = append(sets[bits], v)
			}
		}
	}
	return sets
}

// switches returns every setting of n booleans.
func switches(n int) [][]bool {
	settings := make([][]bool, 1<<n)
	for bits := range settings {
		for i := range n {
			settings[bits] = append(settings[bits], bits>>i&1 == 1)
		}
	}
	return settings
}

// invalid checks that err refuses invalid input, and has each of the words.
func invalid(t *testing.T, err error, words ...string) {
	t.Helper()
	require.ErrorIs(t, err, session.ErrInvalid, "want an error with %q", words)
	for _, word := range words {
		assert.ErrorContains(t, err, word)
	}
}

func rejected(t *testing.T, err error) session.Reject {
	t.Helper()
	var reject *session.Reject
	require.ErrorAs(t, err, &reject)
	assert.NotErrorIs(t, err, session.ErrInvalid)
	assert.NotEmpty(t, reject.Reason)
	assert.NotContains(t, reject.Reason, "%!")
	return *reject
}

// The causes are numbers in the tests, so that the constants are checked too.

func rejectedMM(t *testing.T, err error, cause session.MMCause) session.Reject {
	t.Helper()
	reject := rejected(t, err)
	assert.Equal(t, cause, reject.MM, reject.Reason)
	assert.Zero(t, reject.SM)
	assert.Zero(t, reject.Problem)
	return reject
}

func rejectedSM(t *testing.T, err error, cause session.SMCause, problem string) session.Reject {
	t.Helper()
	reject := rejected(t, err)
	assert.Equal(t, cause, reject.SM, reject.Reason)
	assert.Equal(t, problem, reject.Problem.String(), reject.Reason)
	assert.Zero(t, reject.MM)
	return reject
}

func validSession() session.Session {
	return session.Session{
		ID: 5, Access: session.Access3GPP, SNSSAI: slice("1"), DNN: dnn("internet"), Type: session.IPv4,
		SSCMode: session.SSCMode1, Flows: []session.Flow{{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}},
	}
}
