package main

import (
	"slices"

	"github.com/pdusm/pdusm/upcnx"
)

func (j *judge) report(m *message) {
	if j.isAhead() {
		j.restart(j.conn.Tunnel())
	}
	// Until the establishment has reached the AMF, its own setup request is to come.
	if !j.h.created || j.settled != 0 {
		j.stepAll(m.events)
	}
	if j.silence(m) {
		j.differ(m, m.Frame, unansweredReport, "the SMF does not answer the report", "TS 29.244 6.3.5.3")
	}
}

// modification notes that the SMF tries to meet a duty. It is not to blame for a UPF that keeps silent.
func (j *judge) modification(m *message) {
	if m.answer == nil && len(m.fars) > 0 {
		j.drop(func(d *duty) bool { return d.isOnN4() || d.kind == noTransfer })
	}
	if j.silence(m) {
		j.note("Frame %d has no answer.", m.Frame)
	}
}

// modified takes the UPF's answer. A refusal goes to the Conn if the modification would have met a duty.
func (j *judge) modified(request, m *message) {
	if m.outcome == upcnx.Accepted {
		j.fars.apply(request.fars)
		if i := slices.IndexFunc(j.duties, j.isMet); i >= 0 && j.duties[i].refusal != nil {
			j.restart(j.duties[i].want) // the SMF has tried again where the Conn has given up
		} else if i >= 0 {
			j.confirm()
		}
		return
	}
	wished := j.fars.with(request.fars)
	for _, d := range j.duties {
		if d.isOnN4() && d.isMetBy(wished) && m.outcome != 0 {
			d.refusal, d.until = m, m.At+retries*j.t.wait
		}
	}
	if slices.ContainsFunc(j.duties, func(d *duty) bool { return d.refusal == m }) {
		j.drop(func(d *duty) bool { return d.kind == noTransfer })
		j.outcome(m.outcome)
	}
}
