package sim

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// auditTrials are for what the network's own machines promise their hosts. The machines are right, so each trial plays a
// wrong one's part, or spoils what the host has noted. "make mutants" has wrong machines meet these checks.
func auditTrials() []trial {
	audited := func(story func(w *World, smf *ownSMF, amf *ownAMF) error) func(*testing.T) error {
		return func(t *testing.T) error {
			w := newWorld(t, Config{AMF: paging.Config{MaxStored: 1}}, newSession())
			smf, _ := w.SMF.node.(*ownSMF)
			amf, _ := w.AMF.node.(*ownAMF)
			require.NoError(t, w.Check())
			return story(w, smf, amf)
		}
	}
	transfer := func(w *World) session.Ref { return w.plain(header{Name: N1N2MessageTransfer}, nil).ref }
	deactivate := paging.Update{Session: five, Kind: paging.KindDeactivate, Token: 1}

	return []trial{
		{"a transition that the table lacks", "which the table does not have", audited(func(_ *World, smf *ownSMF, _ *ownAMF) error {
			return smf.leg(five, 0).checkTransition(upcnx.Idle, upcnx.Activated)
		})},
		{"two modifications at once", "two N4 modifications in flight", audited(func(w *World, smf *ownSMF, _ *ownAMF) error {
			smf.leg(five, 0).inFlight = 99
			w.SMF.Sleep(five)
			return drain(w)
		})},
		{"a modification without a timer", "waits without a deadline", audited(func(w *World, smf *ownSMF, _ *ownAMF) error {
			smf.leg(five, 0).inFlight = 1
			return w.Check()
		})},
		{"a gauge that is off", "a gauge counts 1 always-on sessions, but there are 0", audited(func(w *World, smf *ownSMF, _ *ownAMF) error {
			smf.gauges[1]++
			return w.Check()
		})},
		{"a result without a timer", "a procedure is outstanding without a deadline", audited(func(w *World, _ *ownSMF, _ *ownAMF) error {
			w.Judge.owe(procedureResult, session.Ref(five))
			return w.Check()
		})},
		{"a connection with another tunnel", "the SMF has the tunnel", audited(func(w *World, smf *ownSMF, _ *ownAMF) error {
			w.AN.newResources(five, on3GPP, flowSet(1))
			return smf.auditAtRest(five, 0)
		})},
		{"a connection that takes the UPF to forward", "the SMF has it activated, but the UPF does drop",
			audited(func(w *World, smf *ownSMF, _ *ownAMF) error {
				w.UPF.delete(five)
				return smf.auditAtRest(five, 0)
			})},
		{"a connection that has missed always-on", "always-on on, but its connection off", func(t *testing.T) error {
			s := newSession()
			s.AlwaysOn = true
			alwaysOn, _ := newWorld(t, Config{}, s).SMF.node.(*ownSMF)
			smf, _ := newWorld(t, Config{}, newSession()).SMF.node.(*ownSMF)
			smf.leg(five, 0).alwaysOn = alwaysOn.leg(five, 0).alwaysOn
			return smf.auditAtRest(five, 0)
		}},

		{"two updates at once", "two Update SM Context requests outstanding", audited(func(w *World, _ *ownSMF, amf *ownAMF) error {
			amf.execute(deactivate)
			amf.execute(deactivate)
			return w.Violation()
		})},
		{"a setup for an earlier connection", "was asked for on another connection", func(t *testing.T) error {
			w := newWorld(t, Config{}, newSession())
			w.AN.Release(on3GPP, session.NGAPUserInactivity)
			require.NoError(t, w.run())
			w.UE.ServiceRequest(on3GPP, paging.ServiceData, session.SetOf(five))
			deliverUntil(t, w, UpdateSMContextResponse)
			amf, _ := w.AMF.node.(*ownAMF)
			amf.lapsed[0] = session.SetOf(five)
			return drain(w)
		}},
		{"a transfer without its answer", "has not answered a transfer in the same step", audited(func(w *World, _ *ownSMF, _ *ownAMF) error {
			w.Judge.owe(amfReply, transfer(w))
			return w.Check()
		})},
		{"a payload without a timer", "the AMF waits without a deadline", audited(func(w *World, _ *ownSMF, _ *ownAMF) error {
			w.Judge.owe(endOfPayload, transfer(w))
			return w.Check()
		})},
		{"a payload too many", "stores more transfers than its bound", audited(func(w *World, _ *ownSMF, _ *ownAMF) error {
			w.Judge.owe(endOfPayload, transfer(w))
			w.Judge.owe(endOfPayload, transfer(w))
			return w.Check()
		})},
	}
}
