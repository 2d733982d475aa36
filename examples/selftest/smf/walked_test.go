package smf

import (
	"testing"
	"testing/fstest"

	"github.com/pdusm/pdusm/flowtest"
)

// Long runs of walks have found these, in which the network once failed an SMF that was right.
func TestRareWalks(t *testing.T) {
	flowtest.Run(t, flowtest.Options{SMF: func(net *flowtest.SMFNetwork) flowtest.SMF { return New(net) }, Scenarios: fstest.MapFS{
		"nobody-pages-and-the-buffer-stays.txt": {Data: []byte(`config upf=sticky async=on
			session 5
			an-release 3gpp
			downlink 5
			expect sound`)},
		"the-other-leg-comes-up.txt": {Data: []byte(`session 5 multi-access
			ue area=non-allowed
			an-release non-3gpp
			pause
			ue area=allowed
			downlink 5
			resume
			expect delivered 5 1
			expect sound`)},
	}})
}
