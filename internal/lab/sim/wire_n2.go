package sim

import (
	"fmt"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

// n2 is what an AN reads of an SMF's container (TS 38.413 9.3.4). A zero field is absent, or not in this kind of container.
type n2 struct {
	kind        session.N2Type
	uplinks     []session.Tunnel // every end at the UPF that it names for the uplink
	sessionType session.Type
	ambr        session.Rates
	security    session.Security
	flows       []session.Flow // to set up, add or change
	released    session.QFISet
	named       session.QFISet // the flows that it confirms, or has forwarded
	cause       session.NGAPCause

	// These are for an N2 handover.
	directForwarding, noForwarding bool
	forwarding                     *session.Forwarding
}

// readN2 gives an SMF's message its container, if it has one.
func (m *Message) readN2(kind session.N2Type, data []byte) (err error) {
	if kind == 0 {
		return nil
	}
	m.Containers = []Container{{m.Session, kind, data}}
	if m.n2, err = parseN2(kind, data); err != nil {
		return mismatch("TS 38.413 9.3.4", "N2 container", fmt.Sprint("a ", kind), fmt.Sprintf("%x: %v", data, err))
	}
	// The parsers stop at a transfer's end, so a few octets of anything can pass for a short one.
	if _, err := parseN2(kind, data[:len(data)-1]); err == nil {
		return mismatch("TS 38.413 9.5", "N2 container", fmt.Sprint("a ", kind), fmt.Sprintf("%x, which goes on after its end", data))
	}
	return nil
}

func parseN2(kind session.N2Type, data []byte) (*n2, error) {
	c := &n2{kind: kind}
	switch kind {
	case session.N2SetupRequest:
		t, err := ngapie.ParseSetupRequest(data)
		c.sessionType, c.ambr, c.security, c.flows = t.Type, t.AMBR, t.Security, t.Flows
		c.directForwarding, c.noForwarding = t.DirectForwarding, t.NoForwarding
		c.addUplinks(append(t.Additional, t.Tunnel)...)
		return c, err
	case session.N2ModifyRequest:
		t, err := ngapie.ParseModifyRequest(data)
		c.ambr, c.flows = t.AMBR, t.Flows
		for _, f := range t.Released {
			c.released = c.released.With(f.QFI)
		}
		c.addPairs(t.Moved)
		c.addUplinks(t.Additional...)
		return c, err
	case session.N2ModifyConfirm:
		t, err := ngapie.ParseModifyConfirm(data)
		c.named = t.Flows
		c.addUplinks(t.Tunnel)
		c.addPairs(t.Additional)
		return c, err
	case session.N2PathSwitchAcknowledge:
		t, err := ngapie.ParsePathSwitchAcknowledge(data)
		c.security = t.Security
		c.addUplinks(t.Tunnel)
		c.addPairs(t.Additional[:])
		return c, err
	case session.N2HandoverCommand:
		t, err := ngapie.ParseHandoverCommand(data)
		c.named, c.forwarding = t.Forwarded, t.DataForwarding()
		return c, err
	case session.N2ReleaseCommand:
		t, err := ngapie.ParseReleaseCommand(data)
		c.cause = t.Cause
		return c, err
	case session.N2ModifyIndicationFailure:
		_, err := ngapie.ParseModifyIndicationFailure(data)
		return c, err
	case session.N2PathSwitchFailure:
		_, err := ngapie.ParsePathSwitchFailure(data)
		return c, err
	case session.N2HandoverPreparationFailure:
		_, err := ngapie.ParseHandoverPreparationFailure(data)
		return c, err
	}
	return nil, fmt.Errorf("no SMF sends a %v", kind)
}

func (c *n2) addPairs(pairs []ngapie.TunnelPair) {
	for _, pair := range pairs {
		c.addUplinks(pair.Uplink)
	}
}

func (c *n2) addUplinks(tunnels ...session.Tunnel) {
	for _, t := range tunnels {
		if !t.IsZero() {
			c.uplinks = append(c.uplinks, t)
		}
	}
}
