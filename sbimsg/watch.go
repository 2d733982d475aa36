package sbimsg

import (
	"cmp"
	"math"
	"strings"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/jsondoc"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// Watch is an SMF's subscription to the reachability of one UE (Namf_EventExposure, TS 29.518 5.3.1). Each side
// keeps one for as long as the subscription lasts, and the functions that take it keep it up to date.
type Watch struct {
	// The SMF's host sets these four. The AMF needs them all.
	SUPI          string
	SMF           session.NFID
	CallbackURI   string // where the AMF posts its reports; the host finds the Watch by it
	CorrelationID string // differs from that of each other subscription of this SMF

	Filter session.ReachabilityFilter
	// Connectivity says that the SMF waits for the UE to be CM-CONNECTED, by the event Connectivity-State-Report. The Filter
	// is then session.ReachableForData, for which paging reports just that.
	Connectivity bool
	Immediate    bool      // the present state is wanted in the answer
	MaxReports   int       // zero for no limit
	Expiry       time.Time // zero for none

	// URI is the subscription's at the AMF. A DELETE on it gives up one that has not ended. It may be relative to
	// the URI that the subscription was posted to.
	URI     string
	Reports int  // so far
	Ended   bool // no report will follow, and the host forgets the Watch
}

// Event returns the event for a session. A subscription names none, so the AMF's host steps the UE with one for
// each session that this SMF holds.
func (w *Watch) Event(id session.ID) paging.WatchReachability {
	return paging.WatchReachability{Session: id, Filter: w.Filter}
}

const (
	eventReachability = "REACHABILITY_REPORT"
	eventConnectivity = "CONNECTIVITY_STATE_REPORT"
	triggerOnce       = "ONE_TIME"
	triggerContinuous = "CONTINUOUS"
)

// BuildWatch returns an SMF's subscription, to be posted to {apiRoot}/namf-evts/v1/subscriptions
// (TS 29.518 5.3.2.2.2). It takes the first four fields of watch, and sets the others anew.
//
// A connection wants one report. So session.ReachableForData asks for one, and session.StatusChange and Connectivity for
// two: the present state, in the answer, and the first change.
func BuildWatch(a upcnx.WatchReachability, watch *Watch) (Message, error) {
	next := Watch{SUPI: watch.SUPI, SMF: watch.SMF, CallbackURI: watch.CallbackURI, CorrelationID: watch.CorrelationID,
		Filter: a.Filter, Connectivity: a.Connectivity, MaxReports: 1}
	if a.Filter == session.StatusChange || a.Connectivity {
		next.Immediate, next.MaxReports = true, 2
	}
	if err := next.validate(); err != nil {
		return Message{}, err
	}
	w := jsondoc.NewWriter(512) // AmfCreateEventSubscription (TS 29.518 6.2.6.2.12)
	next.write(&w)
	return watch.become(next, 0, &w)
}

// become builds a message, and only if that succeeds takes the state that it leads to.
func (w *Watch) become(next Watch, status session.Status, data *writer) (Message, error) {
	m, err := build(status, data, nil, nil)
	if err == nil {
		*w = next
	}
	return m, err
}

func (w *Watch) validate() error {
	err := w.Filter.Validate()
	switch {
	case w.SUPI == "":
		err = check.Invalid("SUPI", "", "the UE's")
	case w.SMF.IsZero():
		err = check.Invalid("SMF", "none", "the ID of the subscriber")
	case w.CallbackURI == "":
		err = check.Invalid("CallbackURI", "", "a URI for the reports")
	case w.CorrelationID == "":
		err = check.Invalid("CorrelationID", "", "a name for the subscription")
	case w.Ended:
		err = check.Invalid("Ended", true, "a subscription that has a report left")
	}
	return check.In("Watch", err)
}

func (w *Watch) eventType() string {
	if w.Connectivity {
		return eventConnectivity
	}
	return eventReachability
}

// write writes AmfEventSubscription (TS 29.518 6.2.6.2.2).
func (w *Watch) write(to *writer) {
	to.Open("subscription")
	to.OpenArray("eventList")
	to.Open("")
	to.Text("type", w.eventType())
	to.Flag("immediateFlag", w.Immediate)
	// Beside the CM state the filter means nothing to other AMFs. It tells ParseWatch that only CM-CONNECTED is wanted.
	to.Text("reachabilityFilter", w.Filter.String())
	to.Close()
	to.CloseArray()
	to.Text("eventNotifyUri", w.CallbackURI)
	to.Text("notifyCorrelationId", w.CorrelationID)
	writeNFID(to, "nfId", w.SMF)
	to.Text("supi", w.SUPI)
	to.Open("options")
	if w.MaxReports == 1 {
		to.Text("trigger", triggerOnce)
	} else {
		to.Text("trigger", triggerContinuous)
		to.Nonzero("maxReports", int64(w.MaxReports))
	}
	writeDateTime(to, "expiry", w.Expiry)
	to.Close()
	to.Close()
}

// WatchRequest is a subscription as an AMF reads it.
type WatchRequest struct {
	// Other says that it is the host's to handle, and Watch is zero: it is for other events too, for more than
	// one UE, periodic, with an unknown filter, or on behalf of a third party. Of subscriptions to the CM state, all
	// are but those of [BuildWatch].
	Other bool
	Watch Watch
	// JSON is the AmfCreateEventSubscription as it came, for a host that reads further members.
	JSON []byte
}

// ParseWatch reads a subscription at the AMF, which answers with [BuildWatchReply].
func ParseWatch(m Message) (WatchRequest, error) {
	r, root := open(m)
	d := r.object(root.Get("subscription"))
	var event value
	events := 0
	for event = range d.Get("eventList").Items() {
		events++
	}
	if event.Get("type").Text() == "" {
		r.refuse(mandatoryMissing, "/subscription/eventList", "want an event with its type")
	}
	options := r.object(d.Get("options"))
	trigger := strings.ToUpper(r.text(options.Get("trigger")))
	w := Watch{SUPI: strings.Clone(r.text(d.Get("supi"))), Immediate: event.Get("immediateFlag").IsTrue(), MaxReports: 1}
	filter := event.Get("reachabilityFilter")
	w.Connectivity = strings.EqualFold(event.Get("type").Text(), eventConnectivity) &&
		strings.EqualFold(filter.Text(), session.ReachableForData.String())
	ours := events == 1 && strings.EqualFold(event.Get("type").Text(), w.eventType()) && w.SUPI != "" &&
		(absent(filter) || w.Filter.UnmarshalText([]byte(filter.Text())) == nil) &&
		(trigger == "" || trigger == triggerOnce || trigger == triggerContinuous) &&
		absent(event.Get("refId")) && absent(d.Get("subsChangeNotifyUri"))
	if r.err == nil && !ours {
		return WatchRequest{Other: true, JSON: r.json}, nil
	}
	needed := func(name string) value {
		if absent(d.Get(name)) {
			r.refuse(mandatoryMissing, "/subscription/"+name, "a subscription needs it")
		}
		return d.Get(name)
	}
	w.CallbackURI = strings.Clone(r.text(needed("eventNotifyUri")))
	w.CorrelationID = strings.Clone(r.text(needed("notifyCorrelationId")))
	if w.SMF = r.nfID(needed("nfId")); w.SMF.IsZero() {
		r.refuse(mandatoryIncorrect, "/subscription/nfId", "the nil UUID names no subscriber")
	}
	w.Expiry = dateTime(options.Get("expiry"))
	if trigger == triggerContinuous && w.Filter == session.StatusChange {
		// The limit in the options goes before that in the event (TS 29.518 6.2.6.2.3 NOTE 2).
		w.MaxReports = cmp.Or(count(options.Get("maxReports")), count(event.Get("maxReports")))
	}
	if r.err != nil {
		return WatchRequest{}, r.err
	}
	return WatchRequest{Watch: w, JSON: r.json}, nil
}

// count takes anything but a positive number for absent.
func count(v value) int {
	n, _ := integer(v)
	return int(max(0, min(n, math.MaxInt32)))
}
