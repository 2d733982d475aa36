package driver_test

import (
	"context"
	"fmt"
	"log"
	"maps"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// An SMF takes the gNB's tunnel. The AMF's request has its reply once the UPF has answered.
func Example() {
	ctx := context.Background()
	var d *driver.SMF[string, upcnx.Conn]
	d = driver.New(func(ctx context.Context, key string, a upcnx.Action) {
		if a, ok := a.(upcnx.UpdateDownlink); ok {
			fmt.Println("to the UPF:", a.Treatment, a.Tunnel)
			must(d.Step(ctx, key, upcnx.DownlinkUpdated{Token: a.Token, Outcome: upcnx.Accepted}))
		}
	})
	conn, err := newConn() // with upcnx.New
	must(err)
	must(d.Add("imsi-001010000000001-5", conn))

	reply, err := d.Ask(ctx, "imsi-001010000000001-5", func(ref session.Ref) upcnx.Event {
		return upcnx.SetupResponse{Request: upcnx.Request{Ref: ref}, Tunnel: gnb}
	})
	must(err)
	fmt.Println("to the AMF:", reply.(upcnx.Reply).Status, reply.(upcnx.Reply).State)
	must(d.Close(ctx))
	// Output:
	// to the UPF: forward 192.0.2.10/0x2
	// to the AMF: 200 ACTIVATED
}

// An AMF keeps the payloads of a UE beside its machine.
func ExampleNewAMF() {
	type ue struct {
		paging.UE
		payloads map[session.Ref]string // replaced, never changed, since copies of a ue share it
	}
	const supi = "imsi-001010000000001"
	ctx := context.Background()

	var d *driver.AMF[string, ue]
	d, err := driver.NewAMF(func(ctx context.Context, supi string, u ue, a paging.Action) {
		switch a := a.(type) {
		case paging.Page:
			fmt.Println("paging a UE that is", u.CM(session.Access3GPP))
			must(d.Step(ctx, supi,
				paging.ServiceRequest{Access: session.Access3GPP, Link: 2, Type: paging.ServiceMobileTerminated}))
		case paging.Deliver:
			fmt.Println("on link", a.Link, u.payloads[a.Ref])
		case paging.Free:
			must(d.Update(ctx, supi, func(u *ue) ([]paging.Event, error) {
				u.payloads = maps.Clone(u.payloads)
				delete(u.payloads, a.Ref)
				return nil, nil
			}))
		}
	}, driver.Options[string, ue]{})
	must(err)

	machine, err := paging.New(nil)
	must(err)
	must(d.Add(supi, ue{machine, map[session.Ref]string{}}))
	must(d.Step(ctx, supi,
		paging.Registration{Access: session.Access3GPP, Link: 1},
		paging.SessionAdded{Session: paging.Session{ID: 5, Access: session.Access3GPP}},
		paging.ANRelease{Link: 1, Cause: session.NGAPUserInactivity}))

	// The SMF's transfer is stored and stepped at once, or not at all.
	request, err := d.Begin(ctx, supi, func(u *ue, ref session.Ref) ([]paging.Event, error) {
		u.payloads = maps.Clone(u.payloads)
		u.payloads[ref] = "PDU SESSION MODIFICATION COMMAND"
		return []paging.Event{paging.Transfer{Ref: ref, Session: 5, N1: true}}, nil
	})
	must(err)
	defer request.Close()
	reply, err := request.Wait(ctx)
	must(err)

	must(d.Close(ctx))
	u, err := d.State(ctx, supi)
	must(err)
	fmt.Println("the SMF got", reply.(paging.Reply).Result, "and", len(u.payloads), "payloads are left")
	// Output:
	// paging a UE that is idle
	// on link 2 PDU SESSION MODIFICATION COMMAND
	// the SMF got 202 ATTEMPTING_TO_REACH_UE and 0 payloads are left
}
