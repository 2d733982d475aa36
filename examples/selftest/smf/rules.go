package smf

import (
	"maps"
	"slices"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// A FAR has one tunnel, so with dual connectivity each flow has a downlink PDR and a FAR of its own. The PDR's ID is the QFI.
// Both stay when the flow goes, and serve it if it comes back.

// establishFlowRules stands for the rules in the N4 Session Establishment. Only 3GPP access splits a session, so the second
// leg of a multi-access one keeps a single FAR.
func (s *SMF) establishFlowRules(p *pdu, h *flowtest.Handles) {
	n4, defaultFlow := &p.legs[0].n4, p.Flows[0].QFI
	n4.FARFlows = map[uint32]session.QFI{n4.FARs[0]: defaultFlow}
	h.PDRs, h.FlowFARs = map[session.QFI]uint16{defaultFlow: uint16(defaultFlow)}, map[session.QFI]uint32{}
	for _, f := range p.Flows[1:] {
		h.PDRs[f.QFI], h.FlowFARs[f.QFI] = uint16(f.QFI), s.next()
		*n4 = withFAR(*n4, h.FlowFARs[f.QFI], f.QFI)
	}
}

// withFAR leaves n4 as it is, since the UPF may refuse the new rule.
func withFAR(n4 pfcpmsg.Session, far uint32, qfi session.QFI) pfcpmsg.Session {
	n4.FARs, n4.FARFlows = append(slices.Clip(n4.FARs), far), maps.Clone(n4.FARFlows)
	n4.FARFlows[far] = qfi
	return n4
}

// flowsWithoutRules returns the flows that modifications have added, and for which the UPF has accepted no rules yet.
func (s *SMF) flowsWithoutRules(l *leg) session.QFISet {
	if !s.settings.SMF.DualConnectivity || l != l.pdu.legs[0] {
		return 0
	}
	var served session.QFISet
	for _, qfi := range l.n4.FARFlows {
		served = served.With(qfi)
	}
	return qfis(l.conn.Context().Flows) &^ served
}

// downlinkRequest returns the modification for an action, which also creates the rules of new flows (TS 23.502 4.3.3.2 step 8),
// and the rules that the UPF has if it accepts that. A refused request has made no rule, so the next one creates them again.
func (s *SMF) downlinkRequest(l *leg, a upcnx.UpdateDownlink, sequence uint32) ([]byte, pfcpmsg.Session, error) {
	n4 := l.n4
	for qfi := range s.flowsWithoutRules(l).All() {
		n4 = withFAR(n4, s.next(), qfi)
	}
	ies, err := n4.ModificationIEs(a)
	if err != nil {
		return nil, n4, err
	}
	for i, update := range ies {
		if far, _ := update.FARID(); update.Type == ie.UpdateFAR && !slices.Contains(l.n4.FARs, far) {
			ies[i] = createFAR(update)
			ies = append(ies, createPDR(l.pdu, far, n4.FARFlows[far])...)
		}
	}
	datagram, err := message.NewSessionModificationRequest(0, 0, n4.SEID, sequence, 0, ies...).Marshal()
	return datagram, n4, err
}

// createFAR says what an Update FAR does as a Create FAR (TS 29.244 7.5.2.3), which has no old tunnel for an end marker.
func createFAR(update *ie.IE) *ie.IE {
	members := update.ChildIEs
	for i, m := range members {
		if m.Type == ie.UpdateForwardingParameters {
			members[i] = ie.NewForwardingParameters(slices.DeleteFunc(m.ChildIEs, func(p *ie.IE) bool { return p.Type == ie.PFCPSMReqFlags })...)
		}
	}
	return ie.NewCreateFAR(members...)
}

// createPDR returns a flow's downlink PDR, and the QER that marks its packets (TS 29.244 7.5.2.2, 7.5.2.5). With a PCF the PDI
// would have the flow's filters too. In a multi-access session the PDR leads to its FAR by a MAR (7.5.2.8).
func createPDR(p *pdu, far uint32, qfi session.QFI) []*ie.IE {
	qer, leadsTo := ie.NewQERID(uint32(qfi)), ie.NewFARID(far)
	rules := []*ie.IE{ie.NewCreateQER(qer, ie.NewGateStatus(ie.GateStatusOpen, ie.GateStatusOpen), ie.NewQFI(uint8(qfi)))}
	if p.MultiAccess {
		leadsTo = ie.NewMARID(uint16(qfi))
		rules = append(rules, ie.NewCreateMAR(leadsTo,
			ie.NewSteeringFunctionality(ie.SteeringFunctionalityATSSSLL), ie.NewSteeringMode(ie.SteeringModeSmallestDelay),
			ie.NewTGPPAccessForwardingActionInformation(ie.NewFARID(far)),
			ie.NewNonTGPPAccessForwardingActionInformation(ie.NewFARID(p.legs[1].n4.FARs[0]))))
	}
	return append(rules, ie.NewCreatePDR(ie.NewPDRID(uint16(qfi)), ie.NewPrecedence(uint32(qfi)),
		ie.NewPDI(ie.NewSourceInterface(ie.SrcInterfaceCore)), leadsTo, qer))
}
