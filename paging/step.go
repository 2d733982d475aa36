package paging

import (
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
// request or a payload in the event is the host's to answer and to free. An error that does not wrap it
// reports a fault of this library, and leaves the UE unchanged too.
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
	s := step{UE: u.clone(), now: at, out: dst}
	if err := s.run(ev); err != nil {
		return dst, check.In("paging", err)
	}
	*u = s.UE
	return s.out, nil
}

// step is a copy of the UE during one event, so an error leaves the UE as it was.
//
// A step has two halves. The event's handler records what has happened in the parts, and answers what can be answered at
// once. Then settle sends what those facts call for. So procedures that overlap meet in the parts, and need not know
// each other.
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
		return s.watchReachability(ev)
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
	case ANReleaseRequest:
		return s.anReleaseRequest(ev)
	case ContextEstablished:
		return s.contextEstablished(ev)
	case ContextSetupFailed:
		return s.contextSetupFailed(ev)
	case NASNonDelivery:
		return s.nasNonDelivery(ev)
	case ModifyIndication:
		return s.modifyIndication(ev)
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
		return s.leave(ev)
	case Stay:
		return s.stay(ev)
	case TakeOver:
		return check.In("TakeOver", s.takeOver(ev))
	case Adopt:
		return s.adopt(ev)
	case Forget:
		s.forget()
		return nil
	case Tick:
		s.tick()
		return nil
	}
	return check.Invalid("event", "nil or foreign", "one of this package's event structs, by value")
}

// settle sends all that can be sent. What cannot go yet needs no note, since the next step asks again.
func (s *step) settle() {
	s.settleLinksInRelease()
	s.settleOverloadedSMFs()
	s.settleMessages()
	if s.settleHandoff() {
		s.settleMessages() // for an access that stays
	}
}

// settleMessages gives the UE its messages in the order of TS 23.502 4.2.3.2: stored setup requests, the accept, and then N1
// messages. The updates go late, since the calls before them can queue some.
func (s *step) settleMessages() {
	s.settleStoredData()
	s.settleAccept(session.Access3GPP)
	s.settleAccept(session.AccessNon3GPP)
	s.settleIndications()
	s.settleHeldPayloads()
	s.settleStoredSignalling()
	s.settlePaging()
	s.settleUpdates()
	s.settleDeactivationWait(session.Access3GPP)
	s.settleDeactivationWait(session.AccessNon3GPP)
}
