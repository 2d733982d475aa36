package pfcpudp

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/session"
)

// update is an UpdateDownlink or an UpdateForwarding that the UPF has not answered. The FARs tell the legs of a multi-access
// session apart, and the tunnels for forwarding from the downlink.
type update struct {
	fars    []uint32
	token   session.Token
	request *message.SessionModificationRequest
	cancel  context.CancelCauseFunc
	silent  chan struct{} // closed when it sends no more
}

var errGivenUp = errors.New("a later request has taken its place")

// startUpdate sends the modification of an action, in the place of any earlier one for those FARs. Unless a later one takes its own
// place, done gets what [Peer.Modify] would return.
func (p *Peer) startUpdate(
	ctx context.Context, s Session, token session.Token, fars []uint32, ies []*ie.IE, done func(*message.SessionModificationResponse, error),
) {
	ctx, cancel := context.WithCancelCause(ctx)
	u := &update{
		fars: fars, token: token, cancel: cancel, silent: make(chan struct{}),
		request: message.NewSessionModificationRequest(0, 0, s.SEID, p.nextSequence(), 0, ies...),
	}
	earlier := p.replaceUpdates(s, u.overlaps, u)
	if i := slices.IndexFunc(earlier, func(e *update) bool { return e.token == token }); i >= 0 {
		u.request = earlier[i].request
	}
	go func() {
		defer cancel(nil)
		giveUp(earlier)
		response, err := sessionRequest[*message.SessionModificationResponse](ctx, p, s, u.request)
		close(u.silent)
		forget := func() { p.replaceUpdates(s, func(e *update) bool { return e == u }) }
		switch {
		case response == nil && errors.Is(context.Cause(ctx), errGivenUp):
			return
		case response != nil, errors.Is(err, ErrNoSession):
			forget()
		default: // the action may come again, and then needs this request
			time.AfterFunc(p.cfg.Wait+rememberFor, forget)
		}
		done(response, err)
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
