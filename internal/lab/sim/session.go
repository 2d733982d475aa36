package sim

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// Session describes a session.
type Session struct {
	ID     session.ID
	Access session.Access
	Flows  []session.Flow // the first is the default flow

	AlwaysOn    bool
	Pinned      bool // the UE's policy keeps it off 3GPP access
	MultiAccess bool // with a leg on each access
	LADN        bool
	Prioritized bool
	Protected   bool // user-plane integrity protection is required
	NoArea      bool // the SMF gives no area of validity, so the AMF asks again after paging
}

// accesses returns those on which it starts. The first carries the 5GSM messages.
func (s *Session) accesses() []session.Access {
	if s.MultiAccess {
		return bothAccesses[:]
	}
	return bothAccesses[s.Access-1 : s.Access]
}

// legs names its user planes: the two accesses of a multi-access session, and zero for the only one of any other.
func (s *Session) legs() []session.Access {
	if s.MultiAccess {
		return bothAccesses[:]
	}
	return onlyLeg
}

var onlyLeg = []session.Access{0}

// legOn returns the leg that a message is for, given the access that it names, if any.
func (s *Session) legOn(a session.Access) session.Access {
	if s.MultiAccess {
		return max(a, session.Access3GPP)
	}
	return 0
}

func (s *Session) id() session.ID { return s.ID }

func (s *Session) defaultFlow() session.QFI { return s.Flows[0].QFI }

// legLabel names a leg in a note or an error.
func legLabel(id session.ID, leg session.Access) string {
	if leg != 0 {
		return "session " + id.String() + "/" + leg.String()
	}
	return "session " + id.String()
}

// sessionInfo is a session that the network has admitted. It never changes.
type sessionInfo struct {
	Session
	admitted session.Session
}

// uplink returns the UPF's end of N3.
func (s *sessionInfo) uplink() session.Tunnel {
	return session.Tunnel{IPv4: netip.AddrFrom4([4]byte{192, 0, 2, 1}), TEID: uint32(s.ID)}
}

// area returns the area of validity of its setup requests.
func (s *sessionInfo) area() session.Area {
	if s.NoArea {
		return nil
	}
	return session.Area{home}
}

// atAMF returns what the AMF is told of a new leg.
func (s *sessionInfo) atAMF(a session.Access) paging.Session {
	return paging.Session{ID: s.ID, Access: a, DNN: dnn, SMF: smfID, MultiAccess: s.MultiAccess, Prioritized: s.Prioritized}
}

func qfis(flows []session.Flow) (set session.QFISet) {
	for i := range flows {
		set = set.With(flows[i].QFI)
	}
	return set
}

// AddSession admits a session and activates it, without any message.
func (w *World) AddSession(s Session) error {
	if w.Exists(s.ID) {
		return fmt.Errorf("session %v exists already", s.ID)
	}
	info, err := admit(s, false, false)
	if err != nil {
		return err
	}
	w.introduce(info, true)
	for _, a := range s.accesses() {
		w.Register(a)
		w.AN.newResources(s.ID, a, qfis(s.Flows))
		w.AMF.node.prepare(paging.SessionAdded{Active: true, Session: info.atAMF(a)})
	}
	w.SMF.adopt(info)
	return w.violation
}

// introduce makes a new session known to the parts. The UPF learns of it from the SMF.
func (w *World) introduce(s *sessionInfo, isEstablished bool) {
	w.sessions = append(slices.Clip(w.sessions), s)
	w.UE.add(s, isEstablished)
	w.AN.add(s)
	w.Judge.add(s, isEstablished)
}

// releaseSession ends what is left of a session in every node at once.
func (w *World) releaseSession(id session.ID) {
	if w.Judge.isReleased(id) {
		return
	}
	w.Judge.released(id)
	w.UE.release(id)
	w.AN.release(id)
	w.UPF.delete(id)
	w.SMF.node.releaseContext(id)
	w.AMF.node.step(paging.SessionRemoved{Session: id})
}

// deleteAtUPF is the N4 Session Deletion, which takes effect at once.
func (w *World) deleteAtUPF(id session.ID) {
	w.Judge.deleted(id)
	w.UPF.delete(id)
}
