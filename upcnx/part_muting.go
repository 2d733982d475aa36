package upcnx

import (
	"time"

	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/clock"
)

// muting says why downlink data wakes nobody, and until when (TS 23.502 4.2.3.3 step 3c).
//
// Invariant: a muting always has an end. The AMF reports no change for a UE that has merely missed a page
// (TS 29.518 5.3.1), so waiting for its report alone could silence the session for good.
type muting struct {
	reason mutingReason
	until  clock.Instant
	// failures counts the mutings since the user plane was last up. Each doubles the length of the next.
	failures uint8
	// reportInDoubt says that a reachability report has ended the last muting, and that it may not have been about
	// this session: the UE may be in reach on the other access only. The next setup request shows whether it was.
	reportInDoubt bool
}

type mutingReason uint8

const (
	notMuted mutingReason = iota

	// With these the UPF drops the data.

	ueUnreachable
	nonAllowedArea
	// sessionRefused: the UE is reachable, but not for this session. So news that it is reachable changes nothing.
	sessionRefused
	// outsideLADN times a request's word that the UE is outside the area: see outsideByRequest.
	outsideLADN

	// With these it keeps the data.

	// extendedBuffering: the UE sleeps, and the AMF has said for how long.
	extendedBuffering
	// postponed: nobody has failed to reach the UE, but the next try needs the host or time.
	postponed
)

var everyReason = []string{
	notMuted: "notMuted", ueUnreachable: "ueUnreachable", nonAllowedArea: "nonAllowedArea", sessionRefused: "sessionRefused",
	outsideLADN: "outsideLADN", extendedBuffering: "extendedBuffering", postponed: "postponed",
}

// The latest reason takes the place of any other.
var mutingTable = chart.New[mutingReason]("muting", everyReason, fsm.Events{
	{Name: "the UE is not reached", Src: everyReason, Dst: "ueUnreachable"},
	{Name: "it is in a non-allowed area", Src: everyReason, Dst: "nonAllowedArea"},
	{Name: "it is not served for this session", Src: everyReason, Dst: "sessionRefused"},
	{Name: "a request has it outside the LADN", Src: everyReason, Dst: "outsideLADN"},
	{Name: "it sleeps for a known time", Src: everyReason, Dst: "extendedBuffering"},
	{Name: "the next try must wait", Src: everyReason, Dst: "postponed"},
	{Name: "the time is over, or the reason is gone", Src: everyReason, Dst: "notMuted"},
})

// growingLength is the length of a muting for which the AMF has named none: Config.Backoff, which doubles each time.
// It is zero, as a retryAfter is that the AMF has left out.
const growingLength time.Duration = 0

// start begins a muting, in place of any that runs.
func (m *muting) start(reason mutingReason, length time.Duration, cfg *Config, now clock.Instant) {
	if length == growingLength {
		var grows bool
		length, grows = cfg.backoff(m.failures)
		if grows {
			m.failures++
		}
	}
	m.reason = mutingTable.Change(m.reason, reason)
	m.until, m.reportInDoubt = now.Add(length), false
}

// end ends the muting. The next is still longer than this one was.
func (m *muting) end() { m.reason, m.until = mutingTable.Change(m.reason, notMuted), 0 }

// reset ends the muting and the back-off, since the user plane is up.
func (m *muting) reset() {
	m.end()
	m.failures, m.reportInDoubt = 0, false
}

func (m *muting) doubtReport(inDoubt bool) { m.reportInDoubt = inDoubt }

func (m *muting) isOn() bool { return m.reason != notMuted }

func (m *muting) keepsData() bool { return m.reason == extendedBuffering || m.reason == postponed }

// isUEOutOfReach reports whether the AMF has said, or has let it appear, that it cannot reach the UE at all.
func (m *muting) isUEOutOfReach() bool {
	return m.reason == ueUnreachable || m.reason == extendedBuffering
}
