package sim

import (
	"encoding"
	"fmt"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// unknownSession is the cause unknown-PDU-session-ID (TS 38.413 9.3.1.2).
const unknownSession = session.NGAPUnspecified + 26

// RejectFlows makes the AN refuse the new flows of the next modification, and take the rest.
func (w *World) RejectFlows() { w.plan.refusesFlows = true }

// modifyResources is TS 38.413 8.2.3. The UE gets the command unless all of the request fails.
func (w *World) modifyResources(m *Message) {
	l, a := &w.legs[w.find(m.Session, m.Access)], m.Access
	var cause session.NGAPCause
	switch {
	case l.teids[a-1] == 0:
		cause = unknownSession
	case w.radio(a).moving:
		cause = session.NGAPIntraSystemHandover
	default:
		cause, w.plan.setupCause = w.plan.setupCause, 0
	}
	if cause != 0 {
		w.send(w.modifyMessage(ResourceModifyResponse, m.header, session.N2ModifyFailure, anSays{cause: cause}))
		return
	}
	says := anSays{flows: m.setup.flows}
	if w.plan.refusesFlows {
		says, w.plan.refusesFlows = anSays{flows: says.flows & l.anFlows[a-1], failed: says.flows &^ l.anFlows[a-1]}, false
	}
	l.anFlows[a-1] = (l.anFlows[a-1] | says.flows) &^ m.setup.released
	w.send(w.modifyMessage(ResourceModifyResponse, m.header, session.N2ModifyResponse, says))
	w.ueObeys(m)
}

// serving returns the leg of a session whose AN is free to change its resources, and that AN's access.
func (w *World) serving(id session.ID) (*leg, session.Access) {
	l := w.steer(id)
	if a := l.ueAccess; l.teids[a-1] != 0 && !w.radio(a).moving {
		return l, a
	}
	return nil, 0
}

// DropFlow has the AN release a flow that it holds, and say so.
func (w *World) DropFlow(id session.ID, qfi session.QFI) {
	if l, a := w.serving(id); l != nil && l.anFlows[a-1].Has(qfi) {
		gone := session.QFISet(0).With(qfi)
		l.anFlows[a-1] &^= gone
		w.send(w.modifyMessage(ResourceNotify, header{Session: id, Access: a, link: w.radio(a).link}, session.N2Notify, anSays{failed: gone}))
	}
}

// MoveTunnel has the AN take another end for a session's tunnel, and say so.
func (w *World) MoveTunnel(id session.ID) {
	if l, a := w.serving(id); l != nil {
		l.lingering, l.teids[a-1] = l.teids[a-1], w.newTunnels()|uint32(id)
		w.send(w.modifyMessage(ResourceModifyIndication, header{Session: id, Access: a, link: w.radio(a).link},
			session.N2ModifyIndication, anSays{flows: l.anFlows[a-1], teid: l.teids[a-1]}))
	}
}

// anSays is the content of an AN's container in a modification.
type anSays struct {
	flows, failed session.QFISet
	teid          uint32
	cause         session.NGAPCause
}

func (s anSays) String() string {
	return line.Of(line.Field("flows", s.flows), line.Field("without", s.failed), line.Value(s.cause),
		line.If(s.teid != 0, fmt.Sprintf("teid=%#x", s.teid)))
}

func (w *World) modifyMessage(name Name, on header, kind session.N2Type, says anSays) *Message {
	h := header{Name: name, Session: on.Session, Access: on.Access, link: on.link, content: says}
	return w.message(h, func(m *Message) error {
		m.Text, m.amfEvent = says.String(), paging.Relay{Link: m.link, Ref: m.ref, Session: m.Session, Kind: paging.KindModify}
		var failed []ngapie.FailedFlow
		for qfi := range says.failed.All() {
			failed = append(failed, ngapie.FailedFlow{QFI: qfi, Cause: session.NGAPRadioResourcesNotAvailable})
		}
		return m.add(m.Session, kind, map[session.N2Type]encoding.BinaryAppender{
			session.N2ModifyResponse:   ngapie.ModifyResponse{Flows: says.flows, Failed: failed},
			session.N2ModifyFailure:    ngapie.ModifyFailure{Cause: says.cause},
			session.N2Notify:           ngapie.Notify{Released: failed},
			session.N2ModifyIndication: ngapie.ModifyIndication{Tunnel: anTunnel(m.Access, says.teid), Flows: says.flows},
		}[kind])
	})
}
