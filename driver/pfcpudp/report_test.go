package pfcpudp_test

import (
	"context"
	"errors"
	"net/netip"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/driver/pfcpudp"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func idleConn() upcnx.Conn {
	return must(upcnx.New(nil, upcnx.Context{
		Session: session.Session{
			ID: 5, Access: session.Access3GPP, SNSSAI: must(session.ParseSNSSAI("1")), DNN: must(session.ParseDNN("internet")),
			Type: session.IPv4, Flows: []session.Flow{{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}},
		},
		Uplink: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: 1},
	}, upcnx.Serving{}))
}

func causeOf(d datagram) uint8 { return must(d.Message.(*message.SessionReportResponse).Cause.Cause()) }

func TestReportsReachTheConnection(t *testing.T) {
	actions := make(chan upcnx.Action, 8)
	d := driver.New(func(_ context.Context, _ uint64, a upcnx.Action) { actions <- a })
	t.Cleanup(func() { assert.NoError(t, d.Close(context.Background())) })
	require.NoError(t, d.Add(ownSEID, idleConn()))
	var unready atomic.Bool
	r := associated(t, pfcpudp.Config{Report: func(ctx context.Context, m *message.SessionReportRequest) (*message.SessionReportResponse, error) {
		return pfcpudp.StepReport(ctx, d, m.SEID(), m, func(*upcnx.Conn) (pfcpmsg.Session, error) {
			if unready.Load() {
				return pfcpmsg.Session{}, errors.New("not yet")
			}
			return pfcpmsg.Session{SEID: upfSEID, FARs: []uint32{2}}, nil
		})
	}})

	usage := message.NewSessionReportRequest(0, 0, ownSEID, 1, 0, ie.NewReportType(0, 0, 1, 0), ie.NewUsageReportWithinSessionReportRequest(ie.NewURRID(1)))
	assert.Equal(t, ie.CauseRequestAccepted, causeOf(r.ask(usage)))
	assert.Equal(t, ie.CauseMandatoryIEIncorrect, causeOf(r.ask(message.NewSessionReportRequest(0, 0, ownSEID, 2, 0))))
	assert.Empty(t, actions)

	// Without a response, the repetition is handled anew.
	unready.Store(true)
	r.upf.send(dataReport(3), r.Addr())
	r.awaitLog(`error="not yet"`)
	r.silent()
	unready.Store(false)
	eventually(t, "a response", func() bool { r.upf.send(dataReport(3), r.Addr()); return len(r.upf.seen) > 0 })
	first := testenv.Receive(t, r.upf.seen)
	assert.Equal(t, ie.CauseRequestAccepted, causeOf(first))
	assert.EqualValues(t, upfSEID, first.SEID())
	assert.IsType(t, upcnx.Transfer{}, testenv.Receive(t, actions))

	// TS 29.244 6.4, and 7.2.2.4.2 for the SEID.
	require.NoError(t, d.Remove(t.Context(), ownSEID))
	assert.Equal(t, first.raw, r.ask(dataReport(3)).raw)
	gone := r.ask(dataReport(4))
	for gone.Sequence() != 4 {
		gone = testenv.Receive(t, r.upf.seen)
	}
	assert.Equal(t, ie.CauseSessionContextNotFound, causeOf(gone))
	assert.Zero(t, gone.SEID())
}

// Open5GS numbers its requests from 1 again after a restart, and the host's SEID may be the same.
func TestReportAfterARestartIsNoRepetition(t *testing.T) {
	var theirs atomic.Uint64
	r := associated(t, pfcpudp.Config{Report: func(_ context.Context, m *message.SessionReportRequest) (*message.SessionReportResponse, error) {
		return pfcpmsg.Session{SEID: theirs.Add(1)}.ReportResponse(upcnx.Acknowledge{}, m.Sequence()), nil
	}})
	assert.EqualValues(t, 1, r.ask(dataReport(1)).SEID())
	assert.EqualValues(t, 1, r.ask(dataReport(1)).SEID())
	r.restart.Store(1)
	r.awaitAssociation(2)
	assert.EqualValues(t, 2, r.ask(dataReport(1)).SEID())
}

func TestBusyHostStillAnswersHeartbeats(t *testing.T) {
	var calls atomic.Int32
	r := associated(t, pfcpudp.Config{Report: func(ctx context.Context, _ *message.SessionReportRequest) (*message.SessionReportResponse, error) {
		calls.Add(1)
		<-ctx.Done()
		return nil, ctx.Err()
	}})
	r.upf.send(dataReport(0), r.Addr())
	r.upf.send(dataReport(0), r.Addr())
	r.silent()
	eventually(t, "one call for both", func() bool { return calls.Load() == 1 })
	for sequence := range uint32(400) { // the queue has room for 256
		r.upf.send(dataReport(1+sequence), r.Addr())
		r.silent()
	}
	assert.Contains(t, r.log.String(), "request dropped, since too many wait")
	eventually(t, "all handlers", func() bool { return calls.Load() == 64 })
	r.stop()
	assert.NotContains(t, r.log.String(), "report not served")
}

func TestUnreadableDatagramIsLogged(t *testing.T) {
	r := associated(t, pfcpudp.Config{})
	for _, raw := range [][]byte{{}, {0x21, 0x38, 0xff}} {
		must(r.upf.WriteToUDPAddrPort(raw, r.Addr()))
	}
	r.silent()
	assert.Regexp(t, `(?s)(WARN msg="datagram ignored".*){2}`, r.log.String())
}

func TestPanicOfTheHostLosesOneRequest(t *testing.T) {
	var calls atomic.Int32
	r := associated(t, pfcpudp.Config{Report: func(ctx context.Context, m *message.SessionReportRequest) (*message.SessionReportResponse, error) {
		if calls.Add(1) == 1 {
			panic("short IE")
		}
		return unknown(ctx, m)
	}})
	eventually(t, "a response", func() bool { r.upf.send(dataReport(1), r.Addr()); return len(r.upf.seen) > 0 })
	assert.Contains(t, r.log.String(), `panic="short IE"`)
}
