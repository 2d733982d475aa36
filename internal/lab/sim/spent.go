package sim

import "github.com/pdusm/pdusm/upcnx"

// IsSpent reports whether message i can have no effect, now or later: it answers a transfer that its connection
// has forgotten. Tokens are never issued twice, so what is forgotten stays so.
func (w *World) IsSpent(i int) bool {
	m := w.flight[i]
	if m.Name != N1N2MessageTransferResponse || m.Session == 0 || w.guestSMF != nil || m.isAboutAccept() {
		return false
	}
	answer, ok := m.smfEvents[0].(upcnx.TransferAnswer)
	if !ok {
		return false
	}
	// A failure notification has an effect for as long as the connection knows the token in any way.
	smf := &w.legs[w.find(m.Session, m.Access)].smf
	fork := smf.conn
	actions, err := fork.Step(w.clock(smf.ahead), upcnx.TransferFailure{Token: answer.Token})
	return err == nil && len(actions) == 0 && fork == smf.conn
}
