package pfcpudp

import (
	"context"
	"errors"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// StepReport serves a Session Report Request with a driver's connection (TS 23.502 4.2.3.3 step 2a), for
// [Config.Report]. rules gives the PFCP session of the key's state, and must not change that. A report that has no
// event, such as one of usage, is accepted. One that cannot be read has its rejection beside the error.
func StepReport[K comparable, S any](
	ctx context.Context, d *driver.SMF[K, S], key K, m *message.SessionReportRequest, rules func(*S) (pfcpmsg.Session, error),
) (*message.SessionReportResponse, error) {
	var s pfcpmsg.Session
	var report pfcpmsg.Report
	var invalid error
	request, err := d.Begin(ctx, key, func(state *S, ref session.Ref) (_ []upcnx.Event, err error) {
		if s, err = rules(state); err == nil {
			report, invalid = s.ReadReport(m, ref)
		}
		return report.Events, err
	})
	if err != nil {
		return nil, err
	}
	defer request.Close()
	if invalid != nil {
		return message.NewSessionReportResponse(0, 0, s.SEID, m.Sequence(), 0, ie.NewCause(ie.CauseMandatoryIEIncorrect)), invalid
	}
	answer := upcnx.Action(upcnx.Acknowledge{})
	if len(report.Events) > 0 {
		if answer, err = request.Wait(ctx); err != nil {
			return nil, err
		}
	}
	return s.ReportResponse(answer.(upcnx.Acknowledge), m.Sequence()), nil
}

// report returns the host's response to a report, or nil.
func (p *Peer) report(ctx context.Context, m *message.SessionReportRequest) *message.SessionReportResponse {
	response, err := p.cfg.Report(ctx, m)
	if errors.Is(err, driver.ErrNotFound) {
		return pfcpmsg.Session{}.ReportResponse(upcnx.Acknowledge{Released: true}, m.Sequence())
	}
	if err != nil && ctx.Err() == nil && !errors.Is(err, driver.ErrClosed) {
		p.cfg.Logger.Warn("report not served", "seid", m.SEID(), "error", err)
	}
	return response
}
