package paging_test

import (
	"fmt"
	"log"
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

// Data comes for a non-3GPP session. The UE is paged over 3GPP access, and allows the session to move there.
func ExampleUE_non3GPPSession() {
	ue, err := paging.New(nil)
	if err != nil {
		log.Fatal(err)
	}
	step := func(ev paging.Event) []paging.Action {
		actions, err := ue.Step(time.Now(), ev)
		if err != nil {
			log.Fatal(err)
		}
		return actions
	}
	// The UE registers on both accesses, gets a session on non-3GPP access, and goes idle on both.
	step(paging.Registration{Access: session.Access3GPP, Link: 1})
	step(paging.Registration{Access: session.AccessNon3GPP, Link: 2})
	step(paging.SessionAdded{Session: paging.Session{ID: 6, Access: session.AccessNon3GPP}})
	step(paging.ANRelease{Link: 1})
	step(paging.ANRelease{Link: 2})

	fmt.Println(step(paging.Transfer{Ref: 1, Session: 6, N2: session.N2SetupRequest}))
	fmt.Println(step(paging.ServiceRequest{
		Access: session.Access3GPP, Link: 3, Type: paging.ServiceMobileTerminated,
		Lists: paging.Lists{Allowed: paging.ListOf(6)}, // the List of Allowed PDU Sessions
	}))
	// Output:
	// [Reply ref=1 202 ATTEMPTING_TO_REACH_UE Page 1/3 for=non-3gpp]
	// [Free ref=1 discarded Update session=6 token=1 activate 3gpp access-can-change]
}

// Data comes for a non-3GPP session, and the UE is idle on both accesses (TS 23.501 5.6.8).
func ExampleDecide() {
	decision, err := paging.Decide(paging.Situation{
		Content: paging.Data, Access: session.AccessNon3GPP, // what has come, and for which access
		On3GPP: paging.Idle, OnNon3GPP: paging.Idle, // the UE's CM states
	}, paging.Policy{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(decision.Verdict, "over", decision.Over, "for", decision.For)
	fmt.Println("answer the SMF with", decision.Status, decision.Cause)
	// Output:
	// page over 3gpp for non-3gpp
	// answer the SMF with 202 ATTEMPTING_TO_REACH_UE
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
