package interop

import (
	"github.com/free5gc/ngap/ie"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

var (
	ngapIgnore = &ie.Criticality{Value: ie.CriticalityPresentIgnore}
	ngapReject = &ie.Criticality{Value: ie.CriticalityPresentReject}
)

func (d ngapDraw) ambr() (ours session.Rates, theirs *ie.PDUSessionAggregateMaximumBitRate) {
	theirs = &ie.PDUSessionAggregateMaximumBitRate{}
	ours.Downlink, theirs.PDUSessionAggregateMaximumBitRateDL = d.rate(1, session.MaxBitRate)
	ours.Uplink, theirs.PDUSessionAggregateMaximumBitRateUL = d.rate(0, session.MaxBitRate)
	return ours, theirs
}

func (d ngapDraw) tunnels() ([]session.Tunnel, *ie.UPTransportLayerInformationList) {
	list := make([]ie.UPTransportLayerInformationItem, d.number(1, 3))
	ours := make([]session.Tunnel, len(list))
	for i := range list {
		ours[i], list[i].NGUUPTNLInformation = d.tunnel()
	}
	return ours, &ie.UPTransportLayerInformationList{List: list}
}

// flowTunnels may draw none. It also returns the flows that they carry.
func (d ngapDraw) flowTunnels() (ours []ngapie.FlowTunnel, _ *ie.QosFlowPerTNLInformationList, flows session.QFISet) {
	if d.maybe() {
		return nil, nil, 0
	}
	list := make([]ie.QosFlowPerTNLInformationItem, d.number(1, 3))
	ours = make([]ngapie.FlowTunnel, len(list))
	for i := range list {
		ours[i], list[i].QosFlowPerTNLInformation = d.flowTunnel()
		flows |= ours[i].Flows
	}
	return ours, &ie.QosFlowPerTNLInformationList{List: list}, flows
}

func (d ngapDraw) pairs(most int64) ([]ngapie.TunnelPair, *ie.UPTransportLayerInformationPairList) {
	list := make([]ie.UPTransportLayerInformationPairItem, d.number(1, most))
	ours := make([]ngapie.TunnelPair, len(list))
	for i := range list {
		ours[i].Uplink, list[i].ULNGUUPTNLInformation = d.tunnel()
		ours[i].Downlink, list[i].DLNGUUPTNLInformation = d.tunnel()
	}
	return ours, &ie.UPTransportLayerInformationPairList{List: list}
}
