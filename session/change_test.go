package session_test

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
)

// TS 23.501 table 5.6.1-1, for every field of Session.
func TestCheckChange(t *testing.T) {
	other := reflect.ValueOf(session.Session{
		ID: 6, Access: session.AccessNon3GPP, SNSSAI: slice("2"), DNN: dnn("ims"), Type: session.IPv6,
		SSCMode: session.SSCMode2, AMBR: session.Rates{Uplink: 1},
		Flows:    []session.Flow{{QFI: 2, FiveQI: 5, ARP: session.ARP{Priority: 1}}},
		Security: session.Security{Integrity: session.ProtectionRequired, Confidentiality: session.ProtectionRequired},
		AlwaysOn: true, MultiAccess: true, LADN: true, ControlPlaneOnly: true, Prioritized: true,
	})
	mayChange := map[string]bool{
		"Access": true, "SNSSAI": true, "AMBR": true, "Flows": true, "AlwaysOn": true, "Prioritized": true,
	}
	for i := range other.NumField() {
		next, name := validSession(), other.Type().Field(i).Name
		reflect.ValueOf(&next).Elem().Field(i).Set(other.Field(i))
		require.NotEqual(t, validSession(), next, name)
		if err := validSession().CheckChange(next); mayChange[name] {
			assert.NoError(t, err, name)
		} else {
			invalid(t, err, "set up with")
		}
	}
	next := validSession()
	next.Flows = nil
	invalid(t, validSession().CheckChange(next), "flows")
}

// TS 23.502 4.9.2 and 4.22.7.
func TestMove(t *testing.T) {
	route := session.Route{ID: 5, Access: session.AccessNon3GPP, SNSSAI: slice("2"), DNN: dnn("internet"), Existing: true}
	for _, multiAccess := range []bool{false, true} {
		s := validSession()
		s.MultiAccess, route.MultiAccess = multiAccess, multiAccess
		want := s
		want.Access, want.SNSSAI = session.AccessNon3GPP, slice("2")
		moved, err := s.Move(route)
		require.NoError(t, err)
		assert.Equal(t, want, moved)
		assert.NotSame(t, &s.Flows[0], &moved.Flows[0])
	}
	_, err := validSession().Move(route)
	rejectedSM(t, err, 32, "N1_SM_ERROR")

	route.MultiAccess = false
	s := validSession()
	s.ControlPlaneOnly = true
	_, err = s.Move(route)
	rejectedSM(t, err, 31, "N1_SM_ERROR")

	s.ControlPlaneOnly, s.LADN, route.Presence = false, true, session.InArea
	_, err = s.Move(route)
	rejectedSM(t, err, 46, "OUT_OF_LADN_SERVICE_AREA")
	route.Access = session.Access3GPP
	_, err = s.Move(route)
	assert.NoError(t, err)
}
