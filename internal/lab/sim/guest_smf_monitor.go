package sim

import (
	"errors"
	"fmt"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// ends takes the first sign that the guest gives a session up.
func (p *SMFPort) ends(id session.ID) {
	if g := &p.sessions[id]; p.live(id) && !g.mayEnd && !g.troubled && !p.w.primary(id).smf.establishing {
		p.w.blame(id, SMF, unasked{}, true)
	}
}

type unasked struct{}

func (unasked) String() string { return "lost" }

// endIfDisowned ends a deleted session of which the AMF is not to be told (TS 29.518 5.2.2.3.1.2).
func (p *SMFPort) endIfDisowned(id session.ID) {
	if g := &p.sessions[id]; g.deleted && g.denied {
		p.w.releaseSession(id)
	}
}

// agreement is [leg.agreement] from what the guest's peers hold, and from what it tells of itself.
func (p *SMFPort) agreement(l *leg) error {
	f, profile, v := &l.upf, p.w.cfg.SMF.N3Profile, p.w.view(l)
	var held [2]uint32
	if f.treatment == upcnx.Forward {
		held[f.access-1] = f.teid
	}
	active := l.teids != [2]uint32{}
	switch {
	case l.closing:
		return errors.New("the SMF has deleted it at the UPF, and never tells the AMF")
	case active && f.treatment != upcnx.Forward:
		return fmt.Errorf("the AN holds a tunnel, but the UPF does %v", f.treatment)
	case held != l.teids:
		return fmt.Errorf("the UPF forwards to tunnel %#x on %v, but the ANs hold %#x", f.teid, f.access, l.teids)
	case !active && f.treatment != profile && (f.treatment != upcnx.Drop || profile != upcnx.BufferNotify):
		return fmt.Errorf("it has no tunnel, but the UPF does %v instead of %v", f.treatment, profile)
	case f.treatment == upcnx.BufferNotify && f.buffered > 0:
		return errors.New("data waits at the UPF, and nobody wakes the UE")
	case p.guest.Inspect == nil:
	case v.Released:
		return errors.New("the SMF has released it, and never tells the AMF")
	case active != (v.State == upcnx.Activated):
		return fmt.Errorf("the SMF has it %v, but the UPF does %v", v.State, f.treatment)
	case !active:
	case v.Access != f.access:
		return fmt.Errorf("the SMF has it on %v, but its tunnel is on %v", v.Access, f.access)
	case v.Flows&^l.anFlows[f.access-1] != 0:
		return fmt.Errorf("the SMF has the flows %v, but the AN %v", v.Flows, l.anFlows[f.access-1])
	case p.w.mustAgreeWithUE(l) && v.Flows&^l.ueFlows != 0:
		return fmt.Errorf("the SMF has the flows %v, but the UE %v", v.Flows, l.ueFlows)
	}
	return nil
}

// view returns a leg as the SMF has it, or nothing if that cannot be asked.
func (w *World) view(l *leg) (v View) {
	switch p, conn := w.guestSMF, &l.smf.conn; {
	case p == nil:
		return View{conn.State(), conn.Released(), conn.Context().Access, qfis(conn.Context().Flows)}
	case p.guest.Inspect != nil:
		p.try("Inspect", func() error {
			v = p.guest.Inspect(l.id, l.only)
			return nil
		})
	}
	return v
}

// CanInspect returns an error that wraps errors.ErrUnsupported if [World.Legs] lacks the SMF's part.
func (w *World) CanInspect() error {
	if p := w.guestSMF; p != nil && p.guest.Inspect == nil {
		return lacks{SMF, "method Inspect"}
	}
	return nil
}
