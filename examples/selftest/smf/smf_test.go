package smf

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/pdusm/pdusm/flowtest"
)

func TestSMF(t *testing.T) {
	flowtest.Run(t, flowtest.Options{SMF: func(net *flowtest.SMFNetwork) flowtest.SMF { return New(net) }, Walks: 50})
}

// TS 23.502 4.3.3.2 step 11. It is the host that takes the deletion to the other leg.
func TestADeletionThatTheUEDoesNotAnswerStandsOnBothLegs(t *testing.T) {
	flowtest.Run(t, flowtest.Options{SMF: func(net *flowtest.SMFNetwork) flowtest.SMF { return New(net) }, Scenarios: fstest.MapFS{
		"both-legs.txt": {Data: []byte(`session 5 multi-access flows=1:9:8,2:5:2
			an-release 3gpp
			an-release non-3gpp
			ue silent
			modify 5 remove=2 add=3:5:2
			wait 6m
			expect flows 5 1
			ue answers
			expect sound`)},
	}})
}

func TestNothingIsSkipped(t *testing.T) {
	for _, r := range play(t, func(net *flowtest.SMFNetwork) flowtest.SMF { return New(net) }, 0) {
		if r.Skipped != nil || r.Omitted != nil {
			t.Errorf("%s: skipped: %v, omitted: %q", r.Name, r.Skipped, r.Omitted)
		}
	}
}

// withoutNegotiation has every optional interface but those for establishment and always-on.
type withoutNegotiation struct {
	*SMF
	Create, SetAlwaysOn struct{} // these hide the methods
}

func TestOnlyWhatNeedsAnInterfaceIsSkippedWithoutIt(t *testing.T) {
	for name, r := range play(t, func(net *flowtest.SMFNetwork) flowtest.SMF { return withoutNegotiation{SMF: New(net)} }, 20) {
		needsOne := strings.HasPrefix(name, "establishment/") || strings.HasPrefix(name, "always-on/")
		if r.Failure != nil || needsOne != (r.Skipped != nil) {
			t.Errorf("%s: failure: %v, skipped: %v", name, r.Failure, r.Skipped)
		}
	}
}

// bytesOnly hides every optional interface.
type bytesOnly struct{ flowtest.SMF }

func TestByBytesAlone(t *testing.T) {
	results := play(t, func(net *flowtest.SMFNetwork) flowtest.SMF { return bytesOnly{New(net)} }, 20)
	for _, r := range results {
		if r.Failure != nil {
			t.Errorf("%s: %v", r.Name, r.Failure)
		}
	}
	for name, want := range map[string]string{
		"smf/host-commands":           "the SMF has no method",
		"basic/signalling-idle":       "the SMF has no method Signal",
		"basic/buffer-without-notify": "config: the SMF has no method Configure",
	} {
		wantText(t, results[name].Skipped, want)
	}
	if r := results["basic/downlink-idle"]; r.Skipped != nil || len(r.Omitted) == 0 {
		t.Errorf("want a verdict without the lines that ask for the state, got %+v", r)
	}
}
