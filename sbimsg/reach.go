package sbimsg

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/jsondoc"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// ParseEnableReachability reads an EnableUEReachability request at the AMF (TS 29.518 5.4.2.2, 6.3.6.2.2). The
// event carries ref, and of several QoS flows that with the best ARP.
func ParseEnableReachability(m Message, ref session.Ref) (paging.EnableReachability, error) {
	r, d := open(m)
	switch wanted := r.text(d.Get("reachability")); {
	case wanted == "":
		r.refuse(mandatoryMissing, "/reachability", "want REACHABLE")
	case named[session.Reachability](wanted) != session.Reachable:
		r.refuse(mandatoryIncorrect, "/reachability", "want REACHABLE")
	}
	ev := paging.EnableReachability{Ref: ref, ExtendedBuffering: r.flag(d.Get("extBufSupport"))}
	ev.Session = r.id(d.Get("pduSessionId"))
	flows, first := d.Get("qosFlowInfoList"), true
	r.is(jsondoc.Array, flows)
	for flow := range flows.Items() {
		if arp := r.arp(r.object(flow).Get("arp")); first || arp.Outranks(ev.ARP) {
			ev.ARP, ev.FiveQI, ev.PPI = arp, session.FiveQI(r.octet(flow.Get("5qi"))), r.ppi(flow.Get("ppi"))
		}
		first = false
	}
	if r.err != nil {
		return paging.EnableReachability{}, r.err
	}
	return ev, nil
}

// BuildReached returns an AMF's answer to EnableUEReachability (TS 29.518 6.3.3.2.3.1).
func BuildReached(a paging.Reached) (Message, error) {
	err := check.Duration("MaxWait", a.MaxWait)
	if a.Cause != 0 && a.Cause.N11() == "" {
		err = check.Invalid("Cause", a.Cause, "none, or one of the constants")
	}
	if err != nil {
		return Message{}, check.In("Reached", err)
	}
	w := jsondoc.NewWriter(96)
	if a.Cause == 0 {
		w.Text("reachability", session.Reachable.N11())
		return build(200, &w, nil, nil)
	}
	p := ProblemDetails{Status: a.Cause.Status(), Cause: a.Cause.N11()}
	p.writeMembers(&w)
	w.Nonzero("maxWaitingTime", secondsOf(a.MaxWait))
	m, err := build(p.Status, &w, nil, nil)
	m.ContentType = mediaProblem
	return m, err
}
