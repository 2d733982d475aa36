package pfcpmsg

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// Report Type (TS 29.244 8.2.21).
const (
	dldr = 1 << iota
	usar
	erir
	upir
	_ // TMIR
	_ // SESR
	uisr
)

// psdbu is the flag of PFCPSRReq-Flags by which the UPF says that it has deleted the session (TS 29.244 5.18.2).
const psdbu = 0x01

// The flags of Downlink Data Service Information (TS 29.244 8.2.27). Its "PPI" is the packet's DSCP.
const (
	hasDSCP = 1 << iota
	hasQFI
)

const (
	sixBits     = 0x3f // a DSCP or a QFI, below two spare bits
	dataDropped = 0x01 // the DROP flag of Data Status (TS 29.244 8.2.179)
)

// Report is what a Session Report Request says.
type Report struct {
	// Events go to the connection in order: downlink data, one for each QoS flow; error indications, one
	// for each tunnel; inactivity. Together they get one [upcnx.Acknowledge]. If there is none, the host
	// answers the request itself. A session that the UPF has deleted has [upcnx.SessionDeleted] alone.
	Events []upcnx.Event

	// Usage says that the request holds usage reports, and Other that it holds a report of yet another
	// type. Those are the host's to read from the message.
	Usage, Other bool
	// Dropped says that the UPF has discarded the packet that it reports. The event comes all the same:
	// the UPF may not report that flow again, and the connection knows whether data is to wake the UE.
	Dropped bool
}

// ReadReport reads a Session Report Request (TS 29.244 7.5.8). The events carry ref, by which the host
// finds the request again. After an error there is no event, and the host rejects the request.
func (s Session) ReadReport(m *message.SessionReportRequest, ref session.Ref) (Report, error) {
	r := reportReader{ref: ref, qfis: s.QFIs}
	if err := r.read(m); err != nil {
		return Report{}, inMessage(message.MsgTypeSessionReportRequest, err)
	}
	return r.Report, nil
}

type reportReader struct {
	Report
	ref  session.Ref
	qfis map[uint16]session.QFI
}

// next returns the common part of the next event.
func (r *reportReader) next() upcnx.Report {
	return upcnx.Report{Ref: r.ref, Continued: len(r.Events) > 0}
}

func (r *reportReader) read(m *message.SessionReportRequest) error {
	if m == nil {
		return missing("message")
	}
	b, err := value("Report Type", m.ReportType, 1)
	if err != nil {
		return err
	}
	types, flags := b[0], m.PFCPSRReqFlags
	deleted := flags != nil && len(flags.Payload) > 0 && flags.Payload[0]&psdbu != 0
	if deleted {
		types &^= uisr // which only stands in for the usage that there is not
	}
	r.Usage = types&usar != 0
	r.Other = types&^(dldr|usar|erir|upir) != 0 || slices.ContainsFunc(b[1:], func(o byte) bool { return o != 0 })
	if deleted {
		r.Events = append(r.Events, upcnx.SessionDeleted{Report: r.next()})
		return nil
	}
	if types == 0 && !r.Other {
		return check.Invalid("Report Type", 0, "at least one type")
	}
	if types&dldr != 0 {
		if err := r.downlinkData(m.DownlinkDataReport); err != nil {
			return check.In("Downlink Data Report", err)
		}
	}
	if types&erir != 0 {
		if err := r.errorIndications(m.ErrorIndicationReport); err != nil {
			return check.In("Error Indication Report", err)
		}
	}
	if types&upir != 0 {
		r.Events = append(r.Events, upcnx.Inactivity{Report: r.next()})
	}
	return nil
}

// downlinkData reads TS 29.244 7.5.8.2.
func (r *reportReader) downlinkData(report *ie.IE) error {
	ies, err := members(report)
	if err != nil {
		return err
	}
	var pdrs []uint16
	var packets []upcnx.DownlinkData
	for _, i := range ies {
		switch i.Type {
		case ie.PDRID:
			b, err := value("PDR ID", i, 2)
			if err != nil {
				return err
			}
			pdrs = append(pdrs, binary.BigEndian.Uint16(b))
		case ie.DownlinkDataServiceInformation:
			p, err := serviceInformation(i)
			if err != nil {
				return err
			}
			packets = append(packets, p)
		case ie.DataStatus:
			// It is optional, so a faulty one counts as absent (TS 29.244 7.6.8).
			r.Dropped = r.Dropped || len(i.Payload) > 0 && i.Payload[0]&dataDropped != 0
		}
	}
	if len(pdrs) == 0 && len(packets) == 0 {
		return missing("PDR ID")
	}
	for _, ev := range onePerFlow(r.withFlows(pdrs, packets)) {
		ev.Report = r.next()
		r.Events = append(r.Events, ev)
	}
	return nil
}

// withFlows pairs the PDRs with the packets' service information, which comes in the same order if at
// all, and takes from the PDR a QFI that is absent or unknown.
func (r *reportReader) withFlows(pdrs []uint16, packets []upcnx.DownlinkData) []upcnx.DownlinkData {
	var known session.QFISet
	for _, qfi := range r.qfis {
		known = known.With(qfi)
	}
	for n, pdr := range pdrs {
		if n == len(packets) {
			packets = append(packets, upcnx.DownlinkData{})
		}
		if p := &packets[n]; p.QFI == 0 || !known.Has(p.QFI) {
			p.QFI = cmp.Or(r.qfis[pdr], p.QFI)
		}
	}
	return packets
}

// onePerFlow keeps one packet of each flow: the first that has a DSCP, else the first.
func onePerFlow(packets []upcnx.DownlinkData) []upcnx.DownlinkData {
	var flows []upcnx.DownlinkData
	for _, p := range packets {
		n := slices.IndexFunc(flows, func(f upcnx.DownlinkData) bool { return f.QFI == p.QFI })
		if n < 0 {
			flows = append(flows, p)
		} else if !flows[n].HasDSCP {
			flows[n] = p
		}
	}
	return flows
}

// serviceInformation reads TS 29.244 8.2.27, where each octet is present only if it is flagged.
// go-pfcp's QFI looks at a fixed place, and panics if there is no DSCP before it.
func serviceInformation(i *ie.IE) (upcnx.DownlinkData, error) {
	const field = "Downlink Data Service Information"
	var p upcnx.DownlinkData
	b, err := value(field, i, 1)
	if err != nil {
		return p, err
	}
	end := 1
	if b[0]&hasDSCP != 0 {
		if end++; len(b) < end {
			return p, short(field, len(b), end)
		}
		p.DSCP, p.HasDSCP = session.DSCP(b[end-1]&sixBits), true
	}
	if b[0]&hasQFI != 0 {
		if end++; len(b) < end {
			return p, short(field, len(b), end)
		}
		p.QFI = session.QFI(b[end-1] & sixBits)
	}
	return p, nil
}

// errorIndications reads TS 29.244 7.5.8.4.
func (r *reportReader) errorIndications(report *ie.IE) error {
	ies, err := members(report)
	if err != nil {
		return err
	}
	before := len(r.Events)
	for _, i := range ies {
		if i.Type != ie.FTEID {
			continue
		}
		t, err := readFTEID("Remote F-TEID", i)
		if err != nil {
			return err
		}
		r.Events = append(r.Events, upcnx.ErrorIndication{Report: r.next(), Tunnel: t})
	}
	if len(r.Events) == before {
		return missing("Remote F-TEID")
	}
	return nil
}
