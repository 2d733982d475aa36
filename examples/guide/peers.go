package main

import (
	"net/netip"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// upfReportsData stands for a PFCP Session Report Request, which pfcpmsg would read.
func (n *network) upfReportsData() error {
	return n.smf.step(upcnx.DownlinkData{Report: upcnx.Report{Ref: n.smf.newRef()}, QFI: 1})
}

// upfModifiesSession stands for a PFCP Session Modification and its response.
func (n *network) upfModifiesSession(a upcnx.UpdateDownlink) error {
	return n.smf.step(upcnx.DownlinkUpdated{Token: a.Token, Outcome: upcnx.Accepted})
}

// ueIsPaged stands for a UE that misses the first page, and answers the second on a new N2 connection.
func (n *network) ueIsPaged(page paging.Page) error {
	if page.Attempt == 1 {
		return nil
	}
	return n.amf.step(paging.ServiceRequest{Access: session.Access3GPP, Link: 2, Type: paging.ServiceMobileTerminated})
}

// gnbSetsUp stands for a gNB that accepts every flow of a setup request, and answers with its end of the tunnel.
func (n *network) gnbSetsUp(d paging.Deliver, container []byte) error {
	request, err := ngapie.ParseSetupRequest(container)
	if err != nil {
		return err
	}
	response := ngapie.SetupResponse{Tunnel: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.10"), TEID: 2}}
	for _, flow := range request.Flows {
		response.Flows = response.Flows.With(flow.QFI)
	}
	ref := n.amf.newRef()
	if n.amf.payloads[ref], err = response.AppendBinary(nil); err != nil {
		return err
	}
	return n.amf.step(paging.SetupResponse{Link: d.Link, Results: []paging.SetupResult{{Ref: ref, Session: d.Session}}})
}
