package sim

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// report is a Session Report Request that has no response yet.
type report struct {
	*Message
	repeatAt time.Duration
}

// reportInterval is the UPF's T1 (TS 29.244 6.4).
const reportInterval = 3 * time.Second

// inactivity lets a session's inactivity timer expire, and reports whether it has one. The UPF then stops monitoring until
// it is given the timer again (TS 29.244 5.11.2).
func (u *upf) inactivity(id session.ID) bool {
	s := u.session(id)
	if !s.monitors {
		return false
	}
	s.monitors = false
	u.newReport(s, 0, upcnx.Inactivity{}, func(seq uint32) (string, []byte) {
		return "inactivity", upfmodel.InactivityReport(s.smfSEID, seq)
	})
	return true
}

// ErrorIndication has the AN lose the tunnel that the UPF forwards a flow to, and the UPF report that. Zero is the default flow.
func (u *upf) ErrorIndication(id session.ID, qfi session.QFI) {
	s, leg := u.session(id), u.steer(id)
	if route := s.route(cmp.Or(qfi, s.defaultFlow()), leg); treatmentOf(route.Action) == upcnx.Forward && u.an.loseTunnel(id, route.Tunnel) {
		u.reportError(s, leg, route.Tunnel)
	}
}

func (u *upf) reportError(s *upfSession, leg session.Access, t session.Tunnel) {
	s.buffer(leg).broken = t.TEID
	u.newReport(s, leg, upcnx.ErrorIndication{Tunnel: t}, func(seq uint32) (string, []byte) {
		return "error indication", upfmodel.ErrorIndicationReport(s.smfSEID, seq, t)
	})
}

func (u *upf) reportData(s *upfSession, leg session.Access, pdr uint16, d Downlink) {
	u.newReport(s, leg, upcnx.DownlinkData{QFI: d.QFI, DSCP: d.DSCP, HasDSCP: d.HasDSCP}, func(seq uint32) (string, []byte) {
		text := line.Of("data", line.Field("qfi", d.QFI), line.If(d.HasDSCP, fmt.Sprint("dscp=", d.DSCP)))
		return text, upfmodel.DownlinkReport(s.smfSEID, seq, pdr, d.QFI, d.DSCP, d.HasDSCP)
	})
}

// newReport sends a report. about only tells it from others; the SMF gets what write returns.
func (u *upf) newReport(s *upfSession, leg session.Access, about upcnx.Event, write func(seq uint32) (text string, datagram []byte)) {
	u.sequence++
	u.sendReport(u.net.message(header{Name: SessionReport, Session: s.ID, Access: leg, txn: u.sequence, content: about}, func(m *Message) error {
		m.Text, m.PFCP = write(m.txn)
		return nil
	}))
}

func (u *upf) sendReport(m *Message) {
	u.reports = append(u.reports, report{m, u.net.now + reportInterval})
	u.net.send(m)
}

// reportAnswered takes a Session Report Response. Only the first for a report counts (TS 29.244 6.4).
func (u *upf) reportAnswered(m *Message) {
	i := slices.IndexFunc(u.reports, func(r report) bool { return r.Message == m.origin })
	if i < 0 {
		return
	}
	u.reports = slices.Delete(u.reports, i, i+1)
	s, response := u.session(m.Session), m.reportResponse
	s.smfSEID = cmp.Or(response.NewSEID, s.smfSEID)
	if response.DROBU {
		for _, leg := range s.legs() {
			u.followRules(s, leg, s.rules, true)
		}
	}
}

func (u *upf) appendTimers(dst []Timer) []Timer {
	if len(u.reports) == 0 {
		return dst
	}
	return append(dst, Timer{Node: UPF, In: u.reports[0].repeatAt - u.net.now})
}

func (u *upf) repeatReport() {
	m := u.reports[0].Message
	u.reports = slices.Delete(u.reports, 0, 1)
	u.sendReport(m)
}
