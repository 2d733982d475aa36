package interop

import (
	"net/netip"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// n11Core hosts both machines for session 5, with free5GC between them, and plays the UPF and the gNB.
type n11Core struct {
	*testing.T
	relay *n11Relay
	now   time.Time
	conn  *upcnx.Conn
	ue    *paging.UE
	due   []func() // requests to send, and events from the UPF and the gNB

	lastRef  session.Ref
	payloads map[session.Ref][]byte
	tokens   map[session.Ref]session.Token // of the transfers
	atSMF    sbimsg.Watch
	atAMF    sbimsg.Watch

	gNB      session.Tunnel
	downlink upcnx.UpdateDownlink // the last that the UPF was told
	pages    int
}

func (c *n11Core) keep(payload []byte) session.Ref {
	c.lastRef++
	c.payloads[c.lastRef] = payload
	return c.lastRef
}

func (c *n11Core) later(f func()) { c.due = append(c.due, f) }

func (c *n11Core) settle() {
	for len(c.due) > 0 {
		next := c.due[0]
		c.due = c.due[1:]
		next()
	}
}

// smf returns the answer to a request, if the event leads to one. The UPF accepts at once.
func (c *n11Core) smf(ev upcnx.Event) (answer sbimsg.Message) {
	for _, a := range n11Must(c.conn.Step(c.now, ev)) {
		switch a := a.(type) {
		case upcnx.Reply:
			answer = n11Must(sbimsg.BuildUpdateReply(a, sbimsg.UpdateReplyParams{})).Multipart()
		case upcnx.UpdateDownlink:
			c.downlink = a
			if m := c.smf(upcnx.DownlinkUpdated{Token: a.Token, Outcome: upcnx.Accepted}); m.Status != 0 {
				answer = m
			}
		case upcnx.Transfer:
			c.later(func() { c.transfer(a) })
		case upcnx.WatchReachability:
			c.later(func() { c.watch(a) })
		}
	}
	return answer
}

func (c *n11Core) amf(ev paging.Event) (answer sbimsg.Message) {
	for _, a := range n11Must(c.ue.Step(c.now, ev)) {
		switch a := a.(type) {
		case paging.Reply:
			answer = n11Must(sbimsg.BuildTransferReply(a, n11Location))
		case paging.Page:
			c.pages++
		case paging.Deliver:
			c.setUp(a)
		case paging.Update:
			c.later(func() { c.update(a) })
		case paging.TransferFailure:
			c.later(func() { c.failure(a) })
		case paging.ReachabilityReport:
			c.later(func() { c.report(a) })
		}
	}
	return answer
}

func (c *n11Core) setUp(a paging.Deliver) {
	request := n11Must(ngapie.ParseSetupRequest(c.payloads[a.Ref]))
	c.gNB.TEID++
	response := ngapie.SetupResponse{Tunnel: c.gNB, Flows: session.QFISet(0).With(request.Flows[0].QFI)}
	results := []paging.SetupResult{{Ref: c.keep(n11Must(response.AppendBinary(nil))), Session: a.Session}}
	c.later(func() {
		c.amf(paging.SetupResponse{Link: a.Link, Requested: session.SetOf(a.Session), Results: results})
	})
}

func (c *n11Core) update(a paging.Update) {
	where := session.Location{TAI: n11Must(session.ParseTAI("001-01-000002")), Cell: 0x10, Time: c.now.UTC()}
	request := n11Must(sbimsg.BuildUpdate(a, sbimsg.UpdateParams{N2: c.payloads[a.Ref], Location: where}))
	answer := c.relay.update(c, request, func(m sbimsg.Message) sbimsg.Message {
		u := n11Must(sbimsg.ParseUpdate(m, c.keep(nil)))
		require.Equal(c, where, u.Request.Serving.Location)
		return c.smf(u.Event)
	})
	ref := c.keep(nil)
	reply := n11Must(sbimsg.ParseUpdateReply(answer, a.Token, ref))
	require.True(c, reply.Event.Status.OK())
	c.payloads[ref] = reply.N2
	c.amf(reply.Event)
}

func (c *n11Core) transfer(a upcnx.Transfer) {
	request := n11Must(sbimsg.BuildTransfer(a, sbimsg.TransferParams{CallbackURI: c.relay.root + "/failed"}))
	answer := c.relay.transfer(c, request, func(m sbimsg.Message) sbimsg.Message {
		ref := c.keep(nil)
		t := n11Must(sbimsg.ParseTransfer(m, ref))
		c.payloads[ref], c.tokens[ref] = t.N2, a.Token
		return c.amf(t.Event)
	})
	c.smf(upcnx.TransferAnswer{Token: a.Token, Result: sbimsg.ParseTransferReply(answer)})
}

func (c *n11Core) failure(a paging.TransferFailure) {
	c.relay.failure(c, n11Must(sbimsg.BuildTransferFailure(a, n11Location)), func(m sbimsg.Message) sbimsg.Message {
		c.smf(n11Must(sbimsg.ParseTransferFailure(m, c.tokens[a.Ref])).Event)
		return sbimsg.Message{Status: 204}
	})
}

func (c *n11Core) watch(a upcnx.WatchReachability) {
	c.atSMF = sbimsg.Watch{SUPI: n11SUPI, SMF: n11SMF, CallbackURI: c.relay.root + "/reachable", CorrelationID: "1"}
	answer := c.relay.watch(c, n11Must(sbimsg.BuildWatch(a, &c.atSMF)), func(m sbimsg.Message) sbimsg.Message {
		c.atAMF = n11Must(sbimsg.ParseWatch(m)).Watch
		c.amf(c.atAMF.Event(5))
		return n11Must(sbimsg.BuildWatchReply(&c.atAMF, n11Location, session.Unreachable, sbimsg.ReportParams{Time: c.now}))
	})
	require.Equal(c, a.Connectivity, c.atAMF.Connectivity)
	if ev := n11Must(sbimsg.ParseWatchReply(answer, &c.atSMF)); ev != nil {
		c.smf(ev)
	}
}

func (c *n11Core) report(a paging.ReachabilityReport) {
	request := n11Must(sbimsg.BuildReachabilityReport(a, &c.atAMF, sbimsg.ReportParams{Time: c.now}))
	c.relay.report(c, request, func(m sbimsg.Message) sbimsg.Message {
		c.smf(n11Must(sbimsg.ParseReachabilityReport(m, &c.atSMF)))
		return sbimsg.Message{Status: 204}
	})
}

func TestN11CycleThroughFree5GC(t *testing.T) {
	const access = session.Access3GPP
	c := &n11Core{
		T: t, relay: newN11Relay(t), now: time.Unix(1e9, 0).UTC(), conn: &activeConns(t, 1)[0], ue: new(n11Must(paging.New(nil))),
		payloads: map[session.Ref][]byte{}, tokens: map[session.Ref]session.Token{},
		gNB: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.20")},
	}
	atAMF := func(ev paging.Event) { c.amf(ev); c.settle() }
	data := func() { c.smf(upcnx.DownlinkData{Report: upcnx.Report{Ref: c.keep(nil)}, QFI: 1}); c.settle() }
	awake := func(teid uint32) {
		require.Equal(t, upcnx.Activated, c.conn.State())
		require.Equal(t, upcnx.Forward, c.downlink.Treatment)
		require.Equal(t, session.Tunnel{IPv4: c.gNB.IPv4, TEID: teid}, c.downlink.Tunnel)
	}
	sleep := func(link paging.Link) {
		atAMF(paging.ANRelease{Link: link, Cause: session.NGAPUserInactivity})
		require.NotEqual(t, upcnx.Forward, c.downlink.Treatment)
		require.Zero(t, c.conn.Tunnel())
	}

	// The UE asks for its session.
	atAMF(paging.Registration{Access: access, Link: 1})
	atAMF(paging.SessionAdded{Session: paging.Session{ID: 5, Access: access}})
	atAMF(paging.ServiceRequest{Access: access, Link: 1, Type: paging.ServiceData, Lists: paging.Lists{Uplink: paging.ListOf(5)}})
	awake(1)

	// It sleeps, and is paged for data.
	sleep(1)
	resting := c.downlink.Treatment
	data()
	require.Equal(t, 1, c.pages)
	atAMF(paging.ServiceRequest{Access: access, Link: 2, Type: paging.ServiceMobileTerminated})
	awake(2)

	// It misses the next page. The SMF hears of that, and then of its return.
	sleep(2)
	data()
	for at, ok := c.ue.Deadline(); ok; at, ok = c.ue.Deadline() {
		c.now = at
		atAMF(paging.Tick{})
	}
	require.NotEqual(t, resting, c.downlink.Treatment)
	atAMF(paging.Registration{Access: access, Link: 3})
	require.True(t, c.atSMF.Ended)
	require.Equal(t, resting, c.downlink.Treatment)
	data()
	awake(3)
}
