package upcnx

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// serviceRequest says whether downlink data waits at the UPF, and how far the setup of the user plane has come
// (TS 23.502 4.2.3.2, 4.2.3.3).
//
// Invariant: data that the UPF has reported is remembered until the UPF forwards, or is told to discard it. The
// UPF reports only the first packet of a flow (TS 29.244 5.2.3.1), so data that the SMF forgot would wait for ever.
type serviceRequest struct {
	data dataState
	// packet is the one with the best ARP among those reported. other is one of another kind, to ask for if the
	// AMF will not page for the first.
	packet, other packet
	// requestedARP and requestedPPI are what the last setup request for the data carried.
	requestedARP uint8
	requestedPPI session.PPI

	// setup is the way of the setup request to the AN, whoever has triggered it. In a UE triggered Service Request
	// it goes in a reply, and so is passedOn from the start.
	setup n1n2
}

// packet is what a report tells of a packet. The zero packet is none.
type packet struct {
	qfi session.QFI
	ppi session.PPI
}

type dataState uint8

const (
	noData dataState = iota
	// dataReported has had no setup request of its own yet. The host's Wake, and whatever else wants the user plane
	// up (requestActivation), counts as data.
	dataReported
	// dataRequested has had one at least.
	dataRequested
)

var dataTable = chart.New[dataState]("serviceRequest", []string{
	noData: "noData", dataReported: "reported", dataRequested: "requested",
}, fsm.Events{
	{Name: "DownlinkData, Wake", Src: []string{"noData"}, Dst: "reported"},
	{Name: "a setup request goes", Src: []string{"reported"}, Dst: "requested"},
	{Name: "it fails, and data stays", Src: []string{"requested"}, Dst: "reported"},
	{Name: "forwarded or discarded", Src: []string{"reported", "requested"}, Dst: "noData"},
})

// become forgets what was requested.
func (r *serviceRequest) become(next dataState, best, other packet) {
	r.data = dataTable.Change(r.data, next)
	r.packet, r.other = best, other
	r.requestedARP, r.requestedPPI = 0, session.PPI{}
}

func (r *serviceRequest) hasData() bool { return r.data != noData }

// report takes note of a packet, and picks the one that the next setup request speaks for
// (TS 23.502 4.2.3.3 step 3a).
func (r *serviceRequest) report(p packet, ctx *Context, backoff *amfBackoff, resendOnPPIChange bool) {
	switch {
	case !r.hasData():
		r.become(dataReported, p, packet{})
	case backoff.holdsBack(r.packet):
		r.packet = p
	case p == r.packet, backoff.holdsBack(p):
		// Nothing new can be asked for.
	case ctx.flow(p.qfi).ARP.Outranks(ctx.flow(r.packet.qfi).ARP):
		r.packet, r.other = p, r.packet
	case resendOnPPIChange && p.ppi.Set && p.ppi != r.packet.ppi:
		r.packet.ppi = p.ppi
	default:
		r.other = p
	}
}

// request takes note that a setup request for the packet goes out with this ARP.
func (r *serviceRequest) request(arp session.ARP, token session.Token, deadline clock.Instant) {
	r.data = dataTable.Change(r.data, dataRequested)
	r.requestedARP, r.requestedPPI = arp.Priority, r.packet.ppi
	r.setup.send(token, deadline)
}

// hasNews reports whether the packet has a better ARP than the last request, or another PPI.
func (r *serviceRequest) hasNews(arp session.ARP) bool {
	return arp.Priority < r.requestedARP || r.packet.ppi != r.requestedPPI
}

// isPagingFor reports whether the AMF is paging the UE for data of this priority, or a better one.
func (r *serviceRequest) isPagingFor(arp session.ARP) bool {
	return r.setup.state == paging && r.requestedARP <= arp.Priority
}

// awaitsAN reports whether a setup request has gone to the AN, or is about to go in a reply.
func (r *serviceRequest) awaitsAN() bool { return r.setup.state == passedOn }

// stopReachingUE ends a setup request that has not gone to the AN: one that is with the AMF, which may be paging
// for it, or one that waits for its guard timer.
func (r *serviceRequest) stopReachingUE() {
	if !r.awaitsAN() {
		r.setup.end()
	}
}

// turnToOtherPacket gives up the best packet for the other, and reports whether there is one.
func (r *serviceRequest) turnToOtherPacket() bool {
	if r.other == (packet{}) {
		return false
	}
	r.become(dataReported, r.other, packet{})
	return true
}

// clearData forgets the data, which the UPF has forwarded or is to discard. The next gets retries of its own.
func (r *serviceRequest) clearData() {
	r.become(noData, packet{}, packet{})
	r.setup.resetCounts()
}

// startOver keeps the data, if there is any, as if it had only now been reported.
func (r *serviceRequest) startOver() {
	if r.hasData() {
		r.become(dataReported, r.packet, r.other)
	}
	r.setup.resetCounts()
}

func (r *serviceRequest) validate() error {
	return check.First(r.setup.validate(),
		check.Holds(r.hasData() || r.packet == packet{} && r.other == packet{}, "only data has a packet"),
		check.Holds(r.setup.state != paused, "a setup request pauses by the AMF's back-off"))
}
