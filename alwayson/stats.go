package alwayson

import (
	"iter"
	"sync/atomic"
)

// Stats holds the always-on statistics of a host. It is safe for concurrent use, and must not be
// copied. The zero Stats is ready, and a nil *Stats counts nothing.
type Stats struct {
	values [statCount]atomic.Int64
}

// Sample is the value of one statistic.
type Sample struct {
	Name  string
	Help  string
	Gauge bool // it can fall; every other only rises
	Value int64
}

type stat int

const (
	sessions stat = iota
	requested
	accepted
	rejected
	setupRequested
	setupAllowed
	setupNotAllowed
	modifyRequested
	modifyAllowed
	modifyNotAllowed
	modifyByNetworkAllowed
	activeSessions
	statCount
)

// The names, with their uneven letter case, are those that operators' dashboards already use.
var descriptions = [statCount]Sample{
	sessions:  {Name: "always-on-pdu", Help: "Sessions that are always-on.", Gauge: true},
	requested: {Name: "Always-on-pdu-requested", Help: "Requests for always-on, at establishment or later."},
	accepted:  {Name: "always-on-pdu-accepted", Help: "Requests for always-on that were granted."},
	rejected:  {Name: "Always-on-pdu-rejected", Help: "Requests for always-on that were turned down."},

	setupRequested:  {Name: "pdusetup_req_alwayson_requested", Help: "Establishment requests for always-on."},
	setupAllowed:    {Name: "pdusetup_acc_alwayson_allowed", Help: "Establishment accepts that require it."},
	setupNotAllowed: {Name: "pdusetup_acc_alwayson_not_allowed", Help: "Establishment accepts that forbid it."},

	modifyRequested:  {Name: "pdumod_req_alwayson_requested", Help: "Modification requests for always-on."},
	modifyAllowed:    {Name: "pdumod_cmd_alwayson_allowed", Help: "Modification commands that require it."},
	modifyNotAllowed: {Name: "pdumod_cmd_alwayson_not_allowed", Help: "Modification commands that forbid it."},
	modifyByNetworkAllowed: {
		Name: "pdumod_cmd_nw_init_alwayson_allowed",
		Help: "Network-requested modification commands that require it.",
	},

	activeSessions: {Name: "smf_session_counters", Help: "Active sessions that are always-on.", Gauge: true},
}

// All yields the twelve statistics, always in the same order. Each value is read atomically, but not
// all at one instant.
func (s *Stats) All() iter.Seq[Sample] {
	return func(yield func(Sample) bool) {
		for i, sample := range descriptions {
			if s != nil {
				sample.Value = s.values[i].Load()
			}
			if !yield(sample) {
				return
			}
		}
	}
}

// Adopt puts a session on the gauges that these statistics did not see established, such as one
// restored from a snapshot after a restart.
func (s *Stats) Adopt(status Status) {
	if status.AlwaysOn() {
		s.addSessions(1)
	}
}

func (s *Stats) add(which stat, n int64) {
	if s != nil {
		s.values[which].Add(n)
	}
}

func (s *Stats) addSessions(n int64) {
	s.add(sessions, n)
	s.add(activeSessions, n)
}

// countRequest counts a message in which the UE asks for always-on, and the answer to it.
func (s *Stats) countRequest(message stat, r Request, answer Indication) {
	if r == Requested {
		s.add(message, 1)
		s.add(requested, 1)
		s.countIndication(accepted, rejected, answer)
	}
}

// countNetworkCommand counts a modification command that the UE has not asked for.
func (s *Stats) countNetworkCommand(i Indication) {
	s.countIndication(modifyAllowed, modifyNotAllowed, i)
	if i == Required {
		s.add(modifyByNetworkAllowed, 1)
	}
}

func (s *Stats) countIndication(ifRequired, ifNotAllowed stat, i Indication) {
	switch i {
	case Required:
		s.add(ifRequired, 1)
	case NotAllowed:
		s.add(ifNotAllowed, 1)
	}
}
