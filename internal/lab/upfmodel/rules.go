package upfmodel

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/pdusm/pdusm/session"
)

// Rules are those rules of a PFCP session that the model knows (TS 29.244 5.2.1). It has not seen the session's
// establishment, so it starts with the downlink rules that [NewRules] is told of, and passes over what is said of others.
//
// Invariant: a Rules never changes, so forks of a network share it. No two rules of a kind have one ID.
type Rules struct {
	pdrs        []pdr
	fars        []FAR
	qers        []QER
	mars        mars
	defaultFlow session.QFI
	uplinks     []session.Tunnel // the UPF's ends of N3, of which the first is the establishment's
	removed     []ruleID         // these are known not to exist
}

// FAR is a Forwarding Action Rule. It keeps its forwarding parameters while it does not forward (TS 29.244 5.2.1).
type FAR struct {
	ID          uint32
	Action      Action
	Destination Interface
	Tunnel      session.Tunnel // the Outer Header Creation
	NotGTPU     bool           // that has another header than GTP-U
}

// QER is a QoS Enforcement Rule, without its bit rates.
type QER struct {
	ID     uint32
	QFI    session.QFI
	Closed bool // its downlink gate
}

// pdr is a Packet Detection Rule. A simulated packet has no IP header, only a QoS flow. So a rule matches by the flows that
// it is for, and not by its filters.
type pdr struct {
	id            uint16
	source        Interface
	hasPrecedence bool
	precedence    uint32
	far           uint32 // or, with zero, those of the MAR
	qers          []uint32
	flows         session.QFISet // that it was given for, or that its PDI names
	filtered      bool
	assumed       bool           // the SMF has not given its ID
	local         session.Tunnel // its F-TEID
	own3GPPFAR    uint32         // with a MAR of its own from the establishment, the FAR for 3GPP access
	namesMAR      bool           // a modification has given it the MAR with this ID:
	mar           uint16
}

// ruleID names a rule of any kind.
type ruleID struct {
	kind ruleKind
	id   uint32
}

type ruleKind string

const (
	kindPDR ruleKind = "PDR"
	kindFAR ruleKind = "FAR"
	kindQER ruleKind = "QER"
)

// Start is what the establishment of a session has left in the UPF.
type Start struct {
	DefaultFlow session.QFI
	// PDRs has the downlink PDR of each flow. That of the default flow matches all packets, and is PDR 1 if it is not listed.
	PDRs map[session.QFI]uint16
	// FARs has the one FAR of those PDRs or, for a multi-access session, the two of their MAR, with 3GPP access first.
	FARs []FAR
	// FlowFARs are the flows whose PDR has a FAR of its own in the place of the first, with the same setting.
	FlowFARs map[session.QFI]uint32
	Uplink   session.Tunnel
}

// NewRules returns the rules of a new session.
func NewRules(s Start) *Rules {
	r := &Rules{fars: s.FARs, defaultFlow: s.DefaultFlow, uplinks: []session.Tunnel{s.Uplink}}
	far := s.FARs[0].ID
	if len(s.FARs) > 1 {
		far, r.mars.first = 0, [2]uint32{s.FARs[0].ID, s.FARs[1].ID}
	}
	id, isGiven := s.PDRs[s.DefaultFlow]
	r.pdrs = []pdr{{id: cmp.Or(id, 1), source: Core, far: far, assumed: !isGiven}}
	for _, qfi := range slices.Sorted(maps.Keys(s.PDRs)) {
		switch i := r.findPDR(s.PDRs[qfi]); {
		case i < 0:
			r.pdrs = append(r.pdrs, pdr{id: s.PDRs[qfi], source: Core, far: far, flows: session.QFISet(0).With(qfi)})
		case i > 0:
			r.pdrs[i].flows = r.pdrs[i].flows.With(qfi)
		}
	}
	for _, qfi := range slices.Sorted(maps.Keys(s.FlowFARs)) {
		if id, hasPDR := s.PDRs[qfi]; hasPDR && qfi != s.DefaultFlow {
			own := s.FARs[0]
			own.ID = s.FlowFARs[qfi]
			r = r.WithFlowFAR(qfi, id, own)
		}
	}
	return r
}

// WithFlowFAR returns the rules with a PDR and a FAR for one flow. In a multi-access session that FAR is for 3GPP access.
func (r *Rules) WithFlowFAR(qfi session.QFI, pdrID uint16, far FAR) *Rules {
	own := pdr{id: pdrID, source: Core, far: far.ID, flows: session.QFISet(0).With(qfi)}
	if r.mars.first != [2]uint32{} {
		own.far, own.own3GPPFAR = 0, far.ID
	}
	next := *r
	next.pdrs = append(slices.DeleteFunc(slices.Clone(r.pdrs), func(p pdr) bool { return p.id == pdrID }), own)
	next.fars = append(slices.Clip(r.fars), far)
	return &next
}

func (r *Rules) findPDR(id uint16) int {
	return slices.IndexFunc(r.pdrs, func(p pdr) bool { return p.id == id })
}

func (r *Rules) findFAR(id uint32) int {
	return slices.IndexFunc(r.fars, func(f FAR) bool { return f.ID == id })
}

func (r *Rules) findQER(id uint32) int {
	return slices.IndexFunc(r.qers, func(q QER) bool { return q.ID == id })
}

// HasFAR reports whether the model knows a FAR.
func (r *Rules) HasFAR(id uint32) bool { return r.findFAR(id) >= 0 }

// Tunnel returns the Outer Header Creation of a FAR, if the model knows one.
func (r *Rules) Tunnel(far uint32) session.Tunnel {
	if i := r.findFAR(far); i >= 0 {
		return r.fars[i].Tunnel
	}
	return session.Tunnel{}
}

// Uplinks returns the UPF's ends of N3, read-only. The first is that of the establishment.
func (r *Rules) Uplinks() []session.Tunnel { return r.uplinks }

// Chosen returns the F-TEID that the UPF allots to a PDR which leaves that to it.
func (r *Rules) Chosen(pdr uint16) session.Tunnel {
	t := r.uplinks[0]
	t.TEID = t.TEID<<16 | uint32(pdr)
	return t
}

// Apply returns the rules after a modification. Its error is why a UPF would refuse that with "Rule creation/modification
// failure" (TS 29.244 8.2.1).
func (r *Rules) Apply(m *Modification) (*Rules, error) {
	next := *r
	next.pdrs, next.fars, next.qers = slices.Clone(r.pdrs), slices.Clone(r.fars), slices.Clone(r.qers)
	next.uplinks, next.removed = slices.Clip(r.uplinks), slices.Clone(r.removed)
	next.mars.created = slices.Clone(r.mars.created)

	// An ID that a message removes is free for a rule that the same message creates.
	err := next.remove(m)
	for _, f := range m.FARs {
		err = cmp.Or(err, next.changeFAR(f))
	}
	for _, q := range m.QERs {
		err = cmp.Or(err, next.changeQER(q))
	}
	for _, p := range m.PDRs {
		err = cmp.Or(err, next.changePDR(p))
	}
	for _, c := range m.MARs {
		next.mars.change(c)
	}
	if err != nil {
		return nil, err
	}
	return &next, nil
}

func (r *Rules) remove(m *Modification) error {
	var gone []ruleID
	for _, id := range m.RemovedPDRs {
		gone = append(gone, ruleID{kindPDR, uint32(id)})
		r.pdrs = slices.DeleteFunc(r.pdrs, func(p pdr) bool { return p.id == id })
	}
	for _, id := range m.RemovedFARs {
		gone = append(gone, ruleID{kindFAR, id})
		r.fars = slices.DeleteFunc(r.fars, func(f FAR) bool { return f.ID == id })
	}
	for _, id := range m.RemovedQERs {
		gone = append(gone, ruleID{kindQER, id})
		r.qers = slices.DeleteFunc(r.qers, func(q QER) bool { return q.ID == id })
	}
	for _, id := range m.RemovedMARs {
		r.mars.remove(id)
	}
	for _, rule := range gone {
		if slices.Contains(r.removed, rule) {
			return rule.wasRemoved("Remove")
		}
		r.removed = append(r.removed, rule)
	}
	return nil
}

func (id ruleID) wasRemoved(operation string) error {
	return fmt.Errorf("%s %s: %[2]s ID: wanted a rule that exists, got %d, which has been removed", operation, id.kind, id.id)
}

// admit checks that a rule which is created does not exist, and that one which is updated may.
func (r *Rules) admit(rule ruleID, create, exists bool) error {
	switch {
	case create && exists:
		return fmt.Errorf("%s %s: %[2]s ID: wanted one that is free, got %d", "Create", rule.kind, rule.id)
	case create:
		r.removed = slices.DeleteFunc(r.removed, func(old ruleID) bool { return old == rule })
	case slices.Contains(r.removed, rule):
		return rule.wasRemoved("Update")
	}
	return nil
}

// changeFAR leaves as it is what an update does not name (TS 29.244 7.5.4.3). So do changeQER and changePDR.
func (r *Rules) changeFAR(c FARChange) error {
	i := r.findFAR(c.ID)
	if err := r.admit(ruleID{kindFAR, c.ID}, c.Create, i >= 0); err != nil {
		return err
	}
	switch {
	case c.Create:
		r.fars = append(r.fars, c.FAR)
	case i >= 0:
		f := &r.fars[i]
		f.Action, f.Destination = cmp.Or(c.Action, f.Action), cmp.Or(c.Destination, f.Destination)
		if !c.Tunnel.IsZero() {
			f.Tunnel, f.NotGTPU = c.Tunnel, c.NotGTPU
		}
	}
	return nil
}

func (r *Rules) changeQER(c QERChange) error {
	i := r.findQER(c.ID)
	if err := r.admit(ruleID{kindQER, c.ID}, c.Create, i >= 0); err != nil {
		return err
	}
	switch {
	case c.Create:
		r.qers = append(r.qers, c.QER)
	case i >= 0:
		q := &r.qers[i]
		q.QFI = cmp.Or(c.QFI, q.QFI)
		if c.HasGate {
			q.Closed = c.Closed
		}
	}
	return nil
}

func (r *Rules) changePDR(c PDRChange) error {
	i := r.findPDR(c.ID)
	if err := r.admit(ruleID{kindPDR, uint32(c.ID)}, c.Create, i >= 0); err != nil {
		return err
	}
	local := c.Local
	if c.Choose {
		local = r.Chosen(c.ID)
	}
	if !local.IsZero() && !slices.Contains(r.uplinks, local) {
		r.uplinks = append(r.uplinks, local)
	}
	if c.Create {
		i = len(r.pdrs)
		r.pdrs = append(r.pdrs, pdr{id: c.ID, filtered: c.Filtered})
		if c.QFI != 0 && c.QFI != r.defaultFlow {
			r.pdrs[i].flows = session.QFISet(0).With(c.QFI)
		}
	}
	if i < 0 {
		return nil
	}
	p := &r.pdrs[i]
	if p.assumed && (c.Source == Access || c.FAR != 0 && !r.HasFAR(c.FAR)) {
		return nil // the ID was a guess, and this SMF has it for its uplink
	}
	p.source, p.far, p.local = cmp.Or(c.Source, p.source), cmp.Or(c.FAR, p.far), cmp.Or(local, p.local)
	if c.UsesMAR {
		p.far, p.namesMAR, p.mar = 0, true, c.MAR
	}
	if c.HasPrecedence {
		p.hasPrecedence, p.precedence = true, c.Precedence
	}
	if c.QERs != nil {
		p.qers = c.QERs
	}
	return nil
}
