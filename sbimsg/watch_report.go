package sbimsg

import (
	"cmp"
	"strings"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/jsondoc"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// ReportParams is what an AMF's host adds to a report of reachability.
type ReportParams struct {
	Time time.Time // when it was found; needed
	// Access is where a reachable UE can be reached, which session.ReachableForData tells. Zero is 3GPP access.
	Access session.Access
}

// BuildWatchReply returns an AMF's answer to a subscription (TS 29.518 5.3.2.2.2). uri is the host's for it, such as
// {apiRoot}/namf-evts/v1/subscriptions/{id}. A refusal comes from [BuildError].
//
// session.StatusChange starts with the present state, which is session.Unreachable once the mobile reachable timer has
// expired, session.RegulatoryOnly in a non-allowed area, and otherwise session.Reachable. If watch.Immediate is
// set it goes into the answer. If not, the host follows the answer with [BuildReachabilityReport] of it.
// session.ReachableForData has no use for present and p: paging reports a UE that is reachable.
func BuildWatchReply(watch *Watch, uri string, present session.Reachability, p ReportParams) (Message, error) {
	next, err := *watch, watch.validate()
	if uri == "" {
		err = check.Invalid("uri", uri, "the URI of the subscription")
	}
	if err != nil {
		return Message{}, err
	}
	next.URI = uri
	immediate := next.Immediate && next.Filter == session.StatusChange
	if immediate && next.MaxReports == 1 {
		next.Expiry = p.Time // TS 29.518 6.2.6.2.6
	}
	w := jsondoc.NewWriter(768) // AmfCreatedEventSubscription (TS 29.518 6.2.6.2.13)
	next.write(&w)
	w.Text("subscriptionId", uri)
	if immediate {
		if err := next.writeReport(&w, present, p); err != nil {
			return Message{}, err
		}
	}
	m, err := watch.become(next, 201, &w)
	if err == nil {
		m.Location = uri
	}
	return m, err
}

// BuildReachabilityReport returns an AMF's notification, to be posted to watch.CallbackURI (TS 29.518 5.3.2.4.1).
// It refuses a watch that has ended. A host forgets one at its Expiry too.
func BuildReachabilityReport(a paging.ReachabilityReport, watch *Watch, p ReportParams) (Message, error) {
	next := *watch
	w := jsondoc.NewWriter(320) // AmfEventNotification (TS 29.518 6.2.6.2.4)
	w.Text("notifyCorrelationId", next.CorrelationID)
	if err := check.First(watch.validate(), next.writeReport(&w, a.Reachability, p)); err != nil {
		return Message{}, err
	}
	return watch.become(next, 0, &w)
}

// writeReport counts and writes one AmfEventReport (TS 29.518 6.2.6.2.5).
func (w *Watch) writeReport(to *writer, r session.Reachability, p ReportParams) error {
	err := check.First(r.Validate(), validateAccess(p.Access))
	if p.Time.Unix() < 1 || p.Time.Year() > 9999 {
		err = check.Invalid("Time", p.Time, "the time of the report")
	}
	if err != nil {
		return check.In("ReachabilityReport", err)
	}
	w.Reports++
	w.Ended = w.MaxReports > 0 && w.Reports >= w.MaxReports
	eventType := w.eventType()
	if r != session.Reachable { // which no CM state can tell
		eventType = eventReachability
	}

	to.OpenArray("reportList")
	to.Open("")
	to.Text("type", eventType)
	to.Open("state")
	to.Bool("active", !w.Ended)
	to.Nonzero("remainReports", int64(max(0, w.MaxReports-w.Reports)))
	to.Close()
	writeDateTime(to, "timeStamp", p.Time)
	to.Text("supi", w.SUPI)
	switch access := cmp.Or(p.Access, session.Access3GPP); {
	case eventType == eventConnectivity:
		writeConnected(to, access)
	case w.Filter == session.ReachableForData && r == session.Reachable:
		to.OpenArray("accessTypeList")
		to.Text("", access.N11())
		to.CloseArray()
		to.Text("reachability", nameOf(r))
	default:
		to.Text("reachability", nameOf(r))
	}
	to.Close()
	to.CloseArray()
	return nil
}

const cmConnected = "CONNECTED"

// writeConnected writes a list of one CmInfo (TS 29.518 6.2.6.2.9).
func writeConnected(to *writer, a session.Access) {
	to.OpenArray("cmInfoList")
	to.Open("")
	to.Text("cmState", cmConnected)
	to.Text("accessType", a.N11())
	to.Close()
	to.CloseArray()
}

// connectedOn returns an access on which a list of CmInfo has the UE connected, 3GPP access if on both, or zero.
func connectedOn(list value) (access session.Access) {
	for info := range list.Items() {
		if !strings.EqualFold(info.Get("cmState").Text(), cmConnected) {
			continue
		}
		if !strings.EqualFold(info.Get("accessType").Text(), session.AccessNon3GPP.N11()) {
			return session.Access3GPP
		}
		access = session.AccessNon3GPP
	}
	return access
}

// ParseWatchReply reads the AMF's answer to [BuildWatch]. The event is a upcnx.ReachabilityReport if the answer
// says that the UE is reachable or connected, or if the CM state was asked for and it does not tell that. Otherwise it is nil.
//
// The error is the AMF's refusal, which ends the watch, or says that the answer is missing or malformed. The host logs
// it, and steps with the event if there is one: without a report a timer re-arms the connection.
func ParseWatchReply(m Message, watch *Watch) (upcnx.Event, error) {
	r, d := open(m)
	var ev upcnx.Event
	if watch.Connectivity {
		ev = upcnx.ReachabilityReport{Reachability: session.Reachable, CMUnknown: true}
	}
	if status := statusOf(m); !status.OK() {
		watch.Ended = watch.Ended || status != 0
		return ev, &ProblemDetails{Status: status, Cause: strings.Clone(causeOf(d)), RetryAfter: m.retryAfter(),
			Detail: "the AMF has not confirmed the subscription"}
	}
	if r.err != nil {
		return ev, r.err
	}
	watch.URI = cmp.Or(m.Location, subscriptionURI(d))
	watch.Expiry = dateTime(d.Get("subscription").Get("options").Get("expiry"))
	for report := range d.Get("reportList").Items() {
		if read := watch.read(report); read.Reachability == session.Reachable {
			ev = read
		} else if watch.Connectivity { // the UE is idle
			ev = nil
		}
	}
	return ev, nil
}

// ParseReachabilityReport reads a notification at the SMF, which answers 204. The event is a
// upcnx.ReachabilityReport, or nil if there is nothing for the connection: the present state with which
// session.StatusChange starts, unless that is session.Reachable, or a new URI after a change of AMF. A notification
// for another subscription gives 404.
func ParseReachabilityReport(m Message, watch *Watch) (upcnx.Event, error) {
	r, d := open(m)
	if id := r.text(d.Get("notifyCorrelationId")); r.err == nil && id != "" && id != watch.CorrelationID {
		return nil, problem(404, "SUBSCRIPTION_NOT_FOUND", "/notifyCorrelationId", "no subscription has this ID")
	}
	if r.is(jsondoc.Array, d.Get("reportList")); r.err != nil {
		return nil, r.err
	}
	var ev upcnx.Event
	for report := range d.Get("reportList").Items() {
		// The change may overtake the answer that has the present state. It is then known by being the last report.
		read := watch.read(report)
		state := read.Reachability
		if state == session.Reachable || state != 0 && (watch.Filter == session.ReachableForData || watch.Reports > 1 || watch.Ended) {
			ev = read
		}
	}
	return ev, nil
}

// read takes in one AmfEventReport. The result has no Reachability if that says nothing of it, as a CM state of IDLE does not.
func (w *Watch) read(report value) (ev upcnx.ReachabilityReport) {
	ev.Connected = connectedOn(report.Get("cmInfoList"))
	switch strings.ToUpper(report.Get("type").Text()) {
	case eventReachability:
		w.Reports++
		ev.Reachability = named[session.Reachability](report.Get("reachability").Text())
	case eventConnectivity:
		w.Reports++
		if ev.Connected != 0 {
			ev.Reachability = session.Reachable
		}
	case "SUBSCRIPTION_ID_CHANGE":
		w.URI = cmp.Or(subscriptionURI(report), w.URI)
	case "SUBSCRIPTION_TERMINATION":
		w.Ended = true
	}
	w.Ended = w.Ended || report.Get("state").Get("active").Raw() == "false" || w.MaxReports > 0 && w.Reports >= w.MaxReports
	return ev
}

// subscriptionURI also reads the bare ID that free5GC gives.
func subscriptionURI(d value) string {
	id := d.Get("subscriptionId").Text()
	if id != "" && !strings.Contains(id, "/") {
		return "subscriptions/" + id
	}
	return strings.Clone(id)
}
