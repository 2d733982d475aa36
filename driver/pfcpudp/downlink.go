package pfcpudp

import (
	"context"
	"errors"
	"slices"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/upcnx"
)

// Outcome is what has become of an UpdateDownlink.
type Outcome struct {
	// Event is for the connection, unless there is an error. It needs no word of that: it tries again at its deadline.
	Event upcnx.DownlinkUpdated
	Err   error
	// Response is the UPF's, if there is one.
	Response *message.SessionModificationResponse
}

// UpdateDownlink carries out an action, with the rules of the session s and any further IEs. It does not wait, so a
// driver's handler can call it. done runs on another goroutine, perhaps after [Peer.Run] has returned.
//
// Call it in the order of the connection's actions. An earlier one for the same FARs is then given up, without a call
// of its done, and is never sent after this one. An action that comes again unanswered is sent as it was, with its
// sequence number, so that the UPF applies it once.
func (p *Peer) UpdateDownlink(
	ctx context.Context, s Session, rules pfcpmsg.Session, a upcnx.UpdateDownlink, done func(Outcome), further ...*ie.IE,
) {
	ies, err := rules.ModificationIEs(a)
	if err != nil {
		go done(Outcome{Err: err})
		return
	}
	p.startUpdate(ctx, s, a.Token, slices.Clone(rules.FARs), append(ies, further...), func(m *message.SessionModificationResponse, err error) {
		o := Outcome{Err: err, Response: m}
		switch {
		case m != nil: // a refusal is for the connection too
			o.Event, o.Err = pfcpmsg.ReadModificationResponse(m, a.Token)
		case errors.Is(err, ErrNoSession):
			o.Event, o.Err = upcnx.DownlinkUpdated{Token: a.Token, Outcome: upcnx.SessionLost}, nil
		}
		done(o)
	})
}
