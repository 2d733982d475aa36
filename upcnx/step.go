package upcnx

import (
	"errors"
	"fmt"
	"time"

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
// connection is unchanged, and a request in the event is the host's to answer.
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
	s.Conn, s.now, s.out = c, at, dst // a literal would be built aside and copied
	if c.errands != nil {
		s.signals = *c.errands
	}
	if err = s.handle(ev); err == nil {
		err = s.settle()
	}
	if err != nil {
		return dst, check.In("upcnx", err)
	}
	if c.errands = nil; !s.signals.isZero() {
		own := s.signals
		c.errands = &own
	}
	return s.out, nil
}

// step is a connection during one event. The event's handler validates it before it changes anything,
// and records facts and wishes only. Then settle works out which messages those call for, so procedures
// that overlap need not know each other.
type step struct {
	*Conn
	now clock.Instant
	out []Action

	signals signalling // a copy of the connection's errands, to work on
	carrier *Reply     // to the request that has started a procedure, which may carry its first message
	inTouch bool       // the UE has just spoken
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
		if s.acknowledge(ev.Report) {
			s.release(LostByUPF)
		}
		return nil
	case DownlinkUpdated:
		return s.downlinkUpdated(ev)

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
		return s.establish()
	case Wake:
		return s.wake(ev)
	case Sleep:
		return s.sleep()
	case Signal:
		return s.signal(ev)
	case Modify:
		return s.modify(&ev)
	case ModifySession:
		return s.modifySession(&ev)
	case ReleaseSession:
		return s.releaseSession(&ev)
	case Release:
		s.release(ByHost)
		return nil
	case Tick:
		s.tick()
		return nil
	}
	return check.Invalid("event", "nil or foreign", "one of this package's event structs, by value")
}

// settle brings the UPF, the AMF and the state in line with the facts.
func (s *step) settle() error {
	s.settleUserPlane()
	if len(s.signals.queue) > 0 {
		s.runErrands()
		s.settleUserPlane() // an errand may have changed the session, or given its tunnel up
	}
	if s.carrier != nil {
		s.replyCarrier()
	}
	if s.signals.unsynced {
		s.resynchronize()
	}
	if next := s.derive(); next != s.state {
		return s.enter(next)
	}
	return nil
}

func (s *step) settleUserPlane() {
	if s.upf.deadline == 0 && !s.ending() {
		s.syncUPF()
	}
	if s.request.kind != noRequest {
		s.answerIfReady()
	}
	s.releaseAN()
	if s.wantsWaking() && !s.relocating() {
		s.wakeUE()
	}
}

func (s *step) enter(next State) error {
	if transitions[s.state][next] == "" {
		return fmt.Errorf("no transition from %v to %v", s.state, next)
	}
	if s.state == Activated && next != Activating && !s.closing {
		s.releaseIntermediateUPF()
	}
	s.state = next
	return nil
}

// tick ends the waits that are over.
func (s *step) tick() {
	if s.block.until.Due(s.now) {
		s.block = block{refusals: s.block.refusals}
	}
	if s.hold.until.Due(s.now) {
		s.lift()
	}
	if s.handover.deadline.Due(s.now) {
		s.handover.deadline = 0 // transfers resume, and a late completion still finds its target
	}
	if s.attempt.deadline.Due(s.now) {
		s.attemptExpired()
	}
	if s.command.deadline.Due(s.now) {
		s.releaseExpired()
	}
	if s.signals.deadline.Due(s.now) {
		s.signalExpired()
	}
	if s.upf.deadline.Due(s.now) {
		s.upfExpired()
	}
}
