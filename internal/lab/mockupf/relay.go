package mockupf

import (
	"cmp"
	"errors"
	"slices"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"
)

// Relay is a tunnel for indirect forwarding: a PDR, and the FAR that it names.
type Relay struct {
	PDR      uint16
	FAR      uint32
	From, To uint32 // the TEIDs of the UPF's end and of the target's
}

// firstRelayTEID is above those of the uplinks.
const firstRelayTEID = 0x1000

// createRelays makes all of a request's tunnels or none, and returns the IEs of the response. The caller holds u.mu.
func (u *UPF) createRelays(s *Session, m *message.SessionModificationRequest) ([]*ie.IE, error) {
	if u.quirks.relayRefusal != 0 {
		return u.refuseRelays(), nil
	}
	relays, response := slices.Clone(s.Relays), []*ie.IE{accepted()}
	for _, pdr := range m.CreatePDR {
		r, err := readRelay(pdr, m.CreateFAR)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(relays, func(other Relay) bool { return other.PDR == r.PDR || other.FAR == r.FAR }) {
			return u.refuseRelays(), nil
		}
		r.From = firstRelayTEID + u.relaysMade
		u.relaysMade++
		relays, response = append(relays, r), append(response, createdPDR(r.PDR, r.From))
	}
	s.Relays = relays
	return response, nil
}

func readRelay(pdr *ie.IE, fars []*ie.IE) (r Relay, err error) {
	var pdrErr, farErr error
	r.PDR, pdrErr = pdr.PDRID()
	r.FAR, farErr = pdr.FARID()
	far := findFAR(fars, r.FAR)
	if pdrErr != nil || farErr != nil || far == nil || r.PDR <= downlinkPDR {
		return r, errors.New("want a new PDR with a new FAR")
	}
	r.To, _, err = readTunnel(far, ie.ForwardingParameters)
	return r, err
}

// removeRelays is the reverse of createRelays.
func (u *UPF) removeRelays(s *Session, m *message.SessionModificationRequest) ([]*ie.IE, error) {
	relays := slices.Clone(s.Relays)
	for _, pdr := range m.RemovePDR {
		id, err := pdr.PDRID()
		i := slices.IndexFunc(relays, func(r Relay) bool { return r.PDR == id })
		switch {
		case err != nil:
			return nil, err
		case i < 0:
			return u.refuseRelays(), nil
		case findFAR(m.RemoveFAR, relays[i].FAR) == nil:
			return nil, errors.New("a PDR is removed without its FAR")
		}
		relays = slices.Delete(relays, i, i+1)
	}
	s.Relays = relays
	return []*ie.IE{accepted()}, nil
}

func (u *UPF) refuseRelays() []*ie.IE {
	return []*ie.IE{ie.NewCause(cmp.Or(u.quirks.relayRefusal, ie.CauseRuleCreationModificationFailure))}
}

func findFAR(fars []*ie.IE, id uint32) *ie.IE {
	for _, far := range fars {
		if has, err := far.FARID(); err == nil && has == id {
			return far
		}
	}
	return nil
}
