package upcnx_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func (r *rig) leg(a upcnx.UpdateDownlink) upcnx.UpdateDownlink {
	a.Leg = r.Context().Access
	return a
}

var drop = upcnx.UpdateDownlink{Treatment: upcnx.Drop}

// TS 23.501 5.32.2, TS 23.502 4.22.7.
func TestEachLegGoesUpAndDownOnItsOwn(t *testing.T) {
	for _, r := range []*rig{active(t, nil, multiAccess), active(t, nil, multiAccess, non3GPP)} {
		access := r.Context().Access
		r.on(upcnx.Deactivate{Request: upcnx.Request{Ref: 1, Access: access}, Cause: session.NGAPUserInactivity},
			r.leg(notify))
		r.accepted(reply(1, session.Deactivated))

		r.on(data(normal), ack, setup(normal))
		assert.True(t, r.sent.MultiAccess)
		assert.Equal(t, access, r.sent.Access, "the target access")

		r.on(upcnx.Activate{Request: ref(2), AccessCanChange: true}, setupReply(2))
		r.on(upcnx.SetupResponse{Request: ref(3), Tunnel: gnb}, r.leg(forward(gnb)))
		r.accepted(reply(3, session.Activated))
		assert.Equal(t, access, r.Context().Access, "a leg never moves")
	}
}

// A discard would empty the other leg's buffer too (TS 29.244 8.2.31). A leg ends its buffering and
// starts it again instead, which also makes the UPF report anew (TS 23.501 5.8.2.19.2).
func TestLegDropsInsteadOfDiscarding(t *testing.T) {
	t.Run("an unreachable UE", func(t *testing.T) {
		r := asking(t, nil, multiAccess, non3GPP)
		r.on(r.answer(504, session.UENotReachable), watch, r.leg(drop))
		r.accepted()
		r.after(backoff, r.leg(notify))
	})
	t.Run("a refused setup", func(t *testing.T) {
		r := paged(t, nil, multiAccess)
		r.on(upcnx.SetupFailure{Request: ref(1)}, r.leg(drop), reply(1, session.Deactivated))
		r.accepted()
		r.after(backoff, r.leg(notify))
	})
	t.Run("a non-allowed area with the reports left on", func(t *testing.T) {
		r := asking(t, &upcnx.Config{KeepNotifying: true}, multiAccess)
		r.on(r.answer(403, session.UEInNonAllowedArea), watchArea, r.leg(drop))
		r.accepted(r.leg(notify))
	})
	t.Run("a muting that ends before the UPF has heard of it", func(t *testing.T) {
		r := active(t, nil, multiAccess)
		r.on(upcnx.PathSwitchFailure{Request: ref(1)}, noContent(1), r.leg(notify))
		r.on(data(normal), ack, setup(normal))
		r.on(r.answer(504, session.UENotReachable), watch)
		r.on(reachable)
		r.accepted(r.leg(drop))
		r.accepted(r.leg(notify))
	})
}

// TS 23.501 5.3.4.1.1.
func TestNonAllowedAreaTakesThe3GPPLegOnly(t *testing.T) {
	r := active(t, nil, multiAccess)
	r.on(regulatoryOnly, watchArea, r.leg(drop))
	active(t, nil, multiAccess, non3GPP).ignores(regulatoryOnly)
}
