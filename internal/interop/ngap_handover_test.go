package interop

import (
	"slices"

	"github.com/free5gc/ngap/ie"
	"pgregory.net/rapid"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

func (d ngapDraw) handoverAcknowledge() (ours ngapie.HandoverAcknowledge, theirs *ie.HandoverRequestAcknowledgeTransfer) {
	theirs = &ie.HandoverRequestAcknowledgeTransfer{}
	ours.Tunnel, theirs.DLNGUUPTNLInformation = d.tunnel()
	ours.Flows, ours.Forwarded, theirs.QosFlowSetupResponseList = d.forwardingFlows(0)
	ours.DRBs, theirs.DataForwardingResponseDRBList = d.drbs()
	if d.maybe() {
		ours.Forwarding, theirs.DLForwardingUPTNLInformation = d.tunnel()
	}
	if d.maybe() {
		ours.Security, theirs.SecurityResult = d.result()
	}

	type extension = ie.HandoverRequestAcknowledgeTransferExtIEs
	var extensions []extension
	if d.maybe() {
		e := extension{Id: &ie.ProtocolExtensionID{Value: 153}, Criticality: ngapIgnore}
		ours.Additional, ours.AdditionalForwarding, e.AdditionalDLUPTNLInformationForHOList = d.handoverTunnels(ours.Forwarded)
		extensions = append(extensions, e)
	}
	if d.maybe() {
		e := extension{Id: &ie.ProtocolExtensionID{Value: 164}, Criticality: ngapReject}
		ours.UplinkForwarding, e.ULForwardingUPTNLInformation = d.tunnel()
		extensions = append(extensions, e)
	}
	if d.maybe() {
		e := extension{Id: &ie.ProtocolExtensionID{Value: 172}, Criticality: ngapReject}
		ours.AdditionalUplinkForwarding, e.AdditionalULForwardingUPTNLInformation = d.tunnels()
		extensions = append(extensions, e)
	}
	if d.extra() {
		e := extension{Id: &ie.ProtocolExtensionID{Value: 192}, Criticality: ngapIgnore}
		_, e.RedundantDLNGUUPTNLInformation = d.tunnel()
		extensions = append(extensions, e)
		slices.Reverse(extensions)
	}
	if extensions != nil {
		theirs.IEExtensions = &ie.ProtocolExtensionContainerHandoverRequestAcknowledgeTransferExtIEs{List: extensions}
	}

	accepted := ours.Flows
	for _, f := range ours.Additional {
		accepted |= f.Flows
	}
	ours.Failed, theirs.QosFlowFailedToSetupList = d.failed(accepted)
	return ours, theirs
}

// forwardingFlows accepts forwarding for none of the flows that are taken.
func (d ngapDraw) forwardingFlows(taken session.QFISet) (flows, forwarded session.QFISet, _ *ie.QosFlowListWithDataForwarding) {
	flows, qfis := d.qfis(0, 0)
	list, forwards := make([]ie.QosFlowItemWithDataForwarding, len(qfis)), d.maybe()
	for i, qfi := range qfis {
		list[i].QosFlowIdentifier = qfi
		if q := session.QFI(qfi.Value); forwards && !taken.Has(q) && d.maybe() {
			forwarded, list[i].DataForwardingAccepted = forwarded.With(q), &ie.DataForwardingAccepted{}
		}
	}
	return flows, forwarded, &ie.QosFlowListWithDataForwarding{List: list}
}

func (d ngapDraw) handoverTunnels(forwarded session.QFISet) (n3, forwarding []ngapie.FlowTunnel, _ *ie.AdditionalDLUPTNLInformationForHOList) {
	list := make([]ie.AdditionalDLUPTNLInformationForHOItem, d.number(1, 3))
	n3, forwarding = make([]ngapie.FlowTunnel, len(list)), make([]ngapie.FlowTunnel, len(list))
	for i := range list {
		n3[i].Tunnel, list[i].AdditionalDLNGUUPTNLInformation = d.tunnel()
		n3[i].Flows, forwarding[i].Flows, list[i].AdditionalQosFlowSetupResponseList = d.forwardingFlows(forwarded)
		forwarded |= forwarding[i].Flows
		if d.maybe() {
			forwarding[i].Tunnel, list[i].AdditionalDLForwardingUPTNLInformation = d.tunnel()
		}
	}
	if slices.Equal(forwarding, make([]ngapie.FlowTunnel, len(list))) {
		forwarding = nil
	}
	return n3, forwarding, &ie.AdditionalDLUPTNLInformationForHOList{List: list}
}

func (d ngapDraw) handoverCommand() (ngapie.HandoverCommand, *ie.HandoverCommandTransfer) {
	ours, theirs := &session.Forwarding{}, &ie.HandoverCommandTransfer{}
	ours.DRBs, theirs.DataForwardingResponseDRBList = d.drbs()
	if d.maybe() {
		ours.Downlink.Tunnel, theirs.DLForwardingUPTNLInformation = d.tunnel()
	}
	if d.maybe() {
		flows, qfis := d.qfis(0, 0)
		list := make([]ie.QosFlowToBeForwardedItem, len(qfis))
		for i, qfi := range qfis {
			list[i].QosFlowIdentifier = qfi
		}
		ours.Downlink.Flows, theirs.QosFlowToBeForwardedList = flows, &ie.QosFlowToBeForwardedList{List: list}
	}

	type extension = ie.HandoverCommandTransferExtIEs
	var extensions []extension
	if ^ours.Downlink.Flows != 0 && d.maybe() {
		e := extension{Id: &ie.ProtocolExtensionID{Value: 152}, Criticality: ngapIgnore}
		ours.Further, e.AdditionalDLForwardingUPTNLInformation = d.forwardingTunnels(ours.Downlink.Flows)
		extensions = append(extensions, e)
	}
	if d.maybe() {
		e := extension{Id: &ie.ProtocolExtensionID{Value: 164}, Criticality: ngapReject}
		ours.Uplink, e.ULForwardingUPTNLInformation = d.tunnel()
		extensions = append(extensions, e)
	}
	if d.maybe() {
		e := extension{Id: &ie.ProtocolExtensionID{Value: 172}, Criticality: ngapReject}
		ours.FurtherUplinks, e.AdditionalULForwardingUPTNLInformation = d.tunnels()
		extensions = append(extensions, e)
	}
	if _, failed := d.failed(0); failed != nil && d.extra() {
		extensions = append(extensions, extension{Id: &ie.ProtocolExtensionID{Value: 283}, Criticality: ngapIgnore, QosFlowFailedToSetupList: failed})
		slices.Reverse(extensions)
	}
	if extensions != nil {
		theirs.IEExtensions = &ie.ProtocolExtensionContainerHandoverCommandTransferExtIEs{List: extensions}
	}
	return ngapie.NewHandoverCommand(ours), theirs
}

// forwardingTunnels gives each tunnel flows of its own. One at least must not be taken.
func (d ngapDraw) forwardingTunnels(taken session.QFISet) (ours []session.FlowTunnel, theirs *ie.QosFlowPerTNLInformationList) {
	theirs = &ie.QosFlowPerTNLInformationList{}
	for n := d.number(1, 3); n > 0 && ^taken != 0; n-- {
		tunnel, theirTunnel := d.tunnel()
		flows, qfis := d.qfis(0, taken)
		list := make([]ie.AssociatedQosFlowItem, len(qfis))
		for i, qfi := range qfis {
			list[i].QosFlowIdentifier = qfi
		}
		ours, taken = append(ours, session.FlowTunnel{Tunnel: tunnel, Flows: flows}), taken|flows
		theirs.List = append(theirs.List, ie.QosFlowPerTNLInformationItem{QosFlowPerTNLInformation: &ie.QosFlowPerTNLInformation{
			UPTransportLayerInformation: theirTunnel, AssociatedQosFlowList: &ie.AssociatedQosFlowList{List: list},
		}})
	}
	return ours, theirs
}

// drbs may draw none.
func (d ngapDraw) drbs() ([]session.DRBForwarding, *ie.DataForwardingResponseDRBList) {
	if d.maybe() {
		return nil, nil
	}
	ids := make([]uint8, 32)
	for i := range ids {
		ids[i] = uint8(i + 1)
	}
	ids = rapid.Permutation(ids).Draw(d.T, "DRBs")[:d.number(1, 32)]
	ours, list := make([]session.DRBForwarding, len(ids)), make([]ie.DataForwardingResponseDRBItem, len(ids))
	for i, id := range ids {
		ours[i].ID, list[i].DRBID = id, &ie.DRBID{Value: int64(id)}
		if d.maybe() {
			ours[i].Downlink, list[i].DLForwardingUPTNLInformation = d.tunnel()
		}
		if d.maybe() {
			ours[i].Uplink, list[i].ULForwardingUPTNLInformation = d.tunnel()
		}
	}
	return ours, &ie.DataForwardingResponseDRBList{List: list}
}
