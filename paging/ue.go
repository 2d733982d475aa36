package paging

import (
	"fmt"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// UE is what an AMF keeps about reaching one UE and about the user planes of its sessions. It is a
// value, and copying it forks it. It is not safe for concurrent use. The zero UE refuses every
// event: get one from [New] or [Restore].
type UE struct {
	cfg *Config

	// The parts. Each answers one question, has a file part_*.go, and is changed by its own methods only.
	// When the whole context goes to another AMF the UE value starts anew, and only contextTransfer remembers that the UE has left.
	connections       perAccess[connection]       // Is the UE registered and connected, and has the AN its context?
	serviceRequests   perAccess[serviceRequest]   // What does the accept still wait for?
	pagingProcedure   pagingProcedure             // How is the UE being paged or notified, and until when?
	deferredPage      deferredPage                // Is a dozing UE owed a page in its next window?
	stored            storedTransfers             // What waits for the UE?
	held              heldPayloads                // What waits for the AN?
	indications       modifyIndications           // Which SMFs does a Modify Confirm wait for?
	deactivationWaits perAccess[deactivationWait] // Does the host wait for the SMFs after an AN release?
	mobility          mobility                    // Where is the UE, and what has it negotiated about being reached?
	hostProcedures    hostProcedures              // Is the host running a registration or a handover?
	contextTransfer   contextTransfer             // Is the UE leaving for another AMF?
	reminder          reminder                    // When do the SMFs hear again what they have missed?

	// Each session has further parts: anResources on each access, accessChange and smfUpdates.
	sessions sessionContexts

	lastToken session.Token // the last one issued
}

// New returns a UE that is registered nowhere. [Registration], [TakeOver] or [Adopt] comes first.
func New(cfg *Config) (UE, error) {
	if err := cfg.Validate(); err != nil {
		return UE{}, check.In("paging: Config", err)
	}
	if cfg == nil {
		cfg = &defaults
	}
	return UE{cfg: cfg}, nil
}

var defaults Config

// clone returns a copy that shares no list with the original, and so can be changed. Other copies may share them.
func (u *UE) clone() UE {
	c := *u
	c.sessions, c.stored, c.held = u.sessions.clone(), u.stored.clone(), u.held.clone()
	c.indications = u.indications.clone()
	return c
}

// CM returns the UE's state on an access.
func (u *UE) CM(a session.Access) CM {
	if a != session.Access3GPP && a != session.AccessNon3GPP {
		return Deregistered
	}
	return u.connections.on(a).cm()
}

func (u *UE) isRegistered() bool {
	return u.CM(session.Access3GPP) != Deregistered || u.CM(session.AccessNon3GPP) != Deregistered
}

// Session returns a session, with the access that it is on now.
func (u *UE) Session(id session.ID) (Session, bool) {
	if sc := u.sessions.find(id); sc != nil {
		return sc.Session, true
	}
	return Session{}, false
}

// Active returns the sessions that have resources in the AN of an access.
func (u *UE) Active(a session.Access) (ids session.IDSet) {
	if u.CM(a) != Connected {
		return 0
	}
	for sc := range u.sessions.all() {
		ids = addIf(ids, sc.ID, sc.an.on(a).isEstablished())
	}
	return ids
}

// Pending reports whether traffic or signalling is on its way to the UE. While it is, an AMF does not
// follow the AN's request to release the UE for inactivity (TS 23.502 4.2.6 step 1). What is stored
// without a page or a notification does not count.
func (u *UE) Pending() bool {
	for sc := range u.sessions.all() {
		for _, a := range bothAccesses {
			if sc.updates.isActivating(a) || sc.an.on(a).awaitsSetupAnswer() {
				return true
			}
		}
	}
	return u.pagingProcedure.isCalling() || !u.held.isEmpty()
}

// Deadline returns when the UE next needs a [Tick], if it does. Any step can change it.
func (u *UE) Deadline() (time.Time, bool) { return u.firstDeadline().Time() }

// String returns the state on each access.
func (u UE) String() string {
	return fmt.Sprintf("UE %v on 3gpp, %v on non-3gpp", u.CM(session.Access3GPP), u.CM(session.AccessNon3GPP))
}
