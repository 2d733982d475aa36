package flowtest_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/flowtest"
)

func lazy(*flowtest.SMFNetwork) flowtest.SMF { return lazySMF{} }

func files(texts map[string]string) fstest.MapFS {
	fsys := fstest.MapFS{"README.md": {Data: []byte("no scenario")}}
	for name, text := range texts {
		fsys[name+".txt"] = &fstest.MapFile{Data: []byte(text)}
	}
	return fsys
}

func playOne(t *testing.T, smf func(*flowtest.SMFNetwork) flowtest.SMF, text string) flowtest.Result {
	t.Helper()
	results, err := flowtest.Play(flowtest.Options{SMF: smf, Scenarios: files(map[string]string{"one": text})})
	require.NoError(t, err)
	require.Len(t, results, 1)
	return results[0]
}

// The subtests are seen as a user sees them, in a process of their own, since some of them fail.
func TestRunReportsEachVerdict(t *testing.T) {
	const passes, fails = "session 5\ndownlink 5\nexpect delivered 5 1\n", "session 5\nan-release 3gpp\nexpect sound\n"
	if os.Getenv("FLOWTEST_CHILD") != "" {
		flowtest.Run(t, flowtest.Options{SMF: lazy, Scenarios: files(map[string]string{
			"a/passes": passes, "fails": fails, "known": fails, "mended": passes,
			"partly": passes + "expect state 5 activated", "blind": "session 5\nexpect state 5 activated",
			"command": passes + "sleep 5", "fails-first": fails + "sleep 5", "setting": "config guard=1s\n" + passes,
			"amf-setting": "config pages=2\n" + passes, "hasty": passes + "expire smf 5", "ladn": "session 5 ladn",
		}), KnownFailures: map[string]string{"known": "it is lazy", "mended": "it was lazy", "command": "who knows"}})
		return
	}
	child := exec.Command(os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), "FLOWTEST_CHILD=1")
	out, err := child.CombinedOutput()
	require.Error(t, err)
	for name, verdict := range map[string]string{
		"a/passes": "PASS", "fails": "FAIL", "known": "SKIP", "mended": "FAIL", "partly": "PASS", "partly/omitted": "SKIP",
		"blind": "SKIP", "command": "SKIP", "fails-first": "FAIL", "setting": "SKIP", "amf-setting": "PASS", "hasty": "SKIP", "ladn": "SKIP",
	} {
		assert.Contains(t, string(out), fmt.Sprintf("--- %s: %s/%s (", verdict, t.Name(), name))
	}
	for _, text := range []string{"UEContextRelease", "fails.txt:3: expect sound: wanted", "take it out of KnownFailures", "it is lazy"} {
		assert.Contains(t, string(out), text)
	}
}

func TestWrongOptionsAreRefused(t *testing.T) {
	for want, opts := range map[string]flowtest.Options{
		"set either":         {},
		"Options.SMF or":     {SMF: lazy, AMF: func(*flowtest.AMFNetwork) flowtest.AMF { return nil }},
		"Walks is -1":        {SMF: lazy, Walks: -1},
		"no .txt file":       {SMF: lazy, Scenarios: files(nil)},
		"bad.txt:2":          {SMF: lazy, Scenarios: files(map[string]string{"bad": "session 5\nfly"})},
		`failure "nonesuch"`: {SMF: lazy, KnownFailures: map[string]string{"nonesuch": ""}},
	} {
		_, err := flowtest.Play(opts)
		assert.ErrorContains(t, err, want)
	}
}

// serving is an SMF that does one thing for each request.
type serving struct {
	lazySMF
	serve func(flowtest.Request) error
}

func (s serving) Serve(r flowtest.Request) error { return s.serve(r) }

func TestMisbehaviourIsNamed(t *testing.T) {
	type network = *flowtest.SMFNetwork
	post := func(uri string) func(network, flowtest.Request) error {
		return func(n network, _ flowtest.Request) error {
			n.Send(flowtest.Request{Method: "POST", URI: uri})
			return nil
		}
	}
	n4 := func(datagram ...byte) func(network, flowtest.Request) error {
		return func(n network, _ flowtest.Request) error {
			n.SendN4(datagram)
			return nil
		}
	}
	for want, do := range map[string]func(network, flowtest.Request) error{
		"/modify: no database": func(network, flowtest.Request) error { return errors.New("no database") },
		"run_test.go":          func(network, flowtest.Request) error { panic("its stack is shown") },
		"answers one UpdateSMContext twice": func(_ network, r flowtest.Request) error {
			return errors.Join(lazySMF{}.Serve(r), lazySMF{}.Serve(r))
		},
		"which no AMF serves":              post("http://amf1.example/nowhere"),
		"the SMF's N1N2MessageTransfer: 4": post("http://amf1.example/namf-comm/v1/ue-contexts/imsi-001010000000001/n1-n2-messages"),
		"which is not PFCP":                n4(1),
		"Apply Action: wanted one of DROP, FORW and BUFF": n4(0x21, 52, 0, 29, 0, 0, 0, 0, 0, 0, 0xf0, 5, 0, 0, 1, 0,
			0, 10, 0, 13, 0, 108, 0, 4, 0, 0, 0, 1, 0, 44, 0, 1, 3),
		"which no report has had": n4(0x21, 57, 0, 17, 0, 0, 0, 0, 0, 0, 0xf0, 5, 0, 0, 9, 0, 0, 19, 0, 1, 1),
	} {
		r := playOne(t, func(n network) flowtest.SMF {
			return serving{serve: func(r flowtest.Request) error { return do(n, r) }}
		}, "session 5\nan-release 3gpp")
		assert.ErrorContains(t, r.Failure, want, want)
	}
}

func TestAReleaseWithoutProofIsSeenInTheBytes(t *testing.T) {
	r := playOne(t, func(n *flowtest.SMFNetwork) flowtest.SMF {
		return serving{serve: func(r flowtest.Request) error {
			n.SendN4([]byte{0x21, 54, 0, 12, 0, 0, 0, 0, 0, 0, 0xf0, 5, 0, 0, 1, 0}) // Session Deletion Request
			return lazySMF{}.Serve(r)
		}}
	}, "session 5\nan-release 3gpp\nexpect kept")
	assert.ErrorContains(t, r.Failure, "the SMF releases session 5 as lost, though no peer has lost it")
}

func TestClausesOnlySkipsTheWalks(t *testing.T) {
	results, err := flowtest.Play(flowtest.Options{SMF: lazy, Scenarios: files(nil), Walks: 1, ClausesOnly: true})
	require.NoError(t, err)
	require.Len(t, results, 1)
	assert.NoError(t, results[0].Failure)
	assert.ErrorContains(t, results[0].Skipped, "the library's choice")
}

func TestAnOrderOfMessagesThatIsAChoiceIsNotHeldAgainstAHost(t *testing.T) {
	const steering = "session 5\npause\nan-release 3gpp\ndeliver UEContextRelease\ndeliver UpdateSMContext\ndeliver SessionModification"
	assert.ErrorContains(t, playOne(t, lazy, steering).Failure, "wanted 1 SessionModification under way, got 0")

	r := playOne(t, lazy, steering+" # choice\nexpect delivered 5 9\nexpect kept")
	assert.NoError(t, r.Failure)
	assert.Len(t, r.Omitted, 1)
	assert.ErrorContains(t, playOne(t, lazy, steering+" # choice\nexpect sound").Failure, "the UPF forwards QFI 1")
}

func TestAHostWithoutAnInactivityTimerGetsNoReport(t *testing.T) {
	assert.ErrorContains(t, playOne(t, lazy, "session 5\ninactivity 5\nexpect upf 5 buffer+notify").Skipped, "no inactivity timer at the UPF")
}

type closing struct {
	lazySMF
	open *int
	err  error
}

func (c closing) Close() error {
	*c.open--
	return c.err
}

func TestEveryHostIsClosed(t *testing.T) {
	var open, made int
	var failure error
	smf := func(*flowtest.SMFNetwork) flowtest.SMF {
		open++
		made++
		return closing{open: &open, err: failure}
	}
	_, err := flowtest.Play(flowtest.Options{SMF: smf, Walks: 3})
	require.NoError(t, err)
	assert.Positive(t, made)
	assert.Zero(t, open)

	failure = errors.New("a socket is left")
	assert.ErrorIs(t, playOne(t, smf, "session 5").Failure, failure)
}

func TestTheLibraryDoesNotLinkIt(t *testing.T) {
	list := exec.Command("go", "list", "-deps", ".", "./session", "./alwayson", "./upcnx", "./paging", "./pfcpmsg", "./ngapie", "./sbimsg", "./driver")
	list.Dir = ".."
	out, err := list.Output()
	require.NoError(t, err)
	require.Contains(t, string(out), "pdusm/upcnx\n")
	assert.NotRegexp(t, `(?m)/flowtest$|/internal/lab/|/testdata$|^testing$`, string(out))
}
