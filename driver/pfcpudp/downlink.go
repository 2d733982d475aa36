package pfcpudp

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// update is an UpdateDownlink that the UPF has not answered. The FARs tell the legs of a multi-access session apart.
type update struct {
	fars    []uint32
	token   session.Token
	request *message.SessionModificationRequest
	cancel  context.CancelCauseFunc
	silent  chan struct{} // closed when it sends no more
}

var errGivenUp = errors.New("a later request has taken its place")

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
	rules.SEID = s.SEID
	ies, err := rules.ModificationIEs(a)
	if err != nil {
		go done(Outcome{Err: err})
		return
	}
	ctx, cancel := context.WithCancelCause(ctx)
	u := &update{
		fars: slices.Clone(rules.FARs), token: a.Token, cancel: cancel, silent: make(chan struct{}),
		request: message.NewSessionModificationRequest(0, 0, s.SEID, p.nextSequence(), 0, append(ies, further...)...),
	}
	earlier := p.replaceUpdates(s, u.overlaps, u)
	if i := slices.IndexFunc(earlier, func(e *update) bool { return e.token == a.Token }); i >= 0 {
		u.request = earlier[i].request
	}
	go func() {
		defer cancel(nil)
		giveUp(earlier)
		var o Outcome
		o.Response, o.Err = sessionRequest[*message.SessionModificationResponse](ctx, p, s, u.request)
		close(u.silent)
		forget := func() { p.replaceUpdates(s, func(e *update) bool { return e == u }) }
		switch {
		case o.Response != nil: // a refusal is for the connection too
			o.Event, o.Err = pfcpmsg.ReadModificationResponse(o.Response, a.Token)
			forget()
		case errors.Is(context.Cause(ctx), errGivenUp):
			return
		case errors.Is(o.Err, ErrNoSession):
			o.Event, o.Err = upcnx.DownlinkUpdated{Token: a.Token, Outcome: upcnx.SessionLost}, nil
			forget()
		default:
			time.AfterFunc(p.cfg.Wait+rememberFor, forget)
		}
		done(o)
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
