package paging_test

import (
	"fmt"
	"time"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// A host's loop: the UE is paged twice for a 5GSM message, and then answers.
func Example() {
	ue, err := paging.New(nil)
	if err != nil {
		panic(err)
	}
	now := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	payloads := map[session.Ref]string{1: "PDU SESSION MODIFICATION COMMAND"}

	step := func(ev paging.Event) {
		actions, err := ue.Step(now, ev)
		if err != nil {
			fmt.Println("refused:", err) // the UE is unchanged
			return
		}
		for _, a := range actions {
			switch a := a.(type) {
			case paging.Reply:
				fmt.Println("to the SMF:", a.Result)
			case paging.Page:
				fmt.Println("to the gNBs: Paging, attempt", a.Attempt)
			case paging.ServiceAccept:
				fmt.Println("on link", a.Link, "accept; new 5G-GUTI:", a.Paged)
			case paging.Deliver:
				fmt.Println("on link", a.Link, payloads[a.Ref])
			case paging.Free:
				delete(payloads, a.Ref)
			}
		}
	}

	step(paging.Registration{Access: session.Access3GPP, Link: 1})
	step(paging.SessionAdded{Session: paging.Session{ID: 5, Access: session.Access3GPP}})
	step(paging.ANRelease{Link: 1, Cause: session.NGAPUserInactivity})
	step(paging.Transfer{Ref: 1, Session: 5, N1: true})
	if at, ok := ue.Deadline(); ok {
		now = at
		step(paging.Tick{})
	}
	step(paging.ServiceRequest{Access: session.Access3GPP, Link: 2, Type: paging.ServiceMobileTerminated})
	// Output:
	// on link 1 accept; new 5G-GUTI: false
	// to the SMF: 202 ATTEMPTING_TO_REACH_UE
	// to the gNBs: Paging, attempt 1
	// to the gNBs: Paging, attempt 2
	// on link 2 accept; new 5G-GUTI: true
	// on link 2 PDU SESSION MODIFICATION COMMAND
}

func ExampleDecide() {
	fmt.Println(paging.Decide(paging.Situation{
		On3GPP: paging.Connected, OnNon3GPP: paging.Idle, Access: session.AccessNon3GPP, Content: paging.Data,
	}, paging.Policy{}))
	// Output: notify over=3gpp for=non-3gpp 202 ATTEMPTING_TO_REACH_UE <nil>
}

func ExampleTerminal() {
	slice, _ := session.NewSNSSAI(1, session.NoSD)
	ue := paging.Terminal{AllowedNSSAI: []session.SNSSAI{slice}, Sessions: []paging.TerminalSession{
		{ID: 5, Access: session.Access3GPP, SNSSAI: slice, AlwaysOn: true},
		{ID: 6, Access: session.AccessNon3GPP, SNSSAI: slice},
		{ID: 7, Access: session.AccessNon3GPP, SNSSAI: slice, Pinned: true},
	}}
	if request, ok := ue.Answer(session.AccessNon3GPP); ok {
		fmt.Println(request)
	}
	// Output: ServiceRequest 3gpp mobile-terminated uplink={5} status={5} allowed={6}
}
