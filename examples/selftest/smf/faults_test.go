package smf

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// Each of these is the SMF, or its way to the network, with one mistake in the glue.

// ownSEID addresses the UPF by the SMF's own SEID.
type ownSEID struct{ *SMF }

func (s ownSEID) Establish(given flowtest.Session) (flowtest.Handles, error) {
	given.SEID = localSEID(given.ID)
	return s.SMF.Establish(given)
}

// noAcknowledge never answers a report.
type noAcknowledge struct{ Network }

func (n noAcknowledge) SendN4(datagram []byte) {
	if datagram[1] != message.MsgTypeSessionReportResponse {
		n.Network.SendN4(datagram)
	}
}

// noTimer arms no timer.
type noTimer struct{ *SMF }

func (noTimer) Deadline() (time.Time, bool) { return time.Time{}, false }

// staleAMF looks the AMF up once.
type staleAMF struct {
	Network
	first session.NFID
}

func (n *staleAMF) APIRoot(amf session.NFID) string {
	if n.first.IsZero() {
		n.first = amf
	}
	return n.Network.APIRoot(n.first)
}

// noReply leaves a deactivation without its response.
type noReply struct{ *SMF }

func (s noReply) Serve(r flowtest.Request) error {
	if bytes.Contains(r.Message.Body, []byte("DEACTIVATED")) {
		r.Reply = func(sbimsg.Message) error { return nil }
	}
	return s.SMF.Serve(r)
}

// wrongFAR updates another FAR than the downlink's.
type wrongFAR struct{ *SMF }

func (s wrongFAR) Establish(given flowtest.Session) (flowtest.Handles, error) {
	h, err := s.SMF.Establish(given)
	s.session(given.ID).legs[0].n4.FARs[0]++
	return h, err
}

// silentAboutAlwaysOn takes a change of the profile for one of the session, and tells the UE nothing.
type silentAboutAlwaysOn struct{ *SMF }

func (s silentAboutAlwaysOn) SetAlwaysOn(id session.ID, enabled bool) error {
	s.session(id).alwaysOn.Establish(alwayson.NoRequest, alwayson.Policy{Enabled: enabled}, nil)
	return s.SMF.SetAlwaysOn(id, enabled)
}

// forgetsNewFlows gives no rules to a flow that a modification adds.
type forgetsNewFlows struct{ *SMF }

func (s forgetsNewFlows) Modify(id session.ID, changes upcnx.Changes) error {
	for _, f := range changes.Flows {
		s.session(id).legs[0].n4.FARFlows[uint32(f.QFI)] = f.QFI
	}
	return s.SMF.Modify(id, changes)
}

// ignoresSplits has the method, and leaves the setting off.
type ignoresSplits struct{ *SMF }

func (ignoresSplits) UseDualConnectivity() error { return nil }

// movesAllFlows has every flow follow the default one when that leaves its tunnel.
var movesAllFlows = edits{modification: func(_ uint64, ies []*ie.IE) []*ie.IE {
	parameters, _ := ies[0].UpdateForwardingParameters()
	if !slices.ContainsFunc(parameters, (*ie.IE).HasSNDEM) {
		return ies
	}
	return replaceIEs(ies, ie.UpdateForwardingParameters, func(*ie.IE) *ie.IE { return ie.NewUpdateForwardingParameters(parameters...) })
}}

// keepsForwardingRules sends an empty modification in place of a removal.
var keepsForwardingRules = edits{modification: func(_ uint64, ies []*ie.IE) []*ie.IE {
	return slices.DeleteFunc(ies, func(i *ie.IE) bool { return i.Type == ie.RemovePDR || i.Type == ie.RemoveFAR })
}}

// switchesToForwardingEnd points the downlink at the target's end for forwarded data.
func switchesToForwardingEnd(net *flowtest.SMFNetwork) flowtest.SMF {
	var end *ie.IE
	return edits{modification: func(_ uint64, ies []*ie.IE) []*ie.IE {
		return replaceIEs(ies, ie.OuterHeaderCreation, func(i *ie.IE) *ie.IE {
			if ies[0].Type == ie.CreatePDR {
				end = i
			}
			return cmp.Or(end, i)
		})
	}}.smf(net)
}

func TestPlantedFaults(t *testing.T) {
	type network = *flowtest.SMFNetwork
	for name, c := range map[string]struct {
		smf      func(network) flowtest.SMF
		scenario string
		want     []string
	}{
		"own SEID": {func(n network) flowtest.SMF { return ownSEID{New(n)} },
			"session 5\nan-release 3gpp",
			[]string{"fault.txt:2: an-release 3gpp: the SMF sends a PFCP request with SEID 0xabc05, which the UPF has given to no session"}},
		"no acknowledgement": {func(n network) flowtest.SMF { return New(noAcknowledge{n}) },
			"session 5\nan-release 3gpp\ndownlink 5\nexpect sound",
			[]string{"fault.txt:4: expect sound", "sends no SessionReportResponse"}},
		"no timer": {func(n network) flowtest.SMF { return noTimer{New(n)} },
			"session 5\nlose SessionModification\nan-release 3gpp\nwait 11s\nexpect sent SessionModification 2",
			[]string{"fault.txt:5: expect sent SessionModification 2: wanted 2, got 1", "(lost)"}},
		"stale AMF": {func(n network) flowtest.SMF { return New(&staleAMF{Network: n}) },
			"session 5\nan-release 3gpp\ndownlink 5\nan-release 3gpp\namf-change\ndownlink 5\nexpect delivered 5 2",
			[]string{"fault.txt:7: expect delivered 5 2: wanted 2, got 1", "to a former AMF"}},
		"always-on without a word": {func(n network) flowtest.SMF { return silentAboutAlwaysOn{New(n)} },
			"session 5\nprofile 5 always-on=on\nmodify 5\nexpect sound",
			[]string{"session 5: the SMF has always-on on, but the UE off"}},
		"no rules for a new flow": {func(n network) flowtest.SMF { return forgetsNewFlows{New(n)} },
			"session 5\ngnb splits 5 3 next\nmodify 5 add=3:7:4\nexpect sound",
			[]string{"the UPF forwards QFI 3 to 192.0.2.10/0x15, but the AN holds"}},
		"all flows moved by an indication": {movesAllFlows.smf,
			"session 5 flows=1:9:8,2:7:4\ngnb splits 5 2\ngnb moves-tunnel 5\nexpect sound",
			[]string{"the UPF forwards QFI 2 to 192.0.2.10", "but the AN holds 192.0.2.12"}},
		"a split that is confirmed and not made": {func(n network) flowtest.SMF { return ignoresSplits{New(n)} },
			"session 5 flows=1:9:8,2:7:4\ngnb splits 5 2",
			[]string{"it confirms QFI 2 on", "but the UPF has it on 192.0.2.10/0x15"}},
		"forwarding rules never removed": {keepsForwardingRules.smf,
			"config indirect-forwarding=2s\nsession 5\nhandover n2 indirect\nexpect sound",
			[]string{"the UPF keeps FAR 100 for indirect forwarding"}},
		"downlink to the forwarding end": {switchesToForwardingEnd,
			"config indirect-forwarding=2s\nsession 5\nhandover n2 indirect",
			[]string{"Outer Header Creation: wanted the AN's tunnel, 192.0.2.11/0x25, got 192.0.2.11/"}},
		"no reply, by bytes alone": {func(n network) flowtest.SMF { return bytesOnly{noReply{New(n)}} },
			"session 5\nan-release 3gpp\nexpect sound",
			[]string{"the reply of the SMF to UpdateSMContext DEACTIVATED user-inactivity never comes"}},
		"wrong FAR, by bytes alone": {func(n network) flowtest.SMF { return bytesOnly{wrongFAR{New(n)}} },
			"session 5\nan-release 3gpp\nexpect sound",
			[]string{"no downlink FAR", "session 5: the UPF forwards QFI 1 to 192.0.2.10/0x15, but the AN holds none"}},
	} {
		t.Run(name, func(t *testing.T) {
			results, err := flowtest.Play(flowtest.Options{SMF: c.smf, Scenarios: fstest.MapFS{"fault.txt": {Data: []byte(c.scenario)}}})
			if err != nil {
				t.Fatal(err)
			}
			for _, want := range c.want {
				wantText(t, results[0].Failure, want)
			}
			if !slices.ContainsFunc(slices.Collect(maps.Values(play(t, c.smf, 0))), func(r flowtest.Result) bool { return r.Failure != nil }) {
				t.Error("no built-in scenario finds it")
			}
		})
	}
}

func TestAWalkFindsAFaultAndShrinks(t *testing.T) {
	results, err := flowtest.Play(flowtest.Options{
		SMF: func(n *flowtest.SMFNetwork) flowtest.SMF { return ownSEID{New(n)} }, Scenarios: fstest.MapFS{}, Walks: 1,
	})
	if err != nil {
		t.Fatal(err)
	}
	wantText(t, results[0].Failure, "SEID 0xabc0")
	if _, scenario, _ := strings.Cut(results[0].Failure.Error(), "As a scenario:"); strings.Count(strings.TrimSpace(scenario), "\n") > 8 {
		t.Errorf("it is not shrunk: %s", scenario)
	}
}

func play(t *testing.T, smf func(*flowtest.SMFNetwork) flowtest.SMF, walks int) map[string]flowtest.Result {
	t.Helper()
	results, err := flowtest.Play(flowtest.Options{SMF: smf, Walks: walks})
	if err != nil {
		t.Fatal(err)
	}
	byName := map[string]flowtest.Result{}
	for _, r := range results {
		byName[r.Name] = r
	}
	return byName
}

func wantText(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Fatalf("want %q in: %v", want, err)
	}
}
