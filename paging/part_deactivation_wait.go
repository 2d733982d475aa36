package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
)

// deactivationWait says, for one access, whether the host waits for the SMFs before it sends the UE Context Release
// Command for a link (TS 23.502 4.2.6 step 5). It has no states.
//
// Invariant: it has a deadline exactly while it has a request, so the AN gets its command whatever the SMFs do.
type deactivationWait struct {
	request  ANReleaseRequest
	deadline clock.Instant
}

func (w *deactivationWait) isRunning() bool { return w.request.Link != 0 }

func (w *deactivationWait) isFor(link Link) bool { return w.request.Link == link }

func (w *deactivationWait) start(request ANReleaseRequest, deadline clock.Instant) {
	*w = deactivationWait{request: request, deadline: deadline}
}

func (w *deactivationWait) end() { *w = deactivationWait{} }

func (w *deactivationWait) validate() error {
	return check.Holds(w.isRunning() == (w.deadline != 0), "a wait for deactivations has a deadline")
}
