package sim

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file is Namf_EventExposure for a guest SMF (TS 29.518 5.3).

func (m *Message) readSubscription(body sbimsg.Message) error {
	m.SBI = body
	read, err := sbimsg.ParseWatch(body)
	if err != nil {
		return breach("TS 29.518 6.2.6.2.2", "%w", err)
	}
	if m.connectivity = readConnectivityWatch(read.JSON); m.connectivity != nil {
		m.Text = cmState
	}
	if !read.Other && read.Watch.SUPI != SUPI {
		return mismatch("TS 29.518 6.2.6.2.2", "supi", SUPI, read.Watch.SUPI)
	}
	return nil
}

// cmState is the text of a subscription to the UE's CM state.
const cmState = "CM state"

// connectivityWatch is such a subscription (TS 29.518 6.2.6.2.2).
type connectivityWatch struct {
	EventList []struct {
		Type          string
		ImmediateFlag bool
	}
	EventNotifyURI, NotifyCorrelationID string

	uri string // at the AMF
}

const connectivityEvent = "CONNECTIVITY_STATE_REPORT"

// readConnectivityWatch returns nil for a subscription to anything else.
func readConnectivityWatch(document []byte) *connectivityWatch {
	var read struct{ Subscription connectivityWatch }
	readMembers(document, &read)
	if events := read.Subscription.EventList; len(events) != 1 || events[0].Type != connectivityEvent {
		return nil
	}
	return &read.Subscription
}

// connectivityReport is an AmfEventReport of the CM state. With the access zero the UE is idle.
func (p *SMFPort) connectivityReport(connectedOn session.Access, isLast bool) string {
	state := "CONNECTED"
	if connectedOn == 0 {
		state = "IDLE"
	}
	return fmt.Sprintf(`"reportList":[{"type":%q,"state":{"active":%t},"timeStamp":%q,"supi":%q,"cmInfoList":[{"cmState":%q,"accessType":%q}]}]`,
		connectivityEvent, !isLast, p.Now().Format(time.RFC3339Nano), SUPI, state, cmp.Or(connectedOn, on3GPP).N11())
}

func (p *SMFPort) subscribedToConnectivity(m *Message) {
	w, watch := p.w, m.connectivity
	if m.amf != w.AMF.number {
		p.refuseSubscription(m)
		return
	}
	watch.uri = subscriptionURI(m)
	p.connectivityWatches = append(p.connectivityWatches, watch)
	w.AMF.watchConnectivity(w.sessions[0].ID) // a subscription names no session, and a message needs one

	body := fmt.Sprintf(`{"subscriptionId":%q`, watch.uri)
	if watch.EventList[0].ImmediateFlag {
		body += "," + p.connectivityReport(w.AMF.connectedOn(), false)
	}
	w.showStatus(m, 201)
	p.answered(m, sbimsg.Message{Status: 201, Location: watch.uri, ContentType: "application/json", Body: []byte(body + "}")})
}

func (p *SMFPort) reportConnected(id session.ID, on session.Access) {
	for _, watch := range p.connectivityWatches {
		p.w.send(p.w.message(header{Name: ReachabilityReport, Session: id, content: p.w.fresh()}, func(m *Message) error {
			m.Text, m.callback = connectedText(on).String(), watch.EventNotifyURI
			m.SBI = sbimsg.Message{ContentType: "application/json",
				Body: fmt.Appendf(nil, `{"notifyCorrelationId":%q,%s}`, watch.NotifyCorrelationID, p.connectivityReport(on, true))}
			return nil
		}))
	}
	p.connectivityWatches = nil
}

func subscriptionURI(m *Message) string {
	return fmt.Sprint(amfRoot(m.amf), subscriptionsPath, "/", m.txn)
}

func (p *SMFPort) refuseSubscription(m *Message) {
	p.w.showStatus(m, 403)
	p.answered(m, sbimsg.BuildError(&sbimsg.ProblemDetails{Status: 403, Cause: "UE_NOT_SERVED_BY_AMF"}))
}

func (p *SMFPort) unsubscribe(uri string) {
	p.watches = slices.DeleteFunc(p.watches, func(watch *sbimsg.Watch) bool { return watch.URI == uri })
	p.connectivityWatches = slices.DeleteFunc(p.connectivityWatches, func(watch *connectivityWatch) bool { return watch.uri == uri })
}

// subscribed answers at once.
func (p *SMFPort) subscribed(m *Message) (events []paging.Event) {
	w := p.w
	read, _ := sbimsg.ParseWatch(m.SBI) // it was read when it was sent
	if read.Other || m.amf != w.AMF.number {
		p.refuseSubscription(m)
		return nil
	}
	watch, present := &read.Watch, session.Reachable
	if w.AMF.nonAllowed {
		present = session.RegulatoryOnly
	}
	reply, err := sbimsg.BuildWatchReply(watch, subscriptionURI(m), present, sbimsg.ReportParams{Time: p.Now()})
	w.must(err)
	p.watches = append(p.watches, watch)
	w.showStatus(m, reply.Status)
	p.answered(m, reply)
	if watch.Filter == session.StatusChange && !watch.Immediate {
		p.reportTo(watch, paging.ReachabilityReport{Reachability: present})
	}
	if watch.Filter == session.ReachableForData && w.AMF.reportsReachableAtOnce() {
		p.reportTo(watch, paging.ReachabilityReport{Reachability: session.Reachable})
		return nil
	}
	for _, s := range w.sessions {
		if !w.Judge.isReleased(s.ID) {
			events = append(events, watch.Event(s.ID))
		}
	}
	return events
}

// reportReachability goes to the subscriptions that the guest has made, or else to that of the session's establishment.
func (p *SMFPort) reportReachability(id session.ID, report upcnx.ReachabilityReport) {
	r := paging.ReachabilityReport{Session: id, Reachability: report.Reachability}
	p.watches = slices.DeleteFunc(p.watches, func(watch *sbimsg.Watch) bool { return watch.Ended })
	isTold := false
	for _, watch := range p.watches {
		if watch.Filter == session.StatusChange || r.Reachability != session.Unreachable {
			isTold = true
			p.reportTo(watch, r)
		}
	}
	switch uri := p.sessions[r.Session].EventURI; {
	case isTold:
	case uri == "":
		p.miss("EventURI and no subscription, for a report of reachability")
	default:
		p.reportTo(&sbimsg.Watch{SUPI: SUPI, SMF: smfID, CallbackURI: uri, CorrelationID: r.Session.String(), Filter: session.StatusChange}, r)
	}
}

func (p *SMFPort) miss(uri string) {
	p.w.say(AMF, "has news for the SMF, and no URI")
	p.missed = cmp.Or[error](p.missed, lacks{SMF, uri})
}

func (p *SMFPort) reportTo(watch *sbimsg.Watch, r paging.ReachabilityReport) {
	w := p.w
	h := header{Name: ReachabilityReport, Session: cmp.Or(r.Session, w.sessions[0].ID), content: w.fresh()}
	w.send(w.message(h, func(m *Message) (err error) {
		m.Text, m.callback = r.Reachability.String(), watch.CallbackURI
		m.SBI, err = sbimsg.BuildReachabilityReport(r, watch, sbimsg.ReportParams{Time: p.Now()})
		return err
	}))
}

// reportPresence is an AmfEventNotification about the LADN's area (TS 29.518 6.2.6.2.5).
func (p *SMFPort) reportPresence(id session.ID, presence session.Presence) {
	w := p.w
	w.send(w.message(header{Name: PresenceReport, Session: id, content: w.fresh()}, func(m *Message) error {
		m.Text, m.callback = presence.String(), p.sessions[id].EventURI
		m.SBI = sbimsg.Message{ContentType: "application/json", Body: fmt.Appendf(nil,
			`{"notifyCorrelationId":"%v","reportList":[{"type":"PRESENCE_IN_AOI_REPORT","state":{"active":true},"timeStamp":%q,`+
				`"supi":%q,"areaList":[{"ladnInfo":{"ladn":"%v","presence":%q}}]}]}`,
			id, p.Now().Format(time.RFC3339Nano), SUPI, dnn, presence.N11())}
		return nil
	}))
}
