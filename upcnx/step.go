package upcnx

import (
	"errors"
	"time"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
)

// ErrReleased refuses work that the host gives to a released connection. A peer's request gets a
// refusal as an action instead.
var ErrReleased = errors.New("the session is released")

func errZeroConn() error { return check.Invalid("upcnx.Conn", "zero", "one from New or Restore") }

// Step applies an event at the time now, and returns the actions that follow from it, in order.
//
// An error means that the event was invalid. It wraps session.ErrInvalid or [ErrReleased]; the
// connection is unchanged, and a request in the event is the host's to answer. An error that wraps
// neither reports a fault of this library, and leaves the connection unchanged too.
func (c *Conn) Step(now time.Time, ev Event) ([]Action, error) {
	return c.AppendStep(nil, now, ev)
}

// AppendStep is Step, with the actions appended to dst.
func (c *Conn) AppendStep(dst []Action, now time.Time, ev Event) ([]Action, error) {
	if c.ctx == nil {
		return dst, errZeroConn()
	}
	at, err := clock.At(now)
	if err != nil {
		return dst, check.In("upcnx", err)
	}
	var s step
	s.Conn, s.now, s.out = *c, at, dst // a literal would be built aside and copied once more
	if err := s.run(ev); err != nil {
		return dst, check.In("upcnx", err)
	}
	*c = s.Conn
	return s.out, nil
}

// step is a copy of the connection during one event, so an error leaves the connection as it was.
//
// A step has two halves. The event's handler records what has happened, and settle then sends what that calls
// for. A handler may reply and tell the host, but it starts no transfer and no N4 modification. So procedures
// that overlap meet in the parts, and need not know each other.
type step struct {
	Conn
	now clock.Instant
	out []Action

	// trigger is the reply to the request that has triggered a procedure in this step, until it is sent.
	trigger *Reply
	// ueHasSpoken says that the event is a message from the UE.
	ueHasSpoken bool
	// isReport says that it is a reachability report.
	isReport bool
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

// handle calls no method through ev, so that the host's event need not be on the heap.
func (s *step) handle(ev Event) error {
	switch ev := ev.(type) {
	case DownlinkData:
		return s.downlinkData(&ev)
	case Inactivity:
		return s.inactivity(&ev)
	case ErrorIndication:
		return s.errorIndication(&ev)
	case SessionDeleted:
		return s.sessionDeleted(ev)
	case DownlinkUpdated:
		return s.downlinkUpdated(ev)
	case ForwardingUpdated:
		return s.forwardingUpdated(&ev)
	case DeletionAnswered:
		return s.deletionAnswered(ev)

	case Activate:
		return s.activate(&ev)
	case SetupResponse:
		return s.setupResponse(&ev)
	case SetupFailure:
		return s.setupFailure(&ev)
	case Deactivate:
		return s.deactivate(&ev)
	case ReleaseResponse:
		return s.releaseResponse(&ev)
	case AMFChange:
		return s.amfChange(&ev)

	case PathSwitch:
		return s.pathSwitch(&ev)
	case PathSwitchFailure:
		return s.pathSwitchFailure(&ev)
	case HandoverRequired:
		return s.handoverRequired(&ev)
	case HandoverAcknowledge:
		return s.handoverAcknowledge(&ev)
	case HandoverFailure:
		return s.handoverFailure(&ev)
	case HandoverComplete:
		return s.handoverComplete(&ev)
	case HandoverCancel:
		return s.handoverCancel(&ev)

	case ModifyResponse:
		return s.modifyResponse(&ev)
	case ModifyFailure:
		return s.modifyFailure(&ev)
	case ModifyIndication:
		return s.modifyIndication(&ev)
	case Notify:
		return s.notify(&ev)
	case ModificationComplete:
		return s.modificationComplete(&ev)
	case ReleaseComplete:
		return s.releaseComplete(&ev)
	case UEStatus:
		return s.ueStatus(&ev)
	case MoveSession:
		return s.moveSession(&ev)

	case TransferAnswer:
		return s.transferAnswer(&ev)
	case TransferFailure:
		return s.transferFailure(&ev)
	case ReachabilityReport:
		return s.reachabilityReport(ev)
	case PresenceReport:
		return s.presenceReport(ev)

	case Establish:
		return s.establish(ev)
	case Wake:
		return s.wake(ev)
	case Sleep:
		return s.sleep()
	case Signal:
		return s.signal(ev)
	case Modify:
		return s.modify(&ev)
	case RulesChanged:
		return s.rulesChanged()
	case ModifySession:
		return s.modifySession(&ev)
	case ReleaseSession:
		return s.releaseSession(&ev)
	case Release:
		s.endSession(ByHost)
		return nil
	case Tick:
		s.tick()
		return nil
	}
	return check.Invalid("event", "nil or foreign", "one of this package's event structs, by value")
}
