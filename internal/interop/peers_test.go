package interop

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/free5gc/openapi/models"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/driver/pfcpudp"
	"github.com/pdusm/pdusm/internal/lab/mockupf"
	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// docs/peers.md shows the next three functions. The tests run with their settings and without them.

// forOpen5GSUPF takes the time that the host has stored with its sessions, at its first start.
func forOpen5GSUPF(conn *upcnx.Config, peer *pfcpudp.Config, stateBegan time.Time) {
	conn.UPFKeepsBuffer = true
	peer.Started, peer.Retain = stateBegan, true
}

// forFree5GCUPF is for a session whose downlink PDRs 2 and 4 carry the flows 1 and 2.
func forFree5GCUPF(rules *pfcpmsg.Session) {
	rules.QFIs = map[uint16]session.QFI{2: 1, 4: 2}
}

// forFree5GCAMF returns the answer to an Update SM Context, which has got a reply or has failed.
func forFree5GCAMF(reply upcnx.Reply, failure error) (sbimsg.Message, error) {
	if failure != nil {
		return sbimsg.BuildUpdateError(failure).Multipart(), nil
	}
	m, err := sbimsg.BuildUpdateReply(reply, sbimsg.UpdateReplyParams{})
	return m.Multipart(), err
}

// The simulated UPF is as sticky as that of Open5GS, and the subscription comes to nothing, as with its AMF.
func TestDataReachesAUEThatHasMissedAPageBehindOpen5GS(t *testing.T) {
	failures := func(cfg upcnx.Config) []error {
		s, err := scenario.Parse("open5gs.txt", fmt.Appendf(nil, `config upf=sticky upf-keeps-buffer=%s
			session 5
			hold ReachabilitySubscribe
			an-release 3gpp
			ue silent
			downlink 5
			wait 15s
			ue answers
			wait 1h
			downlink 5
			expect delivered 5 2`, map[bool]string{false: "off", true: "on"}[cfg.UPFKeepsBuffer]))
		require.NoError(t, err)
		return s.Play(scenario.Options{}).Failures
	}
	var cfg upcnx.Config
	require.ErrorContains(t, errors.Join(failures(cfg)...), "wanted 2, got 0")
	forOpen5GSUPF(&cfg, new(pfcpudp.Config), time.Time{})
	require.Empty(t, failures(cfg))
}

func TestSessionsAfterARestartOfTheSMF(t *testing.T) {
	stateBegan := time.Now().Add(-time.Hour)
	var settings pfcpudp.Config
	forOpen5GSUPF(new(upcnx.Config), &settings, stateBegan)

	for name, c := range map[string]struct {
		deletesAtSetup bool
		restarted      pfcpudp.Config
		want           error
	}{
		"Open5GS keeps them":                 {false, settings, nil},
		"Open5GS deletes them by default":    {false, pfcpudp.Config{}, pfcpudp.ErrNoSession},
		"free5GC deletes them in every case": {true, settings, pfcpudp.ErrNoSession},
	} {
		t.Run(name, func(t *testing.T) {
			upf := forgetfulUPF(t, c.deletesAtSetup)
			s, _, err := associatedPeer(t, upf, pfcpudp.Config{Started: stateBegan}).Establish(t.Context(), 1)
			require.NoError(t, err)
			require.ErrorIs(t, associatedPeer(t, upf, c.restarted).Claim(t.Context(), s), c.want)
		})
	}
}

func listenOnLoopback(t *testing.T) *net.UDPConn {
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// associatedPeer sends a single heartbeat, so that it stands for an SMF that has ended once it is no longer used.
func associatedPeer(t *testing.T, upf netip.AddrPort, cfg pfcpudp.Config) *pfcpudp.Peer {
	cfg.UPF, cfg.Heartbeat, cfg.Logger = upf, time.Hour, slog.New(slog.DiscardHandler)
	cfg.Report = func(context.Context, *message.SessionReportRequest) (*message.SessionReportResponse, error) {
		return nil, driver.ErrNotFound
	}
	peer := n11Must(pfcpudp.NewPeer(listenOnLoopback(t), cfg))
	go func() { _ = peer.Run(t.Context()) }()
	testenv.Eventually(t, "the association", func() bool { return peer.Association() > 0 })
	return peer
}

// forgetfulUPF has room for one session. It deletes that when a heartbeat has a new time stamp, as Open5GS does, or else at
// every setup, as free5GC does.
func forgetfulUPF(t *testing.T, deletesAtSetup bool) netip.AddrPort {
	conn, started := listenOnLoopback(t), ie.NewRecoveryTimeStamp(time.Now())
	var smfStarted []byte
	var hasSession bool
	answer := func(request message.Message) message.Message {
		cause := ie.CauseRequestAccepted
		switch m := request.(type) {
		case *message.AssociationSetupRequest:
			hasSession = hasSession && !deletesAtSetup
		case *message.HeartbeatRequest:
			hasSession = hasSession && (deletesAtSetup || slices.Equal(smfStarted, m.RecoveryTimeStamp.Payload))
			smfStarted = m.RecoveryTimeStamp.Payload
		case *message.SessionEstablishmentRequest:
			hasSession = true
		case *message.SessionModificationRequest:
			if !hasSession {
				cause = ie.CauseSessionContextNotFound
			}
		}
		return message.NewGeneric(request.MessageType()+1, 1, request.Sequence(),
			ie.NewNodeID("127.0.0.1", "", ""), ie.NewCause(cause), started, ie.NewFSEID(1, nil, nil))
	}
	go func() {
		buffer := make([]byte, 1<<16)
		for n, from, err := conn.ReadFromUDPAddrPort(buffer); err == nil; n, from, err = conn.ReadFromUDPAddrPort(buffer) {
			_, _ = conn.WriteToUDPAddrPort(mockupf.Marshal(t, answer(n11Must(pfcpmsg.Parse(buffer[:n])))), from)
		}
	}()
	return conn.LocalAddr().(*net.UDPAddr).AddrPort()
}

func TestAReportOfFree5GCPagesWithTheARPOfItsFlow(t *testing.T) {
	ctx := *activeConns(t, 1)[0].Context()
	ctx.Flows = []session.Flow{{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}, {QFI: 2, FiveQI: 5, ARP: session.ARP{Priority: 2}}}
	onlyThePDR := message.NewSessionReportRequest(0, 0, 1, 1, 0, ie.NewReportType(0, 0, 0, 1), ie.NewDownlinkDataReport(ie.NewPDRID(4)))
	pagesWith := func(rules pfcpmsg.Session) session.ARP {
		conn := n11Must(upcnx.New(nil, ctx, upcnx.Serving{}))
		actions := n11Must(conn.Step(time.Unix(1e9, 0), n11Must(rules.ReadReport(onlyThePDR, 1)).Events[0]))
		return actions[len(actions)-1].(upcnx.Transfer).ARP
	}
	rules := pfcpmsg.Session{SEID: 1, FARs: []uint32{2}}
	require.Equal(t, ctx.Flows[0].ARP, pagesWith(rules))
	forFree5GCUPF(&rules)
	require.Equal(t, ctx.Flows[1].ARP, pagesWith(rules))
}

// The relay fails the test unless free5GC's client has read the whole answer. TestN11FormsThatFree5GCCannotRead has
// the reply without the setting.
func TestTheClientOfFree5GCReadsAnswersToAnUpdate(t *testing.T) {
	relay := newN11Relay(t)
	request := sbimsg.Message{ContentType: "application/json", Body: []byte(`{"upCnxState":"DEACTIVATED"}`)}
	_, invalid := sbimsg.ParseUpdate(sbimsg.Message{ContentType: "application/json", Body: []byte("{")}, 1)

	for failure, want := range map[error]session.Status{nil: 200, invalid: 400} {
		answer := relay.update(t, request, func(sbimsg.Message) sbimsg.Message {
			return n11Must(forFree5GCAMF(upcnx.Reply{Status: 200, State: session.Deactivated}, failure))
		})
		require.Equal(t, want, answer.Status)
	}
	require.Nil(t, n11Read[models.UpdateSmContextResponse400](t, sbimsg.BuildUpdateError(invalid)).JsonData)
}
