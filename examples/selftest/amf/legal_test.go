package amf

import (
	"slices"
	"testing"
	"time"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/paging"
)

// withSettings has settings of its own, whatever a scenario sets.
type withSettings struct {
	*AMF
	set func(*paging.Config)
}

func (a withSettings) Configure(settings flowtest.Settings) error {
	a.set(&settings.AMF)
	return a.AMF.Configure(settings)
}

func always(t *testing.T, set func(*paging.Config)) func(*flowtest.AMFNetwork) flowtest.AMF {
	return func(net *flowtest.AMFNetwork) flowtest.AMF {
		a := withSettings{New(net), set}
		if err := a.Configure(flowtest.Settings{}); err != nil {
			t.Error(err)
		}
		return a
	}
}

func play(t *testing.T, opts flowtest.Options) []flowtest.Result {
	t.Helper()
	results, err := flowtest.Play(opts)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// Deployed AMFs send the accept and the setup requests in one Initial Context Setup (TS 23.502 4.2.3.2 step 12).
func TestOneContextSetupPassesToo(t *testing.T) {
	for _, r := range play(t, flowtest.Options{AMF: always(t, func(c *paging.Config) { c.OneContextSetup = true }), Walks: 50}) {
		if r.Failure != nil || r.Skipped != nil || r.Omitted != nil {
			t.Errorf("%s: failure: %v, skipped: %v, omitted: %q", r.Name, r.Failure, r.Skipped, r.Omitted)
		}
	}
}

func TestClausesOnlyAllowsAnyTimersAndRetries(t *testing.T) {
	for name, set := range map[string]func(*paging.Config){
		"slow": func(c *paging.Config) {
			c.T3513, c.Pages, c.AnswerWait, c.ProcedureWait, c.Retries = 9*time.Second, 6, 14*time.Second, 2*time.Minute, 7
		},
		"quick, with one page and no retries": func(c *paging.Config) {
			c.T3513, c.Pages, c.AnswerWait, c.ProcedureWait, c.Retries = time.Second, 1, 2*time.Second, 5*time.Second, -1
		},
	} {
		t.Run(name, func(t *testing.T) {
			amf := always(t, set)
			if !slices.ContainsFunc(play(t, flowtest.Options{AMF: amf}), func(r flowtest.Result) bool { return r.Failure != nil }) {
				t.Error("these timers pass without the option too")
			}
			for _, r := range play(t, flowtest.Options{AMF: amf, ClausesOnly: true}) {
				if r.Failure != nil {
					t.Errorf("%s: %v", r.Name, r.Failure)
				}
			}
		})
	}
}
