package sim

import (
	"slices"

	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file has the rules that the host of the network's own SMF allots, beyond the FAR of each leg.

// The PDR and the FAR of a flow have the ID firstFlowRule + QFI, and those of a forwarding tunnel firstForwardingRule + its number.
const firstFlowRule, firstForwardingRule = 100, 200

// addFlowFARs stands for a host that has a FAR for each flow, and makes those of a new flow when it is told of that. All have the
// same setting until the session is first split. So the flows share one until then, which keeps a search small, and get their own
// without any message.
func (o *ownSMF) addFlowFARs(l *leg, a *upcnx.UpdateDownlink) {
	isFirstSplit := l.ownFARs == 0 && a.Split != nil
	if l.ownFARs == 0 && !isFirstSplit {
		return
	}
	far := upfmodel.FAR{Action: upfmodel.DROP}
	if isFirstSplit {
		far = o.w.UPF.route(l.ID, l.defaultFlow(), l.only).FAR
		l.ownFARs = l.ownFARs.With(l.defaultFlow()) // which keeps the leg's
	}
	for qfi := range (qfis(l.conn.Context().Flows) &^ l.ownFARs).All() {
		far.ID, l.ownFARs = firstFlowRule+uint32(qfi), l.ownFARs.With(qfi)
		o.w.UPF.addFlowFAR(l.ID, qfi, firstFlowRule+uint16(qfi), far)
	}
}

// rules returns the leg's rules as they are now.
func (l *leg) rules() pfcpmsg.Session {
	rules := l.n4
	rules.FARFlows = map[uint32]session.QFI{l.n4.FARs[0]: l.defaultFlow()}
	for qfi := range l.ownFARs.All() {
		if far := firstFlowRule + uint32(qfi); qfi != l.defaultFlow() {
			rules.FARs, rules.FARFlows[far] = append(slices.Clip(rules.FARs), far), qfi
		}
	}
	return rules
}

// downlinkUpdate is the content of a modification, whose bytes also depend on the FARs that there are.
type downlinkUpdate struct {
	upcnx.UpdateDownlink
	ownFARs session.QFISet
}
