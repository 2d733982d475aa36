package sim

import (
	"net/netip"
	"slices"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// radio is an access network's side of the UE's connection. The radio itself takes no time, so the UE
// and the AN always agree.
type radio struct {
	link       paging.Link // zero when the UE is idle
	hasContext bool
	refused    bool // it has failed the Initial Context Setup

	moving    bool          // a handover is under way
	disturbed bool          // its sessions have changed meanwhile, so it will be cancelled (TS 38.413 8.4.1.2)
	offered   session.IDSet // to the target
}

// setup is what an AN reads from a setup or modify request.
type setup struct {
	flows     session.QFISet
	released  session.QFISet // by a modify request
	protected bool
}

func (w *World) radio(a session.Access) *radio { return &w.radios[a-1] }

// connect starts a new N2 connection. Its name grows with time, and its lowest bit is the access.
func (w *World) connect(a session.Access) paging.Link {
	w.serial.link++
	*w.radio(a) = radio{link: w.serial.link<<1 | paging.Link(a-1)}
	return w.radio(a).link
}

func accessOf(link paging.Link) session.Access { return session.Access(link&1) + 1 }

// newTunnels returns a base to which the session ID is added, to make a TEID that is new.
func (w *World) newTunnels() uint32 {
	w.serial.tunnel++
	return w.serial.tunnel << 4
}

func anTunnel(a session.Access, teid uint32) session.Tunnel {
	return session.Tunnel{IPv4: netip.AddrFrom4([4]byte{192, 0, 2, 10 * uint8(a)}), TEID: teid}
}

// held returns the sessions that an AN has a tunnel for.
func (w *World) held(a session.Access) (ids session.IDSet) {
	for i := range w.legs {
		if l := &w.legs[i]; l.teids[a-1] != 0 {
			ids = ids.With(l.id)
		}
	}
	return ids
}

func (w *World) anReceives(m *Message) {
	if m.Name != UEContextReleaseCommand && w.refusesContext(m) {
		return
	}
	switch m.Name {
	case NRPPaTransport, ResourceModifyConfirm:
	case InitialContextSetup:
		w.createContext(m)
	case ResourceSetup:
		w.setUp(m)
	case ResourceRelease:
		w.legs[w.find(m.Session, m.Access)].ueLosesBearer(m.Access)
		w.disturb(m.Access)
		w.send(w.releaseResponse(m))
		w.ueObeys(m)
	case ResourceModify:
		w.modifyResources(m)
	case UEContextReleaseCommand:
		w.dropConnection(m.Access)
	default:
		w.anHandover(m)
	}
}

func (w *World) setUp(m *Message) {
	r, l := w.radio(m.Access), &w.legs[w.find(m.Session, m.Access)]
	r.hasContext = true
	w.disturb(m.Access)
	var cause session.NGAPCause
	switch {
	case l.released:
		return
	case l.teids[m.Access-1] != 0:
		cause = session.NGAPMultipleSessionInstances
	case w.plan.setupCause != 0:
		cause, w.plan.setupCause = w.plan.setupCause, 0
	default:
		l.teids[m.Access-1], l.anFlows[m.Access-1] = w.newTunnels()|uint32(l.id), m.setup.flows
		l.ueGetsBearer(m)
	}
	w.send(w.setupResponse(m, l.teids[m.Access-1], cause))
	if cause == 0 { // else the AN keeps the NAS message back (TS 23.502 4.3.2.2.1 step 13)
		w.ueObeys(m)
	}
}

func (w *World) disturb(a session.Access) { w.radio(a).disturbed = w.radio(a).moving }

// dropConnection ends the UE's connection on an access, and tells the AMF nothing.
func (w *World) dropConnection(a session.Access) {
	*w.radio(a), w.ue.t3517[a-1], w.ue.fromIdle[a-1] = radio{}, 0, false
	for i := range w.legs {
		w.legs[i].teids[a-1] = 0
	}
}

// Forget has the AN lose the UE, as in a restart, and tell nobody.
func (w *World) Forget(a session.Access) {
	if w.Connected(a) {
		w.say(GNB, "loses the UE")
		w.dropConnection(a)
	}
}

// unknownLink answers a message for a connection that the AN no longer has (TS 38.413 10.6). An AN that is
// releasing the UE or handing it over still knows the connection, and keeps quiet.
func (w *World) unknownLink(m *Message) {
	ending := slices.ContainsFunc(w.flight, func(o *Message) bool {
		return o.source == m.link || o.link == m.link && (o.Name == UEContextRelease || o.Name == ErrorIndication)
	})
	if !ending && w.amf.links[m.Access-1] == m.link {
		w.send(w.plain(header{Name: ErrorIndication, Access: m.Access, link: m.link, cause: session.NGAPUnknownUE},
			paging.ANRelease{Link: m.link, Cause: session.NGAPUnknownUE}))
	}
}

// Connected reports whether the UE has a connection on an access, as the AN sees it.
func (w *World) Connected(a session.Access) bool { return w.radio(a).link != 0 }

// ANRelease has the AN release the UE, if it is connected there.
func (w *World) ANRelease(a session.Access, cause session.NGAPCause) {
	if link := w.radio(a).link; link != 0 {
		w.dropConnection(a)
		w.send(w.contextRelease(link, cause))
	}
}
