package paging

import (
	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/clock"
)

// anResources says, for one session and one access, what the AN holds, sets up or has to release. It is the AMF's
// own record. At an AN release it takes the place of the AN's list in step 5 of TS 23.502 4.2.6, which may be missing.
//
// Invariant: it is about the present link, and is zero without one. The deadline is set only while an answer is awaited.
type anResources struct {
	state resourcesState
	// unansweredSetups counts the setup requests that the AN has, or is about to get. They are apart from the state,
	// since an SMF may send one whatever the AN holds, and only the answer changes that.
	unansweredSetups uint8
	deadline         clock.Instant
	// releaseNamesAccess says that the SMF has named this access in a release command. It can then tell this AN's answer
	// from the other's, and wants it although the session has moved.
	releaseNamesAccess bool
	// handoverFailed says that the SMF has not taken the last step of a handover. That does no harm while the UE stays
	// on this link.
	handoverFailed bool
}

type resourcesState uint8

const (
	empty resourcesState = iota
	// uncertain: the AN has left it open whether it holds the resources, or the UE has denied that.
	uncertain
	established
	// releasing: the resources were established, and the last request that the AN got was a release command.
	releasing
	// releasingUncertain: as releasing, but the SMF has been told to count on nothing, so the AMF awaits no answer.
	releasingUncertain
)

const (
	setupRequestComes  chart.Event = "setup request"
	setupSucceeds      chart.Event = "set up"
	releaseCommandGoes chart.Event = "release command"
	ueAsksAgain        chart.Event = "the UE asks for it"
	outcomeIsUnknown   chart.Event = "no answer"
)

var resourcesTable = chart.New[resourcesState]("anResources", []string{
	empty: "empty", uncertain: "uncertain", established: "established",
	releasing: "releasing", releasingUncertain: "releasingUncertain",
}, fsm.Events{
	setupSucceeds.Leads("empty", "established"),
	setupSucceeds.Leads("uncertain", "established"),
	setupSucceeds.Leads("releasingUncertain", "releasing"), // a late answer, which the command has yet to undo
	releaseCommandGoes.Leads("established", "releasing"),
	releaseCommandGoes.Leads("uncertain", "releasingUncertain"),
	setupRequestComes.Leads("releasing", "established"), // the newer request says what the SMF wants
	setupRequestComes.Leads("releasingUncertain", "uncertain"),
	ueAsksAgain.Leads("established", "uncertain"),
	outcomeIsUnknown.Leads("empty", "uncertain"),
	outcomeIsUnknown.Leads("releasing", "releasingUncertain"),
	{
		Name: "released, or the link ends",
		Src:  []string{"uncertain", "established", "releasing", "releasingUncertain"}, Dst: "empty",
	},
})

// isEstablished reports whether the AN is known to have the resources, as it does until it has answered a release command.
func (r *anResources) isEstablished() bool { return r.state == established || r.state == releasing }

func (r *anResources) isReleasing() bool {
	return r.state == releasing || r.state == releasingUncertain
}

func (r *anResources) awaitsSetupAnswer() bool { return r.unansweredSetups > 0 }

func (r *anResources) isUpOrComingUp() bool {
	return (r.isEstablished() || r.awaitsSetupAnswer()) && !r.isReleasing()
}

// isInUse reports whether the AN holds the resources, or has a request about them to answer.
func (r *anResources) isInUse() bool {
	return r.isEstablished() || r.awaitsSetupAnswer() || r.isReleasing()
}

// isSettled reports whether it is known what the AN holds, and no request is about to change that.
func (r *anResources) isSettled() bool {
	return (r.state == empty || r.state == established) && !r.awaitsSetupAnswer()
}

// requestSetup counts a setup request from the moment that the AMF has it, so that no second one is asked for while it
// waits for the accept. Its timer starts with setupSent.
func (r *anResources) requestSetup() {
	r.state = resourcesTable.After(r.state, setupRequestComes)
	r.unansweredSetups = min(r.unansweredSetups+1, maxCount)
}

func (r *anResources) setupSent(deadline clock.Instant) { r.deadline = deadline }

// setupAnswered counts an answer, good or bad. One that comes after its time finds none to count.
func (r *anResources) setupAnswered() {
	if r.unansweredSetups > 0 {
		r.unansweredSetups--
	}
	if r.unansweredSetups == 0 && !r.isReleasing() {
		r.deadline = 0
	}
}

func (r *anResources) establish() { r.state = resourcesTable.After(r.state, setupSucceeds) }

// deniedByUE takes note that the UE asks for a user plane. If it is said to have one, either it or the AN has lost that.
func (r *anResources) deniedByUE() { r.state = resourcesTable.After(r.state, ueAsksAgain) }

func (r *anResources) recordHandoverStep(hasFailed bool) { r.handoverFailed = hasFailed }

func (r *anResources) nameAccessInRelease() { r.releaseNamesAccess = true }

// releaseCommandSent starts the wait for the answer, if the command hits live resources. The SMF times its own commands.
// But a delayed one can arrive after the SMF has given it up and has set up a new tunnel, and then only the AMF knows that
// an answer is due.
func (r *anResources) releaseCommandSent(deadline clock.Instant) {
	if r.isUpOrComingUp() && r.deadline == 0 {
		r.deadline = deadline
	}
	r.state = resourcesTable.After(r.state, releaseCommandGoes)
}

// released records that the AN holds nothing. A setup request that followed the command is still waited for.
func (r *anResources) released() {
	r.state = resourcesTable.Change(r.state, empty)
	r.releaseNamesAccess = false
	if !r.awaitsSetupAnswer() {
		r.deadline = 0
	}
}

// doubt records that the AN may hold resources, unless more than that is known.
func (r *anResources) doubt() {
	if r.state == empty {
		r.state = resourcesTable.Change(r.state, uncertain)
	}
}

// stopWaiting gives up on all the AN's answers.
func (r *anResources) stopWaiting() {
	r.state = resourcesTable.After(r.state, outcomeIsUnknown)
	r.unansweredSetups, r.deadline = 0, 0
}

// reset is for the end of the link, with which the AN drops everything.
func (r *anResources) reset() { *r = anResources{state: resourcesTable.Change(r.state, empty)} }
