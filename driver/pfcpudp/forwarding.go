package pfcpudp

import (
	"context"
	"errors"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/upcnx"
)

// ForwardingOutcome is what has become of an UpdateForwarding. Its fields are those of [Outcome].
type ForwardingOutcome struct {
	// Event is no news of the session, even with SessionLost: a UPF may say that of a rule that it lacks.
	Event    upcnx.ForwardingUpdated
	Err      error
	Response *message.SessionModificationResponse
}

// UpdateForwarding is [Peer.UpdateDownlink] for the tunnels of indirect forwarding. An earlier action for any of the same
// tunnels is given up, so that no request to make one follows its removal. A modification of the downlink goes on beside it.
func (p *Peer) UpdateForwarding(
	ctx context.Context, s Session, rules pfcpmsg.Session, a upcnx.UpdateForwarding, done func(ForwardingOutcome), further ...*ie.IE,
) {
	ies, err := rules.ForwardingIEs(a)
	if err != nil {
		go done(ForwardingOutcome{Err: err})
		return
	}
	fars := make([]uint32, a.Count)
	for i := range a.Count {
		fars[i] = rules.ForwardingFAR + uint32(a.First+i)
	}
	p.startUpdate(ctx, s, a.Token, fars, append(ies, further...), func(m *message.SessionModificationResponse, err error) {
		o := ForwardingOutcome{Err: err, Response: m}
		switch {
		case m != nil:
			o.Event, o.Err = rules.ReadForwardingResponse(m, a)
		case errors.Is(err, ErrNoSession):
			o.Event, o.Err = upcnx.ForwardingUpdated{Token: a.Token, Outcome: upcnx.SessionLost}, nil
		}
		done(o)
	})
}
