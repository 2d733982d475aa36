package sim

import (
	"errors"
	"fmt"

	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func (l *legInfo) header(name Name, txn uint32, content fmt.Stringer) header {
	return header{Name: name, Session: l.id, Access: l.only, txn: txn, content: content}
}

func (w *World) modification(l *leg, a upcnx.UpdateDownlink) *Message {
	return w.message(l.header(SessionModification, uint32(a.Token), a), func(m *Message) error {
		m.Text = line.Of(a.Treatment.String(), line.If(a.Discard, "discard"), line.If(a.EndMarker, "end-marker"),
			line.Field("for", a.BufferFor), line.Field("inactivity", a.Inactivity))
		// A repeated action has the same token, and so the same sequence number.
		request, err := l.n4.ModificationRequest(a, l.index<<18|uint32(a.Token)&(1<<18-1))
		if err != nil {
			return err
		}
		if m.PFCP, err = request.Marshal(); err != nil {
			return err
		}
		m.modification, err = upfmodel.ReadModification(m.PFCP)
		return err
	})
}

// pfcpCause is the cause in a modification's response.
type pfcpCause uint8

func (c pfcpCause) String() string {
	return line.If(c != causeAccepted, fmt.Sprint("cause ", uint8(c)))
}

func (w *World) modificationResponse(request *Message, cause uint8) *Message {
	h := header{Name: SessionModificationResponse, Session: request.Session, Access: request.Access,
		txn: request.txn, content: pfcpCause(cause)}
	return w.message(h, func(m *Message) error {
		m.Text = h.content.String()
		m.PFCP = upfmodel.ModificationResponse(uint64(m.Session), request.modification.Sequence, cause)
		response, err := parsePFCP[*message.SessionModificationResponse](m.PFCP)
		if err != nil {
			return err
		}
		ev, err := pfcpmsg.ReadModificationResponse(response, session.Token(m.txn))
		m.smfEvents = []upcnx.Event{ev}
		return err
	})
}

func (w *World) downlinkReport(l *leg, d Downlink) *Message {
	about := upcnx.DownlinkData{QFI: d.QFI, DSCP: d.DSCP, HasDSCP: d.HasDSCP}
	return w.sessionReport(l, about, func(seq uint32) (string, []byte) {
		return line.Of("data", line.Field("qfi", d.QFI), line.If(d.HasDSCP, fmt.Sprint("dscp=", d.DSCP))),
			upfmodel.DownlinkReport(uint64(l.id), seq, w.pdr(l, d.QFI), d.QFI, d.DSCP, d.HasDSCP)
	})
}

func (w *World) inactivityReport(l *leg) *Message {
	return w.sessionReport(l, upcnx.Inactivity{}, func(seq uint32) (string, []byte) {
		return "inactivity", upfmodel.InactivityReport(uint64(l.id), seq)
	})
}

func (w *World) errorReport(l *leg, t session.Tunnel) *Message {
	return w.sessionReport(l, upcnx.ErrorIndication{Tunnel: t}, func(seq uint32) (string, []byte) {
		return "error indication", upfmodel.ErrorIndicationReport(uint64(l.id), seq, t)
	})
}

func (w *World) sessionReport(l *leg, about upcnx.Event, write func(seq uint32) (string, []byte)) *Message {
	w.serial.report++
	return w.message(l.header(SessionReport, w.serial.report, about), func(m *Message) error {
		m.Text, m.PFCP = write(m.txn)
		if w.guestSMF != nil {
			w.guestSMF.address(m)
		}
		request, err := parsePFCP[*message.SessionReportRequest](m.PFCP)
		if err != nil {
			return err
		}
		report, err := l.n4.ReadReport(request, m.ref)
		m.smfEvents = report.Events
		return err
	})
}

func (w *World) reportResponse(l *leg, a upcnx.Acknowledge) *Message {
	h := l.header(SessionReportResponse, 0, a)
	h.origin = w.byRef(a.Ref)
	return w.message(h, func(m *Message) (err error) {
		m.Text = line.If(a.Released, "no such session")
		if m.PFCP, err = l.n4.ReportResponse(a, m.origin.txn).Marshal(); err != nil {
			return err
		}
		seq, _, err := upfmodel.ReadReportResponse(m.PFCP)
		if err == nil && seq != m.origin.txn {
			return errors.New("it has another sequence number than its request")
		}
		return err
	})
}

func parsePFCP[T message.Message](datagram []byte) (T, error) {
	parsed, err := pfcpmsg.Parse(datagram)
	m, ok := parsed.(T)
	if err == nil && !ok {
		err = fmt.Errorf("it is read as a %s", parsed.MessageTypeName())
	}
	return m, err
}
