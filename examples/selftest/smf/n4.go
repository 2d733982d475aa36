package smf

import (
	"errors"

	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// localSEID has the session's ID in its last octet.
func localSEID(id session.ID) uint64 { return 0xabc00 | uint64(id) }

// ReceiveN4 takes a datagram from the UPF.
func (s *SMF) ReceiveN4(datagram []byte) error {
	m, err := pfcpmsg.Parse(datagram)
	if err != nil {
		return err
	}
	if request, ok := m.(*message.SessionReportRequest); ok {
		return s.report(s.session(session.ID(m.SEID())), request)
	}
	if take := s.responses[m.Sequence()]; take != nil {
		delete(s.responses, m.Sequence())
		return take(datagram)
	}
	return nil // a repeat, or the response to a deletion
}

func (s *SMF) report(p *pdu, request *message.SessionReportRequest) error {
	ref := session.Ref(s.next())
	s.reports[ref] = request.Sequence()
	report, err := p.legs[0].n4.ReadReport(request, ref)
	for _, ev := range report.Events {
		switch ev := ev.(type) {
		case upcnx.Inactivity: // of the whole session
			for _, l := range p.legs {
				err = errors.Join(err, s.step(l, ev))
			}
		case upcnx.ErrorIndication:
			err = errors.Join(err, s.step(p.holder(ev.Tunnel), ev))
		default:
			err = errors.Join(err, s.step(p.notifying(), ev))
		}
	}
	return err
}

// notifying returns the leg whose FAR reports downlink data: the first, unless that is muted.
func (p *pdu) notifying() *leg {
	if p.legs[0].conn.State() == upcnx.Deactivated {
		return p.legs[len(p.legs)-1]
	}
	return p.legs[0]
}

// holder returns the leg that has a tunnel, or else the first. A further tunnel is the first leg's, since only 3GPP access
// splits a session.
func (p *pdu) holder(t session.Tunnel) *leg {
	if last := p.legs[len(p.legs)-1]; last.conn.Tunnel() == t {
		return last
	}
	return p.legs[0]
}

func (s *SMF) acknowledge(l *leg, a upcnx.Acknowledge) error {
	sequence, open := s.reports[a.Ref]
	if !open {
		return nil // the other leg has answered
	}
	delete(s.reports, a.Ref)
	return s.sendN4(l.n4.AppendReportResponse(nil, a, sequence))
}

// n4Request is a modification as it was first sent. An action with the same token is a repeat, and needs the same bytes
// (TS 29.244 6.4).
type n4Request struct {
	token    session.Token
	sequence uint32
	datagram []byte
}

func (s *SMF) updateDownlink(l *leg, a upcnx.UpdateDownlink) (err error) {
	if a.Token != l.downlink.token {
		l.downlink = n4Request{token: a.Token, sequence: s.next()}
		l.downlink.datagram, l.proposed, err = s.downlinkRequest(l, a, l.downlink.sequence)
	}
	s.responses[l.downlink.sequence] = func(datagram []byte) error {
		ev, err := pfcpmsg.ParseModificationResponse(datagram, a.Token)
		if err != nil {
			return err
		}
		if ev.Outcome == upcnx.Accepted {
			l.n4 = l.proposed
		}
		return s.step(l, ev)
	}
	return s.sendN4(l.downlink.datagram, err)
}

func (s *SMF) deleteAtUPF(p *pdu) error {
	if p.deleted {
		return nil
	}
	p.deleted = true
	return s.sendN4(message.NewSessionDeletionRequest(0, 0, p.SEID, s.next(), 0).Marshal())
}

func (s *SMF) sendN4(datagram []byte, err error) error {
	if err == nil {
		s.net.SendN4(datagram)
	}
	return err
}
