package pfcpudp

import (
	"context"
	"errors"
	"slices"

	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// update is an UpdateDownlink that the UPF has not answered. The FARs tell the legs of a multi-access session apart.
type update struct {
	fars     []uint32
	token    session.Token
	sequence uint32
	cancel   context.CancelCauseFunc
	silent   chan struct{} // closed when it sends no more
}

var errGivenUp = errors.New("a later request has taken its place")

// UpdateDownlink carries out an action, with the rules of the session s, whose SEID it fills in. It does not wait, so a
// driver's handler can call it. On another goroutine, done gets the event for the connection, or the error for which
// there is none. The connection needs no word of an error: it tries again at its deadline.
//
// Call it in the order of the connection's actions. An earlier one for the same FARs is then given up, without a call
// of its done, and is never sent after this one. An action that comes again unanswered keeps its sequence number, so
// that the UPF applies it once.
func (p *Peer) UpdateDownlink(
	ctx context.Context, s Session, rules pfcpmsg.Session, a upcnx.UpdateDownlink, done func(upcnx.DownlinkUpdated, error),
) {
	ctx, cancel := context.WithCancelCause(ctx)
	u := &update{fars: slices.Clone(rules.FARs), token: a.Token, sequence: p.nextSequence(), cancel: cancel, silent: make(chan struct{})}
	earlier := p.replaceUpdates(s, u.overlaps, u)
	if i := slices.IndexFunc(earlier, func(e *update) bool { return e.token == a.Token }); i >= 0 {
		u.sequence = earlier[i].sequence
	}
	rules.SEID = s.SEID
	m, err := rules.ModificationRequest(a, u.sequence)
	go func() {
		defer cancel(nil)
		giveUp(earlier)
		var response *message.SessionModificationResponse
		if err == nil {
			response, err = sessionRequest[*message.SessionModificationResponse](ctx, p, s, m)
		}
		close(u.silent)
		if response != nil || errors.Is(err, ErrNoSession) {
			p.replaceUpdates(s, func(e *update) bool { return e == u })
		}
		if response != nil { // a refusal is for the connection too
			done(pfcpmsg.ReadModificationResponse(response, a.Token))
		} else if !errors.Is(context.Cause(ctx), errGivenUp) {
			done(upcnx.DownlinkUpdated{}, err)
		}
	}()
}

func (u *update) overlaps(other *update) bool {
	return slices.ContainsFunc(u.fars, func(far uint32) bool { return slices.Contains(other.fars, far) })
}

// replaceUpdates takes those that match out of a session's updates, and puts others in.
func (p *Peer) replaceUpdates(s Session, match func(*update) bool, others ...*update) (taken []*update) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, u := range p.updates[s] {
		if match(u) {
			taken = append(taken, u)
		} else {
			others = append(others, u)
		}
	}
	if p.updates[s] = others; len(others) == 0 {
		delete(p.updates, s)
	}
	return taken
}

func (p *Peer) endUpdates(s Session) {
	giveUp(p.replaceUpdates(s, func(*update) bool { return true }))
}

// giveUp returns when none of the updates can be sent any more.
func giveUp(updates []*update) {
	for _, u := range updates {
		u.cancel(errGivenUp)
		<-u.silent
	}
}
