package driven

import (
	"fmt"
	"slices"
	"testing"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/sbimsg"
)

func TestSMF(t *testing.T) {
	flowtest.Run(t, flowtest.Options{SMF: New, Walks: 20})
}

// recorder notes when each of flowtest's messages arrives. What the peers send follows from what the SMF has sent, and
// from its order.
type recorder struct {
	*SMF
	log *[]string
}

func (r recorder) ReceiveN4(datagram []byte) error {
	*r.log = append(*r.log, fmt.Sprintf("%v %x", r.net.Now(), datagram))
	return r.SMF.ReceiveN4(datagram)
}

func (r recorder) Serve(request flowtest.Request) error {
	*r.log = append(*r.log, fmt.Sprintf("%v %s %q", r.net.Now(), request.URI, request.Message.Body))
	reply := request.Reply
	request.Reply = func(m sbimsg.Message) error {
		*r.log = append(*r.log, fmt.Sprintf("%v %v %q", r.net.Now(), m.Status, m.Body))
		return reply(m)
	}
	return r.SMF.Serve(request)
}

func TestManyScenariosArePlayedAndAlikeInEveryRun(t *testing.T) {
	var logs [2][]string
	for run := range logs {
		results, err := flowtest.Play(flowtest.Options{SMF: func(net *flowtest.SMFNetwork) flowtest.SMF {
			return recorder{New(net).(*SMF), &logs[run]}
		}})
		if err != nil {
			t.Fatal(err)
		}
		passed := slices.DeleteFunc(results, func(r flowtest.Result) bool { return r.Failure != nil || r.Skipped != nil })
		if len(passed) < 80 {
			t.Errorf("%d scenarios have passed, want 80 or more", len(passed))
		}
	}
	if !slices.Equal(logs[0], logs[1]) {
		t.Error("two runs have exchanged different messages")
	}
}
