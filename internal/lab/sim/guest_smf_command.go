package sim

import (
	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// command runs an optional method.
func (p *SMFPort) command(name string, has bool, method func() error) {
	if !has {
		p.w.must(lacks{SMF, "method " + name})
		return
	}
	p.step(name, method)
}

// order is Sleep, Wake or Release.
func (p *SMFPort) order(id session.ID, ev upcnx.Event) {
	g := &p.sessions[id]
	switch _, release := ev.(upcnx.Release); {
	case p.w.primary(id).released, g.notified:
	case release:
		g.mayEnd = g.mayEnd || p.guest.Release != nil
		p.command("Release", p.guest.Release != nil, func() error { return p.guest.Release(id) })
		if g.deleted && g.notified {
			p.w.releaseSession(id)
		}
	case g.deleted:
	case ev == upcnx.Sleep{}:
		p.command("Sleep", p.guest.Sleep != nil, func() error { return p.guest.Sleep(id) })
	default:
		p.command("Wake", p.guest.Wake != nil, func() error { return p.guest.Wake(id) })
	}
}

// live reports whether the guest can still be asked about a session.
func (p *SMFPort) live(id session.ID) bool {
	return !p.w.primary(id).released && !p.sessions[id].deleted && !p.sessions[id].notified
}

func (p *SMFPort) signal(id session.ID, skipIfIdle bool) {
	status := []byte{0x2e, byte(id), 0, 0xd6, 111} // 5GSM STATUS, which the UE does not answer (TS 24.501 8.3.16)
	if p.live(id) {
		p.command("Signal", p.guest.Signal != nil, func() error { return p.guest.Signal(id, status, skipIfIdle) })
	}
}

func (p *SMFPort) modify(id session.ID, changes upcnx.Changes) {
	if p.live(id) {
		p.command("Modify", p.guest.Modify != nil, func() error { return p.guest.Modify(id, changes) })
	}
}

// grant reports whether the guest is ready for the UE's request.
func (p *SMFPort) grant(id session.ID, request sm) bool {
	if request.request != alwayson.NoRequest {
		p.w.must(p.w.CanInspectAlwaysOn())
	}
	if p.live(id) && p.w.violation == nil {
		p.command("Grant", p.guest.Grant != nil, func() error { return p.guest.Grant(id, request.pti, *request.changes) })
	}
	return p.w.violation == nil
}

func (p *SMFPort) tellUE(id session.ID, skipIfIdle bool) {
	if p.live(id) {
		p.sessions[id].mayEnd = p.sessions[id].mayEnd || p.guest.TellUE != nil
		p.command("ReleaseWithUE", p.guest.TellUE != nil, func() error { return p.guest.TellUE(id, skipIfIdle) })
	}
}
