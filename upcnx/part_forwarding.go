package upcnx

import (
	"slices"

	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// forwarding says which tunnels for indirect forwarding the UPF has, may have or is to get, and until when
// (TS 23.502 4.9.1.3). Each handover has a set of its own, since the next can begin while the timer of the last runs.
//
// Invariant: a set that the UPF may have is kept until the UPF has removed it, and no two share a number. A reply is held
// exactly while a handover waits for its tunnels. One request is in flight at most. It does not wait for a modification of the
// downlink, nor that for it, since they touch different rules.
type forwarding struct {
	sets list[tunnelSet] // oldest first; only the last can be of a handover that has not ended

	// holdsReply says that the Update SM Context with the target's acknowledge has yet to be answered.
	holdsReply  bool
	acknowledge session.Ref

	requestState forwardingRequestState
	request      UpdateForwarding // while it is in flight
	deadline     clock.Instant    // for its answer, or for the retry
	retries      uint8
}

// tunnelSet is the forwarding tunnels of one handover.
//
// Invariant: a set that is not surplus has a deadline, at which it is given up.
type tunnelSet struct {
	state        tunnelSetState
	first, count uint8 // as in UpdateForwarding
	until        clock.Instant
	// to has the target's ends until the handover has ended, and atUPF the UPF's own while it is prepared.
	to, atUPF *session.Forwarding
}

type tunnelSetState uint8

const (
	noTunnels tunnelSetState = iota
	tunnelsWanted
	tunnelsRequested
	// tunnelsPrepared: the UPF has made them, and the handover has not ended.
	tunnelsPrepared
	// tunnelsSwitching: the handover is complete, but the UPF may still send to the source.
	tunnelsSwitching
	// tunnelsDraining: it has switched, and the indirect forwarding timer runs.
	tunnelsDraining
	// tunnelsSurplus: the UPF has them or may have, and is to remove them.
	tunnelsSurplus
)

const (
	targetHasEnds      chart.Event = "the target has ends for forwarding"
	tunnelsAreAsked    chart.Event = "the UPF is asked"
	tunnelsAreMade     chart.Event = "the UPF has made them"
	handoverIsComplete chart.Event = "the handover is complete"
	downlinkIsSwitched chart.Event = "the UPF has switched"
	tunnelsAreGivenUp  chart.Event = "refused, overdue, or of no more use"
	tunnelsAreRemoved  chart.Event = "the UPF has removed them"
)

var tunnelSetTable = chart.New[tunnelSetState]("tunnelSet", []string{
	noTunnels: "none", tunnelsWanted: "wanted", tunnelsRequested: "requested", tunnelsPrepared: "prepared",
	tunnelsSwitching: "switching", tunnelsDraining: "draining", tunnelsSurplus: "surplus",
}, fsm.Events{
	targetHasEnds.Leads("none", "wanted"),
	tunnelsAreAsked.Leads("wanted", "requested"),
	tunnelsAreMade.Leads("requested", "prepared"),
	handoverIsComplete.Leads("prepared", "switching"),
	downlinkIsSwitched.Leads("switching", "draining"),
	tunnelsAreGivenUp.Leads("wanted", "none"),
	tunnelsAreGivenUp.Leads("requested", "surplus"),
	tunnelsAreGivenUp.Leads("prepared", "surplus"),
	tunnelsAreGivenUp.Leads("switching", "surplus"),
	tunnelsAreGivenUp.Leads("draining", "surplus"),
	tunnelsAreRemoved.Leads("surplus", "none"),
})

type forwardingRequestState uint8

const (
	noForwardingRequest forwardingRequestState = iota
	forwardingInFlight
	// forwardingAwaitingRetry: the UPF has refused a removal, and is left alone for a moment.
	forwardingAwaitingRetry
	// forwardingAwaitingUPF: a removal has used up its retries, and waits for a sign that the UPF is back.
	forwardingAwaitingUPF
)

var forwardingRequestTable = chart.New[forwardingRequestState]("forwarding", []string{
	noForwardingRequest: "none", forwardingInFlight: "inFlight", forwardingAwaitingRetry: "awaitingRetry",
	forwardingAwaitingUPF: "awaitingUPF",
}, fsm.Events{
	{Name: "send", Src: []string{"none"}, Dst: "inFlight"},
	{Name: "answered, or new tunnels are given up", Src: []string{"inFlight"}, Dst: "none"},
	{Name: "a removal is refused", Src: []string{"inFlight"}, Dst: "awaitingRetry"},
	{Name: "a removal has no retry left", Src: []string{"inFlight"}, Dst: "awaitingUPF"},
	{Name: "the pause is over, a new handover, or a modification is accepted", Src: []string{"awaitingRetry", "awaitingUPF"}, Dst: "none"},
})

// after returns the set once something has happened. If that changes its state, it has the deadline until.
func (t tunnelSet) after(event chart.Event, until clock.Instant) tunnelSet {
	next := tunnelSetTable.After(t.state, event)
	if next == t.state {
		return t
	}
	t.state, t.until = next, until
	if !t.isCurrent() {
		t.to, t.atUPF = nil, nil
	}
	return t
}

// prepared returns the set once the UPF has made its tunnels, with these ends.
func (t tunnelSet) prepared(atUPF *session.Forwarding, until clock.Instant) tunnelSet {
	if t.state == tunnelsRequested {
		t.atUPF = atUPF
	}
	return t.after(tunnelsAreMade, until)
}

// isCurrent reports whether the set is of a handover that has not ended.
func (t tunnelSet) isCurrent() bool {
	return t.state == tunnelsWanted || t.state == tunnelsRequested || t.state == tunnelsPrepared
}

// isCompleted reports whether the set still serves a handover that is complete.
func (t tunnelSet) isCompleted() bool {
	return t.state == tunnelsSwitching || t.state == tunnelsDraining
}

func (t tunnelSet) overlaps(o tunnelSet) bool {
	return t.first < o.first+o.count && o.first < t.first+t.count
}

// current returns the set of the handover that has not ended, or the zero set.
func (f *forwarding) current() tunnelSet {
	if sets := f.sets.all(); len(sets) > 0 && sets[len(sets)-1].isCurrent() {
		return sets[len(sets)-1]
	}
	return tunnelSet{}
}

// awaitsUPF reports whether a handover waits for its tunnels.
func (f *forwarding) awaitsUPF() bool {
	state := f.current().state
	return state == tunnelsWanted || state == tunnelsRequested
}

// change replaces the sets that match, and drops those that are gone then.
func (f *forwarding) change(matches func(tunnelSet) bool, changed func(tunnelSet) tunnelSet) {
	if !slices.ContainsFunc(f.sets.all(), matches) {
		return
	}
	var sets []tunnelSet
	for _, t := range f.sets.all() {
		if matches(t) {
			t = changed(t)
		}
		if t.state != noTunnels {
			sets = append(sets, t)
		}
	}
	f.sets = listOf(sets)
}

func (f *forwarding) abandon(matches func(tunnelSet) bool) {
	f.change(matches, func(t tunnelSet) tunnelSet { return t.after(tunnelsAreGivenUp, 0) })
}

func (f *forwarding) abandonCurrent() { f.abandon(tunnelSet.isCurrent) }

func (f *forwarding) expire(now clock.Instant) {
	f.abandon(func(t tunnelSet) bool { return t.until.Due(now) })
}

func (f *forwarding) completeHandover() {
	f.change(tunnelSet.isCurrent, func(t tunnelSet) tunnelSet { return t.after(handoverIsComplete, t.until) })
}

// startTimers is for the sets that have waited for the UPF's switch.
func (f *forwarding) startTimers(until clock.Instant) {
	isSwitching := func(t tunnelSet) bool { return t.state == tunnelsSwitching }
	f.change(isSwitching, func(t tunnelSet) tunnelSet { return t.after(downlinkIsSwitched, until) })
}

func (f *forwarding) holdReply(acknowledge session.Ref) {
	f.holdsReply, f.acknowledge = true, acknowledge
}

// takeReply returns the request whose reply is held, which the caller must answer.
func (f *forwarding) takeReply() (acknowledge session.Ref, isHeld bool) {
	acknowledge, isHeld = f.acknowledge, f.holdsReply
	f.holdsReply, f.acknowledge = false, 0
	return acknowledge, isHeld
}

// want adds a set with the lowest numbers that are free. If there are not enough, the handover gets none.
func (f *forwarding) want(to *session.Forwarding, until clock.Instant) {
	count := uint8(len(to.Downlinks()))
	for first := uint8(0); first+count <= MaxForwardingTunnels; first++ {
		if set := (tunnelSet{first: first, count: count, to: to}); !slices.ContainsFunc(f.sets.all(), set.overlaps) {
			f.sets = f.sets.inserted(f.sets.len(), set.after(targetHasEnds, until))
			break
		}
	}
	f.resume()
}

// next returns the set for which a request can go now. New tunnels come first, since a reply waits for them.
func (f *forwarding) next() (_ tunnelSet, ok bool) {
	if f.requestState != noForwardingRequest {
		return tunnelSet{}, false
	}
	if set := f.current(); set.state == tunnelsWanted {
		return set, true
	}
	for _, set := range f.sets.all() {
		if set.state == tunnelsSurplus {
			return set, true
		}
	}
	return tunnelSet{}, false
}

func (f *forwarding) become(next forwardingRequestState, deadline clock.Instant) {
	f.requestState = forwardingRequestTable.Change(f.requestState, next)
	f.request, f.deadline = UpdateForwarding{}, deadline
}

// isRequested reports whether the request in flight is about a set.
func (f *forwarding) isRequested(t tunnelSet) bool { return t.first == f.request.First }

func (f *forwarding) send(request UpdateForwarding, deadline clock.Instant) {
	f.become(forwardingInFlight, deadline)
	f.request = request
	f.change(f.isRequested, func(t tunnelSet) tunnelSet { return t.after(tunnelsAreAsked, t.until) })
}

// created takes the UPF's ends. If the set has been given up meanwhile, it stays so.
func (f *forwarding) created(atUPF *session.Forwarding, until clock.Instant) {
	f.change(f.isRequested, func(t tunnelSet) tunnelSet { return t.prepared(atUPF, until) })
	f.endRequest()
}

// notCreated has the rules removed. Some UPFs keep a part of what they refuse, and one may refuse a repeat because it has the rules.
func (f *forwarding) notCreated() {
	f.abandon(f.isRequested)
	f.endRequest()
}

func (f *forwarding) removed() {
	f.change(f.isRequested, func(t tunnelSet) tunnelSet { return t.after(tunnelsAreRemoved, 0) })
	f.endRequest()
}

func (f *forwarding) endRequest() {
	f.become(noForwardingRequest, 0)
	f.retries = 0
}

// countRetry counts a retry, and reports whether the limit had one left.
func (f *forwarding) countRetry(limit uint8) bool { return countUpTo(&f.retries, limit) }

func (f *forwarding) awaitRepeat(deadline clock.Instant) { f.deadline = deadline }

func (f *forwarding) pause(until clock.Instant) { f.become(forwardingAwaitingRetry, until) }

func (f *forwarding) endPause() { f.become(noForwardingRequest, 0) }

func (f *forwarding) giveUp() { f.become(forwardingAwaitingUPF, 0) }

// resume ends any wait between requests, and allows all retries anew.
func (f *forwarding) resume() {
	if f.requestState != forwardingInFlight {
		f.endRequest()
	}
}

func (f *forwarding) firstDeadline() (first clock.Instant) {
	for _, t := range f.sets.all() {
		first = clock.Earliest(first, t.until)
	}
	return first
}

func (f *forwarding) validate() error {
	sets := f.sets.all()
	for i, t := range sets {
		err := check.First(t.validate(), check.Holds(!slices.ContainsFunc(sets[:i], t.overlaps), "no two forwarding tunnels share a number"),
			check.Holds(!t.isCurrent() || i == len(sets)-1, "only the last handover has not ended"),
			check.Holds(t.state != tunnelsRequested || f.request.To != nil && f.isRequested(t), "requested tunnels have their request"))
		if err != nil {
			return err
		}
	}
	isInFlight := f.requestState == forwardingInFlight
	return check.First(f.validateRequest(),
		check.Holds(f.holdsReply == f.awaitsUPF() && (f.holdsReply || f.acknowledge == 0), "a reply is held exactly while tunnels are awaited"),
		check.Holds(isInFlight == (f.request.Token != 0), "a request for forwarding tunnels has a token exactly while it is in flight"),
		check.Holds((isInFlight || f.requestState == forwardingAwaitingRetry) == (f.deadline != 0), "it has a deadline exactly while it waits"))
}

func (f *forwarding) validateRequest() error {
	r := &f.request
	if r.Token == 0 {
		return check.Holds(*r == UpdateForwarding{}, "only a request in flight is kept")
	}
	i := slices.IndexFunc(f.sets.all(), f.isRequested)
	if i < 0 {
		return check.Holds(false, "a request is about a set of forwarding tunnels")
	}
	set := f.sets.all()[i]
	if r.To == nil {
		return check.Holds(set.state == tunnelsSurplus && set.count == r.Count, "only surplus tunnels are removed")
	}
	return check.First(r.Uplink.Validate(), validateDownlinks(r.To, r.Count),
		check.Holds((set.state == tunnelsRequested || set.state == tunnelsSurplus) && set.count == r.Count, "no tunnels are made twice"))
}

func (t tunnelSet) validate() error {
	return check.First(check.Range("number of forwarding tunnels", int(t.count), 1, MaxForwardingTunnels-int(t.first)),
		check.Holds(t.state != noTunnels && (t.state == tunnelsSurplus) == (t.until == 0), "forwarding tunnels that are in use have a deadline"),
		check.Holds(t.isCurrent() == (t.to != nil) && (t.state == tunnelsPrepared) == (t.atUPF != nil), "a handover has its ends"),
		validateDownlinks(t.to, t.count), validateDownlinks(t.atUPF, t.count))
}

func validateDownlinks(f *session.Forwarding, count uint8) error {
	if f == nil {
		return nil
	}
	return check.First(f.Validate(),
		check.Holds(len(f.Downlinks()) == int(count) && sameEnds(f, downlinkOf(f)), "each forwarding tunnel has its end"))
}
