package amf

import (
	"testing"

	"github.com/pdusm/pdusm/flowtest"
)

func TestAMF(t *testing.T) {
	flowtest.Run(t, flowtest.Options{AMF: func(net *flowtest.AMFNetwork) flowtest.AMF { return New(net) }, Walks: 50})
}
