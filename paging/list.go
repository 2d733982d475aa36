package paging

import (
	"github.com/pdusm/pdusm/session"
)

// List is an optional session bitmap of a NAS message. The zero List is absent, which is not the same
// as an empty one.
type List struct {
	IDs     session.IDSet
	Present bool
}

// ListOf returns the list of the given sessions, which is present even when there is none.
func ListOf(ids ...session.ID) List { return List{session.SetOf(ids...), true} }

// ParseList reads the 2 to 32 value octets of the IE, and ignores the spare bits. With an error it
// returns the absent list, which is how TS 24.501 7.7.1 treats an optional IE that is malformed.
func ParseList(value []byte) (List, error) {
	ids, err := session.ParseBitmap(value)
	if err != nil {
		return List{}, err
	}
	return List{ids, true}, nil
}

// String returns the sessions as in "{1,5}", or "absent".
func (l List) String() string {
	if !l.clean().Present {
		return "absent"
	}
	return l.IDs.String()
}

// Lists are the session bitmaps of a Service Request or a Registration Request.
type Lists struct {
	Uplink  List // Uplink data status: the UE wants a user plane for these
	Status  List // PDU session status: the UE has these on this access
	Allowed List // Allowed PDU session status: these may move to 3GPP access
}

// clean drops the spare bit, and takes a list that names a session for present.
func (l List) clean() List {
	l.IDs &^= 1
	l.Present = l.Present || l.IDs != 0
	return l
}

// clean drops the spare bits, and the allowed list on the access where it has no meaning.
func (l Lists) clean(a session.Access) Lists {
	if a != session.Access3GPP {
		l.Allowed = List{}
	}
	return Lists{Uplink: l.Uplink.clean(), Status: l.Status.clean(), Allowed: l.Allowed.clean()}
}
