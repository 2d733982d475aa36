package sim

import (
	"bytes"
	"slices"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// This file is for a guest AMF that runs handovers by itself, from the gNBs' messages.

// HandoverMessage is flowtest.HandoverMessage.
type HandoverMessage struct {
	Name             string
	Source, Target   paging.Link
	Sessions, Failed session.IDSet
	Payloads         [session.MaxID + 1]Payload
}

func (g *guestAMFs) takeHandover(m *Message) bool {
	p := g.serving()
	if p.guest.Handover == nil {
		return false
	}
	h := HandoverMessage{Name: m.Name.String(), Source: m.source, Sessions: m.sessions, Failed: m.failed}
	for id := range (m.sessions | m.failed).All() {
		_, h.Payloads[id] = g.handOver(m.ref, id)
	}
	if m.Name == PathSwitchRequest || m.Name == HandoverNotify {
		h.Target = m.link
		g.w.AMF.ueArrives(m.link)
	}
	g.stage = m
	p.call(h.Name, func() error { return p.guest.Handover(h) })
	return true
}

// Handover takes the guest's message to a gNB.
func (p *AMFPort) Handover(h HandoverMessage) {
	for id := range h.Payloads {
		h.Payloads[id] = h.Payloads[id].clone()
	}
	p.later(func() {
		if p == p.all.serving() {
			p.w.must(p.all.answerHandover(&h))
		}
	})
}

func (g *guestAMFs) answerHandover(h *HandoverMessage) error {
	const clause = "TS 38.413 8.4"
	stage, amf := g.stage, &g.w.AMF
	if h.Source == 0 || h.Source > g.w.AN.newestLink() {
		return mismatch(clause, "Source of "+h.Name, "a connection that the UE has had", h.Source)
	}
	if (stage == nil || stage.source != h.Source) && !amf.hasLink(h.Source) {
		return nil // it is late, and the gNB has forgotten that handover
	}
	name, _ := ParseName(h.Name)
	isPreparing := stage != nil && (stage.Name == HandoverRequired || stage.Name == HandoverAcknowledge)
	switch {
	case name == HandoverPreparationFailure && isPreparing:
		g.stage = nil
		g.w.send(g.w.plain(header{Name: name, Access: on3GPP, link: h.Source, source: h.Source}, nil))
		return nil
	case stage == nil || name == 0 || name != handoverAnswers[stage.Name]:
		return breach(clause, "the AMF sends %q, which answers no message of a gNB", h.Name)
	case h.Sessions&^stage.sessions != 0:
		return mismatch(clause, "sessions of "+h.Name, "some of "+stage.sessions.String(), h.Sessions)
	}
	for id := range h.Sessions.All() {
		answer := g.acceptance(stage, id, h.Payloads[id].N2)
		if answer == nil {
			return breach("TS 23.502 4.9.1", "the AMF's %s has a container for session %v that its SMF has not answered the %v with", h.Name, id, stage.Name)
		}
		amf.passOnContainer(answer)
	}
	g.stage = nil
	amf.answerStage(stage, h.Sessions)
	return nil
}

// acceptance returns the answer in which an SMF has accepted a stage with this container, or nil.
func (g *guestAMFs) acceptance(stage *Message, id session.ID, container []byte) *Message {
	for _, had := range slices.Backward(g.fromSMF) {
		m := had.origin
		answersStage := m.Name == UpdateSMContextResponse && m.Session == id && m.origin.origin == stage
		if answersStage && m.SBI.Status == 200 && m.n2 != nil && bytes.Equal(had.N2, container) {
			return m
		}
	}
	return nil
}
