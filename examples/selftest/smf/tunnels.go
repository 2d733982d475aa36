package smf

import (
	"time"

	"github.com/pdusm/pdusm/upcnx"
)

// Each session keeps upcnx.MaxForwardingTunnels IDs free from these on. Its other PDRs are below them, and its other FARs above.
const forwardingPDR, forwardingFAR = 100, 100

// UseDataForwarding has data forwarded in an N2 handover (TS 23.502 4.9.1.3.2).
func (s *SMF) UseDataForwarding(indirect time.Duration) error {
	s.settings.SMF.DataForwarding, s.settings.SMF.IndirectForwarding = true, indirect
	return nil
}

// UseDualConnectivity lets the AN split a session (TS 23.501 5.11.1). Each flow then gets rules of its own.
func (s *SMF) UseDualConnectivity() error {
	s.settings.SMF.DualConnectivity = true
	return nil
}

// updateForwarding makes or removes the tunnels for indirect forwarding. Their IDs follow from the action, so nothing is
// stored about them.
func (s *SMF) updateForwarding(l *leg, a upcnx.UpdateForwarding) (err error) {
	if a.Token != l.forwarding.token {
		l.forwarding = n4Request{token: a.Token, sequence: s.next()}
		l.forwarding.datagram, err = l.n4.AppendForwardingRequest(nil, a, l.forwarding.sequence)
	}
	s.responses[l.forwarding.sequence] = func(datagram []byte) error {
		ev, err := l.n4.ParseForwardingResponse(datagram, a)
		if err != nil {
			return err
		}
		return s.step(l, ev)
	}
	return s.sendN4(l.forwarding.datagram, err)
}
