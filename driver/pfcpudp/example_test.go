package pfcpudp_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"log/slog"
	"net"
	"net/netip"
	"time"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/driver/pfcpudp"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// An SMF establishes a session, and points its downlink at a gNB. The driver's key is the SMF's own SEID.
func Example() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	type state struct {
		upcnx.Conn
		onUPF pfcpudp.Session
	}
	rules := func(s *state) (pfcpmsg.Session, error) {
		if s.onUPF.SEID == 0 {
			return pfcpmsg.Session{}, errors.New("not established yet")
		}
		return pfcpmsg.Session{SEID: s.onUPF.SEID, FARs: []uint32{2}}, nil
	}

	var upf *pfcpudp.Peer
	var d *driver.SMF[uint64, state]
	d, err := driver.NewSMF(func(ctx context.Context, seid uint64, s state, a upcnx.Action) {
		if update, ok := a.(upcnx.UpdateDownlink); ok {
			r, _ := rules(&s)
			upf.UpdateDownlink(ctx, s.onUPF, r, update, func(o pfcpudp.Outcome) {
				if o.Err == nil { // else the connection tries again
					check(d.Step(ctx, seid, o.Event))
				}
			})
		}
	}, driver.Options[uint64, state]{})
	check(err)

	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}) // a real one has port 8805
	check(err)
	associated := make(chan bool, 1)
	upf, err = pfcpudp.NewPeer(conn, pfcpudp.Config{
		UPF: willingUPF(ctx), Logger: slog.New(slog.DiscardHandler),
		Report: func(ctx context.Context, m *message.SessionReportRequest) (*message.SessionReportResponse, error) {
			return pfcpudp.StepReport(ctx, d, m.SEID(), m, rules)
		},
		Associated: func(*message.AssociationSetupResponse) {
			select {
			case associated <- true:
			default:
			}
		},
	})
	check(err)
	go func() { check(upf.Run(ctx)) }()
	<-associated

	check(d.Add(1, state{})) // so that an early report is asked again, not refused
	onUPF, _, err := upf.Establish(ctx, 1 /* , the PDRs and FARs */)
	check(err)
	check(d.Update(ctx, 1, func(s *state) ([]upcnx.Event, error) { *s = state{idleConn(), onUPF}; return nil, nil }))
	reply, err := d.Ask(ctx, 1, func(ref session.Ref) upcnx.Event {
		return upcnx.SetupResponse{Request: upcnx.Request{Ref: ref}, Tunnel: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.10"), TEID: 2}}
	})
	check(err)
	fmt.Println(reply.(upcnx.Reply).State)
	check(d.Close(ctx))
	// Output: ACTIVATED
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// willingUPF accepts every request until ctx ends.
func willingUPF(ctx context.Context) netip.AddrPort {
	conn := must(net.ListenUDP("udp", net.UDPAddrFromAddrPort(loopback)))
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	ies := []*ie.IE{upfNode, accepted, ie.NewRecoveryTimeStamp(time.Now()), ie.NewFSEID(upfSEID, nil, nil)}
	go func() {
		buffer := make([]byte, 1<<16)
		for n, from, err := conn.ReadFromUDPAddrPort(buffer); err == nil; n, from, err = conn.ReadFromUDPAddrPort(buffer) {
			m := must(message.ParseGeneric(buffer[:n]))
			m.Type, m.IEs = m.Type+1, ies
			m.SetLength()
			_, _ = conn.WriteToUDPAddrPort(must(m.Marshal()), from)
		}
	}()
	return conn.LocalAddr().(*net.UDPAddr).AddrPort()
}
