package sim

import (
	"encoding"
	"fmt"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// plain returns a message that has no bytes of ours. The AMF's machine gets ev from it.
func (w *World) plain(h header, ev paging.Event) *Message {
	return w.message(h, func(m *Message) error {
		m.Text, m.amfEvent = h.summary(), ev
		return nil
	})
}

func (h *header) summary() string {
	return line.Of(line.Value(h.sessions), line.Field("failed", h.failed), line.Value(h.cause))
}

func (w *World) contextRelease(link paging.Link, cause session.NGAPCause) *Message {
	return w.plain(header{Name: UEContextRelease, Access: accessOf(link), link: link, cause: cause},
		paging.ANRelease{Link: link, Cause: cause})
}

func (m *Message) add(id session.ID, kind session.N2Type, transfer encoding.BinaryAppender) error {
	data, err := transfer.AppendBinary(nil)
	m.Containers = append(m.Containers, Container{id, kind, data})
	return err
}

// delivery passes an SMF's payload on to the AN or the UE.
func (w *World) delivery(a paging.Deliver) *Message {
	h := header{Name: DLNASTransport, Session: a.Session, Access: a.Access, link: a.Link, content: a, origin: w.byRef(a.Ref)}
	switch a.N2 {
	case session.N2SetupRequest:
		h.Name = ResourceSetup
	case session.N2ReleaseCommand:
		h.Name = ResourceRelease
	case session.N2ModifyRequest:
		h.Name = ResourceModify
	case session.N2ModifyConfirm, session.N2ModifyIndicationFailure:
		h.Name = ResourceModifyConfirm
	}
	if a.Class == paging.ClassNRPPa {
		h.Name = NRPPaTransport
	}
	return w.message(h, func(m *Message) error {
		if m.Text = line.Value(a.Class); a.N2 != 0 {
			m.Containers = m.origin.Containers
		}
		defer func() {
			if m.origin.n1 != nil {
				m.Text = line.Of(m.Text, m.origin.n1.String())
			}
		}()
		data := m.container(a.Session).Bytes
		switch m.Name {
		case ResourceSetup:
			request, err := ngapie.ParseSetupRequest(data)
			m.Text, m.setup = line.If(a.InitialContext, "with UE context"), &setup{protected: !request.Security.IsZero()}
			m.setup.flows = qfis(request.Flows)
			return err
		case ResourceModify:
			request, err := ngapie.ParseModifyRequest(data)
			m.setup = &setup{flows: qfis(request.Flows)}
			for _, f := range request.Released {
				m.setup.released = m.setup.released.With(f.QFI)
			}
			m.Text = line.Of(line.Field("flows", m.setup.flows), line.Field("remove", m.setup.released))
			return err
		case ResourceRelease:
			command, err := ngapie.ParseReleaseCommand(data)
			m.Text = command.Cause.String()
			return err
		}
		return nil
	})
}

func protection(on bool) session.SecurityResult {
	return session.SecurityResult{Reported: on, Integrity: on, Confidentiality: on}
}

func (w *World) setupResponse(request *Message, teid uint32, cause session.NGAPCause) *Message {
	h := header{Name: ResourceSetupResponse, Session: request.Session, Access: request.Access, link: request.link,
		cause: cause, content: request.setup.flows}
	if cause == 0 {
		h.teid = teid
	}
	return w.message(h, func(m *Message) error {
		m.amfEvent = paging.SetupResponse{Link: m.link, Requested: session.SetOf(m.Session),
			Results: []paging.SetupResult{{Ref: m.ref, Session: m.Session, Failed: cause != 0}}}
		if cause != 0 {
			m.Text = cause.String()
			return m.add(m.Session, session.N2SetupFailure, ngapie.SetupFailure{Cause: cause})
		}
		m.Text = fmt.Sprintf("teid=%#x", teid)
		return m.add(m.Session, session.N2SetupResponse, ngapie.SetupResponse{
			Tunnel: anTunnel(m.Access, teid), Flows: request.setup.flows, Security: protection(request.setup.protected),
		})
	})
}

func (w *World) releaseResponse(request *Message) *Message {
	h := header{Name: ResourceReleaseResponse, Session: request.Session, Access: request.Access, link: request.link}
	return w.message(h, func(m *Message) error {
		m.amfEvent = paging.ReleaseResponse{Link: m.link, Ref: m.ref, Session: m.Session}
		return m.add(m.Session, session.N2ReleaseResponse, ngapie.ReleaseResponse{})
	})
}

// flowList holds the flows of each session.
type flowList [session.MaxID + 1]session.QFISet

func (flowList) String() string { return "flows" }

// handoverMessage returns a gNB's message in a handover, with a container for each session.
func (w *World) handoverMessage(h header) *Message {
	var all flowList
	for id := range h.sessions.All() {
		l := &w.legs[w.find(id, h.Access)]
		if all[id] = l.anFlows[0]; h.Name == HandoverAcknowledge {
			all[id] = l.targetFlows
		}
	}
	h.content = all
	return w.message(h, func(m *Message) (err error) {
		m.Text = h.summary()
		for id := range (h.sessions | h.failed).All() {
			tunnel, flows, failed := anTunnel(h.Access, h.teid|uint32(id)), all[id], h.failed.Has(id)
			switch {
			case err != nil:
			case h.Name == HandoverRequired:
				err = m.add(id, session.N2HandoverRequired, ngapie.HandoverRequired{})
			case h.Name == PathSwitchRequest && failed:
				err = m.add(id, session.N2PathSwitchSetupFailure, ngapie.PathSwitchSetupFailure{Cause: h.cause})
			case h.Name == PathSwitchRequest:
				err = m.add(id, session.N2PathSwitchRequest, ngapie.PathSwitchRequest{Tunnel: tunnel, Flows: flows})
			case h.Name == HandoverAcknowledge && failed:
				err = m.add(id, session.N2HandoverAllocationFailure, ngapie.HandoverAllocationFailure{Cause: h.cause})
			case h.Name == HandoverAcknowledge:
				err = m.add(id, session.N2HandoverAcknowledge, ngapie.HandoverAcknowledge{
					Tunnel: tunnel, Flows: flows, Security: protection(w.legs[w.find(id, 0)].Protected),
				})
			}
		}
		return err
	})
}
