package paging

import (
	"slices"
	"time"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

func errZeroUE() error { return check.Invalid("paging.UE", "zero", "one from New or Restore") }

// Step applies an event at the time now, and returns the actions that follow from it, in order.
//
// An error means that the event was invalid. It wraps session.ErrInvalid; the UE is unchanged, and a
// request or a payload in the event is the host's to answer and to free.
func (u *UE) Step(now time.Time, ev Event) ([]Action, error) {
	return u.AppendStep(nil, now, ev)
}

// AppendStep is Step, with the actions appended to dst.
func (u *UE) AppendStep(dst []Action, now time.Time, ev Event) ([]Action, error) {
	if u.cfg == nil {
		return dst, errZeroUE()
	}
	at, err := clock.At(now)
	if err != nil {
		return dst, check.In("paging", err)
	}
	s := step{UE: *u, now: at, out: dst}
	s.slots, s.updates = slices.Clone(u.slots), slices.Clone(u.updates)
	s.stored, s.held = u.stored.clone(), u.held.clone()
	if err := s.run(ev); err != nil {
		return dst, check.In("paging", err)
	}
	*u = s.UE
	return s.out, nil
}

// step is a copy of the UE during one event. The event's handler records the facts. Then settle works
// out what can be sent, so procedures that overlap need not know each other.
type step struct {
	UE
	now clock.Instant
	out []Action
}

func (s *step) run(ev Event) (err error) {
	defer chart.Recover(&err)
	if err := s.handle(ev); err != nil {
		return err
	}
	s.settle()
	return nil
}

func (s *step) emit(a Action) { s.out = append(s.out, a) }

func (s *step) handle(ev Event) error {
	switch ev := ev.(type) {
	case Transfer:
		return s.transfer(&ev)
	case UpdateAnswer:
		return s.updateAnswer(ev)
	case WatchReachability:
		return s.watch(ev)
	case EnableReachability:
		return s.enableReachability(ev)
	case Reach:
		return s.reach(ev)

	case ServiceRequest:
		return s.serviceRequest(ev)
	case Registration:
		return s.registration(ev)
	case Deregistration:
		return s.deregistration(ev)
	case NotificationResponse:
		s.notificationResponse(ev)
		return nil
	case UplinkNAS:
		s.reportReachability()
		return nil

	case SetupResponse:
		return s.setupResponse(ev)
	case ReleaseResponse:
		return s.releaseResponse(ev)
	case ANRelease:
		return s.anRelease(ev)
	case ContextEstablished:
		return s.contextEstablished(ev)
	case ContextSetupFailed:
		return s.contextSetupFailed(ev)
	case NASNonDelivery:
		return s.nasNonDelivery(ev)
	case Moved:
		return s.moved(ev)

	case SessionAdded:
		return s.sessionAdded(ev)
	case SessionRemoved:
		return s.sessionRemoved(ev)
	case Forward:
		return s.forward(ev)
	case Relay:
		return s.relay(ev)
	case AreaChanged:
		return s.areaChanged(ev)
	case ProfileChanged:
		return s.profileChanged(ev)
	case ProcedureStarted:
		return s.procedureStarted(ev)
	case ProcedureEnded:
		return s.procedureEnded(ev)
	case PageFailed:
		s.pageFailed()
		return nil
	case Leave:
		s.leave()
		return nil
	case TakeOver:
		return s.takeOver(ev)
	case Tick:
		s.tick()
		return nil
	}
	return check.Invalid("event", "nil or foreign", "one of this package's event structs, by value")
}

// settle sends all that can be sent. Its order is that of TS 23.502 4.2.3.2: user planes are asked for,
// then the Service Accept goes out, and then the N1 messages.
func (s *step) settle() {
	s.settleStoredData()
	s.acceptService(session.Access3GPP)
	s.acceptService(session.AccessNon3GPP)
	s.settleHeldPayloads()
	s.settleStoredSignalling()
	s.settlePaging()
	s.sendUpdates()
	s.handOff()

	// An idle UE should hold no spare memory.
	if len(s.updates) == 0 {
		s.updates = nil
	}
}

// tick ends the waits that are over.
func (s *step) tick() {
	if s.pagingProcedure.deadline.Due(s.now) {
		s.pagingExpired()
	}
	s.hostProcedures.expire(s.now)
	if s.deferredPage.windowAt.Due(s.now) {
		s.deferredPage.openWindow()
	}
	s.expireStored()
	for _, a := range bothAccesses {
		s.expireService(a)
		s.expireLegs(a)
	}
	if s.remindAt.Due(s.now) {
		s.remindAll()
	}
	s.expireUpdates()
}

func (s *step) answerDeadline() clock.Instant { return s.now.Add(s.cfg.answerWait()) }
