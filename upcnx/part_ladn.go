package upcnx

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
)

// ladnPresence says whether the UE is in the service area of the session's LADN (TS 23.501 5.6.5).
//
// Invariant: only the word of a report lasts. A session that is no LADN counts as inside, and so does one whose
// AMF says UNKNOWN. An activation or a handover that leaves the presence out says outside: see requirePresence.
type ladnPresence struct {
	state presenceState
}

type presenceState uint8

const (
	insideLADN presenceState = iota
	// outsideByRequest is the word of an Update SM Context request. That can be older than the report that the UE
	// is back, after which no other report would come. So it lasts only as long as the muting that it starts.
	outsideByRequest
	// outsideByReport lasts until the AMF says that the UE is back.
	outsideByReport
)

var ladnTable = chart.New[presenceState]("ladnPresence", []string{
	insideLADN: "inside", outsideByRequest: "outsideByRequest", outsideByReport: "outsideByReport",
}, fsm.Events{
	{Name: "a request says outside", Src: []string{"inside"}, Dst: "outsideByRequest"},
	{Name: "a report says outside", Src: []string{"inside", "outsideByRequest"}, Dst: "outsideByReport"},
	{Name: "the UE is back, or the muting ends", Src: []string{"outsideByRequest"}, Dst: "inside"},
	{Name: "the UE is back", Src: []string{"outsideByReport"}, Dst: "inside"},
})

func (p *ladnPresence) become(next presenceState) { p.state = ladnTable.Change(p.state, next) }

func (p *ladnPresence) isOutside() bool { return p.state != insideLADN }
