package amf

import (
	"testing"
	"testing/fstest"

	"github.com/pdusm/pdusm/flowtest"
)

// A report of REACHABLE for the second session would have the SMF of the first try for ever.
func TestASessionOnNon3GPPAccessDoesNotMakeTheUEReachable(t *testing.T) {
	flowtest.Run(t, flowtest.Options{AMF: func(net *flowtest.AMFNetwork) flowtest.AMF { return New(net) }, Scenarios: fstest.MapFS{
		"walk.txt": {Data: []byte(`config upf=sticky keep-notifying=on
			session 5 ladn area=none always-on
			an-release 3gpp
			ue area=non-allowed
			pause
			downlink 5
			ue establishes 7 access=non-3gpp
			amf-change
			resume
			modify 7
			expect sound`)},
	}})
}
