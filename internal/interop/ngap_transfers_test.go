package interop

import (
	"slices"

	"github.com/free5gc/ngap/aper"
	"github.com/free5gc/ngap/ie"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

type ngapSetupIE = ie.PDUSessionResourceSetupRequestTransferIEs

func ngapSetupRequest(ies ...ngapSetupIE) *ie.PDUSessionResourceSetupRequestTransfer {
	return &ie.PDUSessionResourceSetupRequestTransfer{
		ProtocolIEs: &ie.ProtocolIEContainerPDUSessionResourceSetupRequestTransferIEs{List: ies},
	}
}

func (d ngapDraw) setupRequest() (ours ngapie.SetupRequest, _ *ie.PDUSessionResourceSetupRequestTransfer) {
	var ies []ngapSetupIE
	if d.maybe() {
		var ambr ngapSetupIE
		ours.AMBR, ambr.PDUSessionAggregateMaximumBitRate = d.ambr()
		ies = append(ies, ambr)
	}
	var tunnel, security ngapSetupIE
	ours.Tunnel, tunnel.ULNGUUPTNLInformation = d.tunnel()
	ies = append(ies, tunnel)
	if d.maybe() {
		var additional ngapSetupIE
		ours.Additional, additional.AdditionalULNGUUPTNLInformation = d.tunnels()
		ies = append(ies, additional)
	}
	if ours.NoForwarding = d.maybe(); ours.NoForwarding {
		ies = append(ies, ngapSetupIE{DataForwardingNotPossible: &ie.DataForwardingNotPossible{}})
	}
	sessionType := d.enum(5)
	ours.Type = map[aper.Enumerated]session.Type{
		ie.PDUSessionTypePresentIpv4:         session.IPv4,
		ie.PDUSessionTypePresentIpv6:         session.IPv6,
		ie.PDUSessionTypePresentIpv4v6:       session.IPv4v6,
		ie.PDUSessionTypePresentEthernet:     session.Ethernet,
		ie.PDUSessionTypePresentUnstructured: session.Unstructured,
	}[sessionType]
	ies = append(ies, ngapSetupIE{PDUSessionType: &ie.PDUSessionType{Value: sessionType}})
	if d.maybe() {
		ours.Security, security.SecurityIndication = d.indication()
		ies = append(ies, security)
	}
	_, qfis := d.qfis(1, 0)
	flows := make([]ie.QosFlowSetupRequestItem, len(qfis))
	ours.Flows = make([]session.Flow, len(qfis))
	for i, qfi := range qfis {
		ours.Flows[i], flows[i] = d.flow(qfi)
	}
	ies = append(ies, ngapSetupIE{QosFlowSetupRequestList: &ie.QosFlowSetupRequestList{List: flows}})
	if d.extra() {
		instance := &ie.CommonNetworkInstance{Value: d.octets(int(d.number(1, 200)))}
		ies = append(ies, ngapSetupIE{CommonNetworkInstance: instance})
	}
	if ours.DirectForwarding = d.maybe(); ours.DirectForwarding {
		ies = append(ies, ngapSetupIE{DirectForwardingPathAvailability: &ie.DirectForwardingPathAvailability{}})
	}
	if d.extra() {
		slices.Reverse(ies)
	}
	return ours, ngapSetupRequest(ies...)
}

func (d ngapDraw) flowTunnel() (ours ngapie.FlowTunnel, theirs *ie.QosFlowPerTNLInformation) {
	theirs = &ie.QosFlowPerTNLInformation{AssociatedQosFlowList: &ie.AssociatedQosFlowList{}}
	ours.Tunnel, theirs.UPTransportLayerInformation = d.tunnel()
	flows, qfis := d.qfis(0, 0)
	ours.Flows = flows
	for _, qfi := range qfis {
		item := ie.AssociatedQosFlowItem{QosFlowIdentifier: qfi}
		const ul, dl aper.Enumerated = 0, 1
		if d.maybe() {
			ours.UplinkOnly, item.QosFlowMappingIndication = ours.UplinkOnly.With(session.QFI(qfi.Value)), new(ul)
		} else if d.extra() {
			item.QosFlowMappingIndication = new(dl)
		}
		theirs.AssociatedQosFlowList.List = append(theirs.AssociatedQosFlowList.List, item)
	}
	return ours, theirs
}

func (d ngapDraw) failed(accepted session.QFISet) (ours []ngapie.FailedFlow, theirs *ie.QosFlowListWithCause) {
	if ^accepted == 0 || d.maybe() {
		return nil, nil
	}
	_, qfis := d.qfis(0, accepted)
	theirs = &ie.QosFlowListWithCause{}
	for _, qfi := range qfis {
		cause, theirCause := d.cause()
		ours = append(ours, ngapie.FailedFlow{QFI: session.QFI(qfi.Value), Cause: cause})
		theirs.List = append(theirs.List, ie.QosFlowWithCauseItem{QosFlowIdentifier: qfi, Cause: theirCause})
	}
	return ours, theirs
}

func (d ngapDraw) setupResponse() (ngapie.SetupResponse, *ie.PDUSessionResourceSetupResponseTransfer) {
	first, theirFirst := d.flowTunnel()
	ours := ngapie.SetupResponse{Tunnel: first.Tunnel, Flows: first.Flows, UplinkOnly: first.UplinkOnly}
	theirs := &ie.PDUSessionResourceSetupResponseTransfer{DLQosFlowPerTNLInformation: theirFirst}
	var further session.QFISet
	ours.Additional, theirs.AdditionalDLQosFlowPerTNLInformation, further = d.flowTunnels()
	if d.maybe() {
		ours.Security, theirs.SecurityResult = d.result()
	}
	ours.Failed, theirs.QosFlowFailedToSetupList = d.failed(ours.Flows | further)
	return ours, theirs
}

func (d ngapDraw) pathSwitchRequest() (ngapie.PathSwitchRequest, *ie.PathSwitchRequestTransfer) {
	flows, qfis := d.qfis(0, 0)
	ours := ngapie.PathSwitchRequest{Flows: flows}
	theirs := &ie.PathSwitchRequestTransfer{QosFlowAcceptedList: &ie.QosFlowAcceptedList{}}
	for _, qfi := range qfis {
		list := theirs.QosFlowAcceptedList
		list.List = append(list.List, ie.QosFlowAcceptedItem{QosFlowIdentifier: qfi})
	}
	ours.Tunnel, theirs.DLNGUUPTNLInformation = d.tunnel()
	if d.extra() {
		theirs.DLNGUTNLInformationReused = &ie.DLNGUTNLInformationReused{}
	}
	if d.maybe() {
		security := &ie.UserPlaneSecurityInformation{}
		ours.Security, security.SecurityResult = d.result()
		ours.Indication, security.SecurityIndication = d.indication()
		theirs.UserPlaneSecurityInformation = security
	}
	if additional, list, _ := d.flowTunnels(); list != nil {
		copy(ours.Additional[:], additional)
		theirs.IEExtensions = &ie.ProtocolExtensionContainerPathSwitchRequestTransferExtIEs{
			List: []ie.PathSwitchRequestTransferExtIEs{{
				Id: &ie.ProtocolExtensionID{Value: 155}, Criticality: ngapIgnore, AdditionalDLQosFlowPerTNLInformation: list,
			}},
		}
	}
	return ours, theirs
}

func (d ngapDraw) pathSwitchAcknowledge() (ngapie.PathSwitchAcknowledge, *ie.PathSwitchRequestAcknowledgeTransfer) {
	ours, theirs := ngapie.PathSwitchAcknowledge{}, &ie.PathSwitchRequestAcknowledgeTransfer{}
	if d.maybe() {
		ours.Tunnel, theirs.ULNGUUPTNLInformation = d.tunnel()
	}
	if d.maybe() {
		ours.Security, theirs.SecurityIndication = d.indication()
	}
	if d.maybe() {
		pairs, list := d.pairs(3)
		copy(ours.Additional[:], pairs)
		theirs.IEExtensions = &ie.ProtocolExtensionContainerPathSwitchRequestAcknowledgeTransferExtIEs{
			List: []ie.PathSwitchRequestAcknowledgeTransferExtIEs{{
				Id: &ie.ProtocolExtensionID{Value: 154}, Criticality: ngapIgnore, AdditionalNGUUPTNLInformation: list,
			}},
		}
	}
	return ours, theirs
}

func (d ngapDraw) handoverRequired() (ngapie.HandoverRequired, *ie.HandoverRequiredTransfer) {
	ours, theirs := ngapie.HandoverRequired{DirectForwarding: d.maybe()}, &ie.HandoverRequiredTransfer{}
	if ours.DirectForwarding {
		theirs.DirectForwardingPathAvailability = &ie.DirectForwardingPathAvailability{}
	}
	return ours, theirs
}
