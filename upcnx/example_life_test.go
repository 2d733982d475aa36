package upcnx_test

import (
	"fmt"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// The network makes a session always-on. The indication in its command counts once the modification is done.
func ExampleModifySession() {
	conn, _ := upcnx.New(nil, newContext(), upcnx.Serving{})
	var status alwayson.Status

	var step func(upcnx.Event)
	step = func(ev upcnx.Event) {
		actions, _ := conn.Step(start, ev)
		for _, action := range actions {
			fmt.Println(action)
			result, ended := action.(upcnx.ProcedureResult)
			switch {
			case ended && !result.Done:
				status.Abort()
			case ended && status.Complete(nil):
				ctx := *conn.Context()
				ctx.AlwaysOn = status.AlwaysOn()
				step(upcnx.Modify{Context: ctx})
			}
		}
	}

	const command = 1 // the host's name for the PDU Session Modification Command that holds this indication
	fmt.Println("indication:", status.ModifyByNetwork(alwayson.Policy{Enabled: true}, nil))
	step(upcnx.ModifySession{Message: command})
	step(upcnx.TransferAnswer{Token: 1, Result: session.TransferResult{Status: 200}})
	fmt.Println("always-on:", conn.Context().AlwaysOn)
	step(upcnx.ModificationComplete{Request: upcnx.Request{Ref: 2}})
	fmt.Println("always-on:", conn.Context().AlwaysOn)
	// Output:
	// indication: required
	// Transfer token=1 N1 message=1 arp=8 5qi=9
	// always-on: false
	// Reply ref=2 204
	// ProcedureResult ref=1 done
	// always-on: true
}
