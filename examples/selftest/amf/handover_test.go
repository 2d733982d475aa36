package amf

import (
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/paging"
)

func runner(edit func(*AMF, *flowtest.HandoverMessage)) func(*flowtest.AMFNetwork) flowtest.AMF {
	return func(net *flowtest.AMFNetwork) flowtest.AMF {
		a := New(net)
		return HandoverRunner{a, func(m flowtest.HandoverMessage) {
			edit(a, &m)
			net.Handover(m)
		}}
	}
}

func TestAnAMFThatRunsHandoversByItself(t *testing.T) {
	for _, r := range play(t, flowtest.Options{AMF: runner(func(*AMF, *flowtest.HandoverMessage) {}), Walks: 200}) {
		if r.Failure != nil || r.Skipped != nil || r.Omitted != nil {
			t.Errorf("%s: failure: %v, skipped: %v, omitted: %q", r.Name, r.Failure, r.Skipped, r.Omitted)
		}
	}
}

// TS 29.502 5.2.2.3.4.2 step 2b. The AMF of free5GC ends a handover in which no session can take part.
func TestAFailedPreparationLeavesTheUEAtTheSource(t *testing.T) {
	givesUp := func(a *AMF, m *flowtest.HandoverMessage) {
		if m.Name == flowtest.HandoverRequest && m.Sessions == 0 {
			m.Name = flowtest.HandoverPreparationFailure
			if err := a.step(paging.ProcedureEnded{Procedure: paging.HandingOver}); err != nil {
				t.Error(err)
			}
		}
	}
	flowtest.Run(t, flowtest.Options{AMF: runner(givesUp), Scenarios: fstest.MapFS{"refused.txt": {Data: []byte(`session 5
		smf answers 403
		handover n2
		expect sent HandoverPreparationFailure 1
		expect sent UpdateSMContext 1
		expect state 5 activated
		handover n2
		expect sent HandoverNotify 1
		downlink 5
		expect delivered 5 1
		expect sound`)}}})
}

func TestAWrongAnswerInAHandoverIsNamed(t *testing.T) {
	for want, edit := range map[string]func(*flowtest.HandoverMessage){
		"answers no message of a gNB":          func(m *flowtest.HandoverMessage) { m.Name = flowtest.HandoverCommand },
		"a connection that the UE has had":     func(m *flowtest.HandoverMessage) { m.Source = 0 },
		"wanted some of {5}, got {5,9}":        func(m *flowtest.HandoverMessage) { m.Sessions = m.Sessions.With(9) },
		"container for session 5 that its SMF": func(m *flowtest.HandoverMessage) { m.Payloads[5].N2 = []byte{1} },
	} {
		results := play(t, flowtest.Options{
			AMF:       runner(func(_ *AMF, m *flowtest.HandoverMessage) { edit(m) }),
			Scenarios: fstest.MapFS{"n2.txt": {Data: []byte("session 5\nhandover n2")}},
		})
		if !slices.ContainsFunc(results, func(r flowtest.Result) bool { return r.Failure != nil && strings.Contains(r.Failure.Error(), want) }) {
			t.Errorf("want %q in: %v", want, results)
		}
	}
}
