package upcnx

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/session"
)

// lifecycle says whether the session is being established, alive, being released or gone
// (TS 23.502 4.3.2, 4.3.4).
//
// Invariant: nothing leads back from a release. While it runs, it is the only procedure, and once it has ended
// every other part is at rest.
type lifecycle struct {
	state lifecycleState
	// reject is the host's PDU Session Establishment Reject, only while the session is being established.
	reject session.Ref
	// acceptPTI is that of the last establishment accept, until the UE uses it for another request.
	acceptPTI uint8
}

type lifecycleState uint8

const (
	alive lifecycleState = iota
	// establishing lasts while the setup request under way is the one that carries the PDU Session
	// Establishment Accept. If the AN refuses that one, the UE has never heard of the session.
	establishing
	// releasing lasts while the release procedure runs. The N4 session is gone already.
	releasing
	released
	// legReleased is released, for one leg of a multi-access session whose release procedure has run. The other
	// leg's may still be running, so the AMF must not be told that the session is unknown.
	legReleased
)

var lifecycleTable = chart.New[lifecycleState]("lifecycle", []string{
	alive: "alive", establishing: "establishing", releasing: "releasing", released: "released", legReleased: "legReleased",
}, fsm.Events{
	{Name: "Establish", Src: []string{"alive"}, Dst: "establishing"},
	{Name: "a tunnel, or another setup request", Src: []string{"establishing"}, Dst: "alive"},
	{Name: "ReleaseSession", Src: []string{"alive", "establishing"}, Dst: "releasing"},
	{Name: "Released", Src: []string{"alive", "establishing", "releasing"}, Dst: "released"},
	{Name: "Released, on one leg of two", Src: []string{"releasing"}, Dst: "legReleased"},
})

func (l *lifecycle) become(next lifecycleState) {
	l.state, l.reject = lifecycleTable.Change(l.state, next), 0
	if l.isEnding() {
		l.acceptPTI = 0
	}
}

func (l *lifecycle) establish(ev Establish) {
	l.become(establishing)
	l.reject, l.acceptPTI = ev.Reject, ev.PTI
}

// moved takes note of the accept of a move.
func (l *lifecycle) moved(pti uint8) { l.acceptPTI = pti }

// ueRequests takes note of the PTI of a new request.
func (l *lifecycle) ueRequests(pti uint8) {
	if pti == l.acceptPTI {
		l.acceptPTI = 0
	}
}

// endEstablishment takes note that a refusal by the AN would no longer be that of the establishment.
func (l *lifecycle) endEstablishment() {
	if l.state == establishing {
		l.become(alive)
	}
}

func (l *lifecycle) isReleasing() bool { return l.state == releasing }

func (l *lifecycle) isReleased() bool { return l.state == released || l.state == legReleased }

// isEnding reports whether the session is being released, or has been. It then starts nothing new.
func (l *lifecycle) isEnding() bool { return l.isReleasing() || l.isReleased() }
