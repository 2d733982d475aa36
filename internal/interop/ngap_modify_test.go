package interop

import (
	"slices"

	"github.com/free5gc/ngap/ie"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

type ngapModifyIE = ie.PDUSessionResourceModifyRequestTransferIEs

func (d ngapDraw) modifyRequest() (ours ngapie.ModifyRequest, _ *ie.PDUSessionResourceModifyRequestTransfer) {
	var ambr, moved, instance, flows, released, additional ngapModifyIE
	var named session.QFISet
	if d.maybe() {
		ours.AMBR, ambr.PDUSessionAggregateMaximumBitRate = d.ambr()
	}
	if d.maybe() {
		ourPairs, pairs := d.pairs(4)
		ours.Moved, moved.ULNGUUPTNLModifyList = ourPairs, &ie.ULNGUUPTNLModifyList{}
		for _, p := range pairs.List {
			moved.ULNGUUPTNLModifyList.List = append(moved.ULNGUUPTNLModifyList.List, ie.ULNGUUPTNLModifyItem{
				ULNGUUPTNLInformation: p.ULNGUUPTNLInformation, DLNGUUPTNLInformation: p.DLNGUUPTNLInformation,
			})
		}
	}
	if d.extra() {
		instance.NetworkInstance = &ie.NetworkInstance{Value: d.number(1, 256)}
	}
	if d.maybe() {
		named, flows.QosFlowAddOrModifyRequestList = d.changedFlows(&ours)
	}
	ours.Released, released.QosFlowToReleaseList = d.failed(named)
	if d.maybe() {
		ours.Additional, additional.AdditionalULNGUUPTNLInformation = d.tunnels()
	}
	ies := slices.DeleteFunc([]ngapModifyIE{ambr, moved, instance, flows, released, additional},
		func(i ngapModifyIE) bool { return i == ngapModifyIE{} })
	if d.extra() {
		slices.Reverse(ies)
	}
	return ours, &ie.PDUSessionResourceModifyRequestTransfer{
		ProtocolIEs: &ie.ProtocolIEContainerPDUSessionResourceModifyRequestTransferIEs{List: ies},
	}
}

// changedFlows draws flows with QoS parameters, and then flows without.
func (d ngapDraw) changedFlows(ours *ngapie.ModifyRequest) (session.QFISet, *ie.QosFlowAddOrModifyRequestList) {
	named, qfis := d.qfis(1, 0)
	list, withQoS := make([]ie.QosFlowAddOrModifyRequestItem, len(qfis)), int(d.number(0, int64(len(qfis))))
	for i, qfi := range qfis {
		f, item := d.flow(qfi)
		list[i].QosFlowIdentifier, list[i].ERABID = qfi, item.ERABID
		if i < withQoS {
			ours.Flows, list[i].QosFlowLevelQosParameters = append(ours.Flows, f), item.QosFlowLevelQosParameters
		} else {
			ours.Bearers = append(ours.Bearers, ngapie.FlowBearer{QFI: f.QFI, EBI: f.EBI})
		}
	}
	return named, &ie.QosFlowAddOrModifyRequestList{List: list}
}

func (d ngapDraw) modifyResponse() (ngapie.ModifyResponse, *ie.PDUSessionResourceModifyResponseTransfer) {
	ours, theirs := ngapie.ModifyResponse{}, &ie.PDUSessionResourceModifyResponseTransfer{}
	if d.maybe() {
		ours.Tunnel, theirs.DLNGUUPTNLInformation = d.tunnel()
	}
	if d.maybe() {
		ours.Uplink, theirs.ULNGUUPTNLInformation = d.tunnel()
	}
	if d.maybe() {
		flows, qfis := d.qfis(0, 0)
		list := make([]ie.QosFlowAddOrModifyResponseItem, len(qfis))
		for i, qfi := range qfis {
			list[i].QosFlowIdentifier = qfi
		}
		ours.Flows, theirs.QosFlowAddOrModifyResponseList = flows, &ie.QosFlowAddOrModifyResponseList{List: list}
	}
	ours.Additional, theirs.AdditionalDLQosFlowPerTNLInformation, _ = d.flowTunnels()
	ours.Failed, theirs.QosFlowFailedToAddOrModifyList = d.failed(ours.Flows)
	if d.maybe() {
		moved := ie.PDUSessionResourceModifyResponseTransferExtIEs{
			Id: &ie.ProtocolExtensionID{Value: 154}, Criticality: ngapIgnore,
		}
		ours.Moved, moved.AdditionalNGUUPTNLInformation = d.pairs(3)
		theirs.IEExtensions = &ie.ProtocolExtensionContainerPDUSessionResourceModifyResponseTransferExtIEs{
			List: []ie.PDUSessionResourceModifyResponseTransferExtIEs{moved},
		}
	}
	return ours, theirs
}

func (d ngapDraw) notify() (ngapie.Notify, *ie.PDUSessionResourceNotifyTransfer) {
	ours, theirs := ngapie.Notify{}, &ie.PDUSessionResourceNotifyTransfer{}
	if d.maybe() {
		_, qfis := d.qfis(0, 0)
		list := make([]ie.QosFlowNotifyItem, len(qfis))
		for i, qfi := range qfis {
			list[i].QosFlowIdentifier, list[i].NotificationCause = qfi, &ie.NotificationCause{Value: d.enum(2)}
			set := &ours.NotFulfilled
			if list[i].NotificationCause.Value == ie.NotificationCausePresentFulfilled {
				set = &ours.Fulfilled
			}
			*set = set.With(session.QFI(qfi.Value))
		}
		theirs.QosFlowNotifyList = &ie.QosFlowNotifyList{List: list}
	}
	ours.Released, theirs.QosFlowReleasedList = d.failed(ours.Fulfilled | ours.NotFulfilled)
	return ours, theirs
}

func (d ngapDraw) modifyIndication() (ngapie.ModifyIndication, *ie.PDUSessionResourceModifyIndicationTransfer) {
	first, theirFirst := d.flowTunnel()
	ours := ngapie.ModifyIndication{Tunnel: first.Tunnel, Flows: first.Flows, UplinkOnly: first.UplinkOnly}
	theirs := &ie.PDUSessionResourceModifyIndicationTransfer{DLQosFlowPerTNLInformation: theirFirst}
	ours.Additional, theirs.AdditionalDLQosFlowPerTNLInformation, _ = d.flowTunnels()
	return ours, theirs
}

func (d ngapDraw) modifyConfirm() (ngapie.ModifyConfirm, *ie.PDUSessionResourceModifyConfirmTransfer) {
	flows, qfis := d.qfis(0, 0)
	list := make([]ie.QosFlowModifyConfirmItem, len(qfis))
	for i, qfi := range qfis {
		list[i].QosFlowIdentifier = qfi
	}
	ours := ngapie.ModifyConfirm{Flows: flows}
	theirs := &ie.PDUSessionResourceModifyConfirmTransfer{
		QosFlowModifyConfirmList: &ie.QosFlowModifyConfirmList{List: list},
	}
	ours.Tunnel, theirs.ULNGUUPTNLInformation = d.tunnel()
	if d.maybe() {
		ours.Additional, theirs.AdditionalNGUUPTNLInformation = d.pairs(3)
	}
	ours.Failed, theirs.QosFlowFailedToModifyList = d.failed(flows)
	return ours, theirs
}
