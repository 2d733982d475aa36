package amf

import (
	"slices"
	"strings"
	"testing"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/paging"
)

// Each of these is the AMF's way to the network with one mistake in the glue.

// onePayload keeps one payload for the UE, instead of one for each Ref.
type onePayload struct {
	Network
	kept *flowtest.Payload
}

func (n *onePayload) Do(a paging.Action, payloads ...flowtest.Payload) {
	for i, p := range payloads {
		if n.kept == nil {
			n.kept = &p
		}
		payloads[i] = *n.kept
	}
	n.Network.Do(a, payloads...)
}

// noFailure tells no SMF that paging has failed.
type noFailure struct{ Network }

func (n noFailure) Send(r flowtest.Request) {
	if !strings.Contains(string(r.Message.Body), "n1n2MsgDataUri") {
		n.Network.Send(r)
	}
}

func TestPlantedFaults(t *testing.T) {
	for _, c := range []struct {
		fault          func(Network) Network
		scenario, want string
	}{
		{func(n Network) Network { return &onePayload{Network: n} },
			"amf/two-sessions-one-page", "the AMF delivers a payload for session 6 that no SMF has sent for it"},
		{func(n Network) Network { return noFailure{n} },
			"smf/paging-unanswered", "expect sent N1N2TransferFailure 1: wanted 1, got 0"},
	} {
		results, err := flowtest.Play(flowtest.Options{AMF: func(n *flowtest.AMFNetwork) flowtest.AMF { return New(c.fault(n)) }})
		if err != nil {
			t.Fatal(err)
		}
		got := results[slices.IndexFunc(results, func(r flowtest.Result) bool { return r.Name == c.scenario })].Failure
		if got == nil || !strings.Contains(got.Error(), c.want) {
			t.Errorf("want %q in: %v", c.want, got)
		}
	}
}

func TestNothingIsSkipped(t *testing.T) {
	results, err := flowtest.Play(flowtest.Options{AMF: func(n *flowtest.AMFNetwork) flowtest.AMF { return New(n) }})
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range results {
		if r.Skipped != nil || r.Omitted != nil {
			t.Errorf("%s: skipped: %v, omitted: %q", r.Name, r.Skipped, r.Omitted)
		}
	}
}
