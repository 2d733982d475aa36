package pfcpudp

import (
	"context"
	"errors"

	"github.com/wmnsk/go-pfcp/message"
)

// check finds out, once under each association, whether a session's SEID is still that session's. A UPF that has
// restarted, or has dropped the sessions of an association, gives their SEIDs out again, and a request would then
// redirect or delete another UE's traffic.
func (p *Peer) check(ctx context.Context, a *association, s Session) error {
	p.mu.Lock()
	checked := a.checked[s]
	p.mu.Unlock()
	if checked {
		return nil
	}
	if s.Started != a.started { // either may be the older, since another instance may have seen the restart first
		err := p.confirm(ctx, a)
		if errors.Is(err, ErrNoAssociation) {
			a.lose(err)
		} else if err == nil {
			err = ErrNoSession
		}
		return err
	}
	// A modification of nothing has the host's SEID in its response, or zero (TS 29.244 7.2.2.4.2).
	m, err := requestUnder[*message.SessionModificationResponse](ctx, p, a, s.Address,
		message.NewSessionModificationRequest(0, 0, s.SEID, p.nextSequence(), 0))
	switch {
	case m == nil, errors.Is(err, ErrNoSession), errors.Is(err, ErrNoAssociation):
		return err
	case m.SEID() != 0 && m.SEID() != s.OwnSEID:
		return ErrNoSession
	}
	p.setChecked(a, s, true)
	return nil
}

// setChecked forgets all sessions when they are far too many, since some end without a Delete of this Peer's.
func (p *Peer) setChecked(a *association, s Session, checked bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(a.checked) > max(2*p.cfg.Sessions, 1<<16) {
		clear(a.checked)
	}
	if checked {
		a.checked[s] = true
	} else {
		delete(a.checked, s)
	}
}
