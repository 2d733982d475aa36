package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is how a UE comes to have a link. an_release.go ends it, and handover.go exchanges it.

// Link is the host's own name for one N2 connection of the UE, such as its AMF UE NGAP ID. It is not
// zero, and no two connections that can be confused have the same.
type Link uint64

func (l Link) validate() error {
	if l == 0 {
		return check.Invalid("Link", l, "the name of an N2 connection")
	}
	return nil
}

// accessOf returns the access whose present link this is, or zero. What comes over any other link is out of date.
func (u *UE) accessOf(link Link) session.Access {
	for _, a := range bothAccesses {
		if link != 0 && u.connections.on(a).link == link {
			return a
		}
	}
	return 0
}

// checkLink refuses a link that cannot be a connection on the access a.
func (u *UE) checkLink(a session.Access, link Link) error {
	if err := check.First(a.Validate(), link.validate()); err != nil {
		return err
	}
	if u.accessOf(link) == a.Other() {
		return check.Invalid("Link", link, "one that is not in use on "+a.Other().String())
	}
	return nil
}

// connect takes note that a registered UE speaks over a link. If it has another, that is released, and all that lived on
// it is deactivated (TS 23.502 4.2.3.2 step 4).
func (s *step) connect(a session.Access, link Link) {
	conn := s.connections.on(a)
	if conn.link == link {
		return
	}
	if conn.cm() == Connected {
		s.releaseLink(a, session.NGAPCoreDetectedMobility)
	}
	conn.connect(link)
	if a == session.Access3GPP {
		s.mobility.ueIsConnected()
		s.deferredPage.stopAwaitingWindow()
	}
}

// connectByHandover is connect for a UE that comes without a request of its own.
func (s *step) connectByHandover(a session.Access, link Link) {
	s.connect(a, link)
	if a == session.Access3GPP && s.pagingProcedure.notifiesOver() != a {
		s.stopCalling()
	}
}

func (s *step) contextEstablished(ev ContextEstablished) error {
	if err := ev.Link.validate(); err != nil {
		return check.In("ContextEstablished", err)
	}
	if a := s.accessOf(ev.Link); a != 0 {
		s.connections.on(a).setUpContext()
	}
	return nil
}
