package flowtest_test

import (
	"fmt"
	"strings"
	"testing/fstest"
	"time"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// lazySMF answers every request with DEACTIVATED, and never tells the UPF.
type lazySMF struct{}

func (lazySMF) Establish(s flowtest.Session) (flowtest.Handles, error) {
	return flowtest.Handles{URI: "http://smf.test/1", SEID: 1, FARs: map[session.Access]uint32{s.Access: 1}}, nil
}
func (lazySMF) Serve(r flowtest.Request) error {
	return r.Reply(sbimsg.Message{Status: 200, ContentType: "application/json", Body: []byte(`{"upCnxState":"DEACTIVATED"}`)})
}
func (lazySMF) ReceiveN4([]byte) error      { return nil }
func (lazySMF) Deadline() (time.Time, bool) { return time.Time{}, false }
func (lazySMF) Tick() error                 { return nil }

// In a test, flowtest.Run(t, options) makes a subtest of each result.
func Example() {
	results, err := flowtest.Play(flowtest.Options{
		SMF: func(*flowtest.SMFNetwork) flowtest.SMF { return lazySMF{} },
		Scenarios: fstest.MapFS{"idle.txt": {Data: []byte(`session 5
			an-release 3gpp
			expect state 5 idle
			expect upf 5 buffer+notify  # TS 23.502 4.2.6 step 6a`)}},
	})
	if err != nil {
		panic(err)
	}
	failure := results[0].Failure.Error() // the ladder, and then the line
	fmt.Println("failed: ", failure[strings.LastIndex(failure, "\n")+1:])
	fmt.Println("omitted:", results[0].Omitted[0])
	// Output:
	// failed:  idle.txt:4: expect upf 5 buffer+notify: wanted buffer+notify, got forward (TS 23.502 4.2.6 step 6a)
	// omitted: idle.txt:3: expect state 5 idle: the SMF has no method Inspect
}
