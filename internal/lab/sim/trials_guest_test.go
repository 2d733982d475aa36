package sim

import (
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// guestTrials are for what the network needs of a guest in order to run it.
func guestTrials() []trial {
	release := func(p *smfPuppet) { p.AN.Release(on3GPP, session.NGAPUserInactivity) }
	return []trial{
		{"a guest that panics", "the SMF panics on POST " + SMContext(five) + "/modify: oh", withSMF(func(p *smfPuppet) {
			p.port.guest.Serve = func(Request) error { panic("oh") }
			release(p)
		})},
		{"a guest that fails", "the SMF cannot take POST " + SMContext(five) + "/modify: oh", withSMF(func(p *smfPuppet) {
			p.port.guest.Serve = func(Request) error { return errors.New("oh") }
			release(p)
		})},
		{"a guest that never stops", "over 10000 messages at one instant", withSMF(func(p *smfPuppet) {
			unsubscribe := Request{Method: methodDelete, URI: amfRoot(0) + subscriptionsPath + "/1"}
			unsubscribe.Reply = func(sbimsg.Message) error {
				p.port.Send(unsubscribe)
				return nil
			}
			p.port.Send(unsubscribe)
			p.port.flush()
		})},
		{"two answers to one request", "the SMF answers one UpdateSMContext twice", withSMF(func(p *smfPuppet) {
			release(p)
			require.NoError(p.t, drain(p.World))
			r := p.served.next(p.t)
			require.NoError(p.t, r.Reply(noContent))
			require.Error(p.t, r.Reply(noContent))
		})},
		{"a tick that fires nothing", "the SMF has a deadline that outlasts its tick", withSMF(func(p *smfPuppet) {
			p.port.guest.Deadline = func() (time.Time, bool) { return epoch.Add(time.Second), true }
			p.Elapse()
		})},
		{"a message for an established session", "a session that is established already", withSMF(func(p *smfPuppet) {
			establish := p.port.guest.Establish
			p.port.guest.Establish = func(e Established) (Handles, error) {
				p.port.SendN4(nil)
				return establish(e)
			}
			_ = p.AddSession(Session{ID: 6, Access: on3GPP, Flows: []session.Flow{defaultFlow}})
		})},
		{"handles without a FAR", "a FAR for each access", withSMF(func(p *smfPuppet) {
			p.port.guest.Establish = func(e Established) (Handles, error) { return Handles{URI: SMContext(e.ID)}, nil }
			_ = p.AddSession(Session{ID: 6, Access: on3GPP, Flows: []session.Flow{defaultFlow}})
		})},
		{"a timer that never ends", "the network does not fall quiet", func(t *testing.T) error {
			p := newSMFPuppet(t, newSession())
			p.port.guest.Deadline = func() (time.Time, bool) { return p.port.Now().Add(time.Second), true }
			return p.Sound()
		}},

		{"an action of N11", "which goes over N11", withAMF(func(p *amfPuppet) { p.do(paging.Update{Session: five, Kind: paging.KindActivate}) })},
		{"an answer to no Reach", "answers no Reach", withAMF(func(p *amfPuppet) { p.do(paging.Reached{Ref: 1}) })},
		{"two answers to one Reach", "a second reply of the AMF", withAMF(func(p *amfPuppet) {
			p.AMF.ConfigurationUpdate()
			reach, _ := p.event.(paging.Reach)
			reached := paging.Reached{Ref: reach.Ref, Link: p.AN.link(on3GPP), Access: on3GPP}
			p.do(reached)
			p.settle()
			p.do(reached)
		})},
		{"a handover without its source", "a connection that the UE has had", answersHandover(func(h *HandoverMessage) { h.Source = 0 })},
		{"a command before the target has answered", "answers no message of a gNB", answersHandover(func(h *HandoverMessage) { h.Name = "HandoverCommand" })},
		{"a handover of a further session", "wanted some of {5}, got {6}", answersHandover(func(h *HandoverMessage) { h.Sessions = session.SetOf(6) })},
		{"a handover that no SMF has prepared", "that its SMF has not answered", answersHandover(func(*HandoverMessage) {})},
		{"a delivery without its payload", "no payload", withAMF(func(p *amfPuppet) {
			p.do(paging.Deliver{Link: p.AN.link(on3GPP), Access: on3GPP, Session: five})
		})},
	}
}

// answersHandover has an AMF that runs handovers answer a Handover Required at once, with an edited Handover Request.
func answersHandover(edit func(*HandoverMessage)) func(*testing.T) error {
	return withAMF(func(p *amfPuppet) {
		p.port.guest.Handover = func(h HandoverMessage) error {
			h.Name = "HandoverRequest"
			edit(&h)
			p.port.Handover(h)
			return nil
		}
		p.AN.N2Handover(NoPath, false)
	})
}
