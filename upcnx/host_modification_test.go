package upcnx_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// TS 23.501 5.6.8, TS 23.502 4.3.7.
func TestAlwaysOnChangeMovesTheInactivityTimer(t *testing.T) {
	becoming := func(t *testing.T) *rig {
		r := active(t, &upcnx.Config{Inactivity: time.Minute})
		r.on(upcnx.Modify{Context: newContext(alwaysOn)}, timed(0))
		return r
	}
	t.Run("both ways", func(t *testing.T) {
		r := becoming(t)
		r.on(inactivity, ack)
		r.accepted()
		r.rests(upcnx.Activated)
		r.on(upcnx.Modify{Context: newContext()}, timed(time.Minute))
		r.accepted()
		r.on(inactivity, ack, notify)
	})
	t.Run("a silent UPF does not cost the tunnel", func(t *testing.T) {
		r := becoming(t)
		r.after(answerWait, timed(0))
		r.accepted()
		r.rests(upcnx.Activated)
	})
	t.Run("nor does one that refuses", func(t *testing.T) {
		r := becoming(t)
		r.on(r.outcome(upcnx.NoResources))
		r.after(guardTime, timed(0))
		r.accepted()
		r.rests(upcnx.Activated)
	})
	t.Run("nothing is sent without a timer or a tunnel", func(t *testing.T) {
		active(t, nil).on(upcnx.Modify{Context: newContext(alwaysOn)})
		idle(t, &upcnx.Config{Inactivity: time.Minute}).on(upcnx.Modify{Context: newContext(alwaysOn)})
	})
}

func TestModifiedContextGoesIntoTheNextSetup(t *testing.T) {
	r, ctx := idle(t, nil), newContext(func(c *upcnx.Context) { c.Uplink, c.Flows = target, []session.Flow{urgent} })
	r.on(upcnx.Modify{Context: ctx})
	r.on(data(normal), ack, setup(urgent))
	assert.Equal(t, ctx, *r.sent)
}

func TestHostKeepsItsSlices(t *testing.T) {
	ctx := newContext()
	created, modified := must(upcnx.New(nil, ctx, upcnx.Serving{})), idle(t, nil)
	modified.on(upcnx.Modify{Context: ctx})
	clear(ctx.Flows)
	clear(ctx.Area)
	assert.Equal(t, newContext(), *created.Context())
	assert.Equal(t, newContext(), *modified.Context())
}

func TestRelocationThatNeverHelpsEnds(t *testing.T) {
	r, relocate := asking(t, &upcnx.Config{Retries: 1}), upcnx.Relocate{Cause: session.N2NotTransferred}
	r.on(r.answer(200, session.N2NotTransferred), relocate, buffer)
	r.accepted()
	r.after(backoff, notify, setup(normal))
	r.accepted()
	r.on(r.answer(200, session.N2NotTransferred), relocate, rearm)
}

func TestTheDownlinkIsSetAgainWhenTheHostsRulesHaveChanged(t *testing.T) {
	idle(t, nil).on(upcnx.RulesChanged{}, notify)

	r := active(t, nil)
	r.on(upcnx.RulesChanged{}, forward(gnb))
	r.on(upcnx.RulesChanged{}) // the modification in flight may lack these
	r.accepted(forward(gnb))
	r.accepted()
	r.rests(upcnx.Activated)
}
