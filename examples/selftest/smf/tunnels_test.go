package smf

import (
	"slices"
	"testing"
	"testing/fstest"

	"github.com/pdusm/pdusm/flowtest"
)

// The built-in scenarios that need UseDataForwarding, and those that need UseDualConnectivity.
var (
	forwardingScenarios = []string{
		"tunnels/cancel-removes-forwarding", "tunnels/completion-never-comes", "tunnels/direct-forwarding", "tunnels/direct-from-a-split",
		"tunnels/forwarding-not-possible", "tunnels/indirect-forwarding", "tunnels/release-during-forwarding",
		"tunnels/second-handover-during-timer", "tunnels/split-target-forwards-indirectly", "tunnels/timer-waits-for-the-switch",
		"tunnels/upf-refuses-forwarding", "tunnels/upf-silent-on-forwarding",
	}
	splitScenarios = []string{
		"tunnels/direct-from-a-split", "tunnels/new-flow-on-second-tunnel", "tunnels/only-named-flows-move", "tunnels/second-tunnel-fails",
		"tunnels/split-and-merge", "tunnels/split-at-activation", "tunnels/split-target-forwards-indirectly", "tunnels/xn-from-a-split",
	}
)

// The fields of these hide the methods.
type (
	withoutForwarding struct {
		*SMF
		UseDataForwarding struct{}
	}
	withoutSplits struct {
		*SMF
		UseDualConnectivity struct{}
	}
	withoutEither struct {
		*SMF
		UseDataForwarding, UseDualConnectivity struct{}
	}
)

func TestOnlyWhatNeedsForwardingOrSplitsIsSkippedWithoutThem(t *testing.T) {
	type network = *flowtest.SMFNetwork
	for name, c := range map[string]struct {
		smf     func(network) flowtest.SMF
		skipped []string
	}{
		"no forwarding": {func(n network) flowtest.SMF { return withoutForwarding{SMF: New(n)} }, forwardingScenarios},
		"no splits":     {func(n network) flowtest.SMF { return withoutSplits{SMF: New(n)} }, splitScenarios},
		"neither":       {func(n network) flowtest.SMF { return withoutEither{SMF: New(n)} }, slices.Concat(forwardingScenarios, splitScenarios)},
	} {
		t.Run(name, func(t *testing.T) {
			for _, r := range play(t, c.smf, 20) {
				if r.Failure != nil || slices.Contains(c.skipped, r.Name) != (r.Skipped != nil) {
					t.Errorf("%s: failure: %v, skipped: %v", r.Name, r.Failure, r.Skipped)
				}
			}
		})
	}
}

// These are the host's part, which no built-in scenario reaches. The UPF fails an SMF that creates a rule twice, or that gives a
// repeat other bytes.
func TestTheRulesOfANewFlow(t *testing.T) {
	const splitsLater = `
		wait 5m
		downlink 5
		wait 1m
		expect flows 5 1,3
		gnb splits 5 3
		expect tunnels 5 2
		downlink 5 qfi=3
		expect delivered 5 2
		expect sound`
	flowtest.Run(t, flowtest.Options{SMF: func(net *flowtest.SMFNetwork) flowtest.SMF { return New(net) }, Scenarios: fstest.MapFS{
		"refused.txt": {Data: []byte(`session 5
			upf rejects
			modify 5 add=3:7:4` + splitsLater)},
		"repeated.txt": {Data: []byte(`session 5
			lose SessionModificationResponse
			modify 5 add=3:7:4` + splitsLater)},
		"comes-back.txt": {Data: []byte(`session 5
			modify 5 add=3:7:4
			modify 5 remove=3
			modify 5 add=3:7:4` + splitsLater)},
		"while-idle.txt": {Data: []byte(`session 5
			an-release 3gpp
			modify 5 add=3:7:4` + splitsLater)},
		"multi-access.txt": {Data: []byte(`session 5 multi-access
			modify 5 add=3:7:4
			gnb splits 5 3
			expect sound`)},
	}})
}

// TS 23.527 5.3.2.1
func TestAnErrorIndicationForAFurtherTunnelReachesItsLeg(t *testing.T) {
	flowtest.Run(t, flowtest.Options{SMF: func(net *flowtest.SMFNetwork) flowtest.SMF { return New(net) }, Scenarios: fstest.MapFS{
		"multi-access.txt": {Data: []byte(`session 5 multi-access flows=1:9:8,2:7:4
			gnb splits 5 2
			hold ResourceRelease
			error-indication 5 qfi=2
			expect sent ResourceRelease 1
			expect upf 5 forward leg=non-3gpp
			release ResourceRelease
			expect sent ResourceSetup 1
			expect sound`)},
	}})
}
