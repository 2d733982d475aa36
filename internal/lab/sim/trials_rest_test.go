package sim

import (
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// restTrials are for the checks of a quiet network.
func restTrials() []trial {
	atRest := func(story func(*smfPuppet)) func(*testing.T) error {
		return func(t *testing.T) error {
			p := newSMFPuppet(t, newSession())
			story(p)
			require.NoError(t, drain(p.World))
			return p.Judge.agreement()
		}
	}
	inspected := func(change func(*View)) func(*testing.T) error {
		return atRest(func(p *smfPuppet) {
			v := activeView()
			change(&v)
			p.port.guest.Inspect = func(session.ID, session.Access) View { return v }
		})
	}
	// spoilt is for what no message can bring about while the network's own machines are right.
	spoilt := func(spoil func(*World)) func(*testing.T) error {
		return func(t *testing.T) error {
			w := newWorld(t, Config{}, newSession())
			spoil(w)
			return w.Judge.agreement()
		}
	}
	dataWaits := func(p *smfPuppet) {
		p.deactivate()
		p.UPF.Downlink(Downlink{Session: five})
		require.NoError(p.t, drain(p.World))
		p.sendN4(message.NewSessionReportResponse(0, 0, upfSEID(five), 1, 0, ie.NewCause(ie.CauseRequestAccepted)))
	}

	return []trial{
		{"an active session", "", inspected(func(*View) {})},
		{"an idle session", "", atRest((*smfPuppet).deactivate)},
		{"a request without a reply", "the reply of the SMF to UpdateSMContext DEACTIVATED", atRest(askDeactivation)},
		{"a deletion that the AMF never hears of", "has deleted it at the UPF, and never tells the AMF", atRest(func(p *smfPuppet) {
			p.sendN4(message.NewSessionDeletionRequest(0, 0, upfSEID(five), 1, 0))
		})},
		{"a session that the UE has never had", "the UE has never had its accept", atRest(func(p *smfPuppet) {
			establish := p.port.guest.Establish
			p.port.guest.Create = func(e Established, _ []byte) (Handles, error) { return establish(e) }
			p.Establish(&Session{ID: six, Access: on3GPP, Flows: []session.Flow{defaultFlow}}, alwayson.NoRequest)
		})},
		{"forwarding to a released tunnel", "the UPF forwards QFI 1 to 192.0.2.10", atRest(func(p *smfPuppet) {
			askDeactivation(p)
			p.answer(200, body(`{"upCnxState":"DEACTIVATED"}`))
		})},
		{"buffering beside a tunnel", "but for QFI 1 the UPF does buffer", atRest(func(p *smfPuppet) { p.modify(applyAction(buff)) })},
		{"no downlink PDR", "the UPF does drop, since no PDR matches", atRest(func(p *smfPuppet) { p.modify(ie.NewRemovePDR(ie.NewPDRID(2))) })},
		{"no reports for an idle session", "QFI 1 the UPF does buffer instead of buffer+notify (the library's choice)", atRest(func(p *smfPuppet) {
			p.deactivate()
			p.modify(applyAction(buff))
		})},
		{"a report that wakes nobody", "nobody wakes the UE", atRest(dataWaits)},

		{"a release that the AMF never hears of", "the SMF has released it", inspected(func(v *View) { v.Released = true })},
		{"an SMF that has a session idle", "the SMF has it idle, but the AN holds", inspected(func(v *View) { v.State = upcnx.Idle })},
		{"an SMF with the other access", "the SMF has it on non-3gpp", inspected(func(v *View) { v.Access = session.AccessNon3GPP })},
		{"an SMF with a flow more", "the SMF has the flows {1,2,3,4}, but the AN {1,2,3}", inspected(func(v *View) { v.Flows = flowSet(1, 2, 3, 4) })},
		{"an SMF alone with always-on", "the SMF has always-on on, but the UE off", atRest(func(p *smfPuppet) {
			p.port.guest.SetAlwaysOn = func(session.ID, bool) error { return nil }
			p.port.guest.AlwaysOn = func(session.ID) bool { return true }
		})},

		{"the network's own machines", "", spoilt(func(*World) {})},
		{"a UE with a flow less", "but the UE {1,2}", spoilt(func(w *World) { w.UE.session(five).flows = flowSet(1, 2) })},
		{"an AMF that has missed a release", "the AN holds the sessions {}, but the AMF records {5}", spoilt(func(w *World) { w.AN.Forget(on3GPP) })},
		{"a session on both accesses", "the ANs of both accesses hold it", func(t *testing.T) error {
			p := newAMFPuppet(t, newSession())
			p.AN.newResources(five, session.AccessNon3GPP, flowSet(1))
			return p.Judge.agreement()
		}},

		{"an SMF that never pages", "further data for session 5: it does not reach the UE", func(t *testing.T) error {
			p := newSMFPuppet(t, newSession())
			p.deactivate()
			return p.Sound()
		}},
		{"a page too many", "it takes 1 more pages than it needs", func(t *testing.T) error {
			w := newWorld(t, Config{}, newSession())
			w.AN.Release(on3GPP, session.NGAPUserInactivity)
			require.NoError(t, w.run())
			w.Observe = func(e Entry) {
				if e.Kind == Arrived && e.Message.Name == Paging {
					w.Observe = nil
					w.AMF.execute(paging.Page{})
				}
			}
			return w.Sound()
		}},
	}
}
