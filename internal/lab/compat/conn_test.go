package compat_test

import (
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

var connTraits = traits{"319fa2e": `state:deactivated state:idle state:activating state:activated released
	attempt:asking attempt:paging attempt:stored attempt:guarding attempt:settingUp attempt:replacing
	attempt:askingRelease attempt:releasing attempt:pausingRelease
	hold:unreachable hold:restricted hold:refused hold:asleep hold:parked block
	request:deactivation request:activation request:setupResponse request:pathSwitch request:handoverComplete
	handover:preparing handover:prepared handover:overdue
	signal:asking signal:paging signal:guarding signal:queued
	upf:inFlight upf:retry ladn:saidOutside ladn:reportedOutside data stale moving multiAccess alwaysOn`,

	"95de090": `establishing released:leg managed doubts stray twoCommands data:other hold:onTrial
	attempt:outwaiting attempt:retried attempt:restarted attempt:releaseRepeated block:all block:priority block:packet
	request:modifyResponse request:modifyIndication handover:outdated upf:outdated upf:extendedBuffering upf:cutsShort
	signal:waiting passed surplus unsynced echoes suspect resyncs refused
	modification:queued modification:waiting modification:asking modification:paging modification:guarding
	modification:settingUp modification:repeated modification:ueDone modification:anDone modification:n2Alone
	release:queued release:waiting release:asking release:paging release:guarding release:settingUp
	release:repeated release:ueDone release:n2Alone release:requeued
	move:queued move:waiting move:asking move:paging move:guarding move:settingUp
	repair:queued repair:waiting repair:asking repair:guarding repair:settingUp repair:repeated
	vacation:queued vacation:waiting vacation:asking vacation:guarding vacation:settingUp vacation:repeated`,
}

type connView struct {
	State    upcnx.State
	Released bool
	Context  *upcnx.Context
	Serving  upcnx.Serving
	Tunnel   session.Tunnel
	Deadline time.Time
	CM       *upcnx.CM // 319fa2e has none
}

func TestConn(t *testing.T) {
	eachRecord(t, "conn.jsonl", connTraits, func(t *testing.T, r record[connView]) {
		c, err := upcnx.Restore(nil, r.Snapshot)
		require.NoError(t, err)
		at, _ := c.Deadline()
		view := connView{State: c.State(), Released: c.Released(), Context: c.Context(), Serving: c.Serving(),
			Tunnel: c.Tunnel(), Deadline: at}
		if cm := c.CM(); r.View.CM != nil {
			view.CM = &cm
		}
		if r.shows("twoCommands") {
			view.Deadline = r.View.Deadline // one N2 release is under way at a time now, and the other waits for it
		}
		r.isWhole(t, view)

		silent := smf{T: t, conn: c, now: r.Now, owed: debtsOf(r.Owed)}
		silent.rest()

		h := smf{T: t, conn: c, now: r.Now, owed: debtsOf(r.Owed), upfAnswers: true, n4: r.N4}
		h.rest()
		h.wake()
		ends := r.View.Released || slices.ContainsFunc(r.Shows, func(trait string) bool { return strings.HasPrefix(trait, "release:") })
		require.Equal(t, ends, h.conn.Released())
		if !ends {
			require.Equal(t, upcnx.Activated, h.conn.State())
			require.Equal(t, gnb, h.conn.Tunnel())
		}
	})
}

var gnb = session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.77"), TEID: 77}

// smf hosts a restored connection whose AMF is silent.
type smf struct {
	*testing.T
	conn upcnx.Conn
	now  time.Time
	owed debts

	upfAnswers bool
	n4         session.Token
}

// step applies an event, and then the UPF's answers.
func (h *smf) step(ev upcnx.Event) {
	actions, err := h.conn.Step(h.now, ev)
	require.NoError(h, err)
	h.Log(ev, "=>", actions)
	for _, action := range actions {
		switch a := action.(type) {
		case upcnx.Reply:
			h.owed.pay(h.T, a.Ref)
		case upcnx.SignalResult:
			h.owed.pay(h.T, a.Ref)
		case upcnx.ProcedureResult:
			h.owed.pay(h.T, a.Ref)
		case upcnx.UpdateDownlink:
			h.n4 = a.Token
		}
	}
	if token := h.n4; h.upfAnswers && token != 0 {
		h.n4 = 0
		h.step(upcnx.DownlinkUpdated{Token: token, Outcome: upcnx.Accepted})
	}
}

// rest lets every deadline run out. Nobody may then be left waiting.
func (h *smf) rest() {
	for n := 0; ; n++ {
		require.Less(h, n, maxSteps, "the connection does not come to rest")
		h.step(upcnx.Tick{})
		at, waits := h.conn.Deadline()
		if !waits {
			break
		}
		h.now = later(h.now, at)
	}
	require.Empty(h, h.owed, "requests without an answer")
}

// wake plays a Service Request of the UE, inside the LADN's area if there is one.
func (h *smf) wake() {
	request := upcnx.Request{Ref: 1 << 20, Access: h.conn.Context().Access, Presence: session.InArea}
	for _, ev := range []upcnx.Event{upcnx.Activate{Request: request}, upcnx.SetupResponse{Request: request, Tunnel: gnb}} {
		h.owed[request.Ref]++
		h.step(ev)
		require.Empty(h, h.owed, "no answer to %v", ev)
	}
}
