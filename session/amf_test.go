package session_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
)

// amfCase starts as a request for session 5 to "internet" in slice 1, which is admitted.
type amfCase struct {
	policy session.AMFPolicy
	req    session.MMRequest
	ue     session.UEContext
}

func newAMFCase() *amfCase {
	c := &amfCase{
		policy: session.AMFPolicy{
			Slices:          []session.ServedSlice{{SNSSAI: slice("1"), DNNs: dnns("internet", "ims")}},
			EmergencySNSSAI: slice("9"), EmergencyDNN: dnn("sos"),
		},
		req: session.MMRequest{
			ID: 5, RequestType: session.RequestInitial, Access: session.Access3GPP, DNN: dnn("internet"),
		},
		ue: session.UEContext{
			Allowed3GPP:    []session.AllowedSlice{{SNSSAI: slice("1")}},
			AllowedNon3GPP: []session.AllowedSlice{{SNSSAI: slice("1")}},
		},
	}
	c.subscribe(session.SubscribedDNN{DNN: dnn("internet")})
	return c
}

func (c *amfCase) subscribe(list ...session.SubscribedDNN) {
	c.ue.Subscription.Slices = map[session.SNSSAI]session.SubscribedDNNs{slice("1"): {DNNs: list}}
}

// live gives the UE a session, and returns it for changes.
func (c *amfCase) live(id session.ID, access session.Access) *session.Route {
	c.ue.Sessions = append(c.ue.Sessions,
		session.Route{ID: id, Access: access, SNSSAI: slice("1"), DNN: dnn("internet")})
	return &c.ue.Sessions[len(c.ue.Sessions)-1]
}

func (c *amfCase) route() (session.Route, error) { return c.policy.Route(c.req, c.ue) }

func (c *amfCase) routed(t *testing.T) session.Route {
	t.Helper()
	r, err := c.route()
	require.NoError(t, err)
	return r
}

func (c *amfCase) rejected(t *testing.T, cause session.MMCause) session.Reject {
	t.Helper()
	r, err := c.route()
	assert.Zero(t, r)
	return rejectedMM(t, err, cause)
}

// expect checks for the cause if reject is set, and else for a route.
func (c *amfCase) expect(t *testing.T, reject bool, cause session.MMCause) session.Route {
	t.Helper()
	if reject {
		c.rejected(t, cause)
		return session.Route{}
	}
	return c.routed(t)
}

func TestRouteOfANewSession(t *testing.T) {
	assert.Equal(t, session.Route{
		ID: 5, Access: session.Access3GPP, SNSSAI: slice("1"), HomeSNSSAI: slice("1"),
		RequestedDNN: dnn("internet"), DNN: dnn("internet"), Selection: session.SelectionVerified,
	}, newAMFCase().routed(t))
}

// TS 24.501 7.3.2.
func TestRouteSessionIDs(t *testing.T) {
	for id := range 256 {
		c := newAMFCase()
		c.req.ID = session.ID(id)
		c.expect(t, id < 1 || id > 15, 90)
	}
}

// TS 24.501 5.4.5.2.3 and 5.4.5.2.5: each request type against each thing that the ID may stand for.
func TestRouteReusedID(t *testing.T) {
	want := map[session.RequestType][4]string{ // free, single-access, emergency, multi-access
		session.RequestInitial:           {"new", "replace", "replace", "replace"},
		session.RequestInitialEmergency:  {"new", "replace", "replace", "replace"},
		session.RequestExisting:          {"reject", "existing", "reject", "existing"},
		session.RequestExistingEmergency: {"reject", "reject", "existing", "reject"},
		session.RequestModification:      {"reject", "existing", "existing", "existing"},
		session.RequestMultiAccess:       {"new", "existing", "reject", "existing"},
		0:                                {"reject", "existing", "existing", "existing"},
	}
	for requestType, row := range want {
		for held, outcome := range row {
			t.Run(fmt.Sprint(requestType, held), func(t *testing.T) {
				c := newAMFCase()
				c.req.RequestType = requestType
				c.live(4, session.Access3GPP)
				if held > 0 {
					old := c.live(5, session.AccessNon3GPP)
					old.Emergency, old.MultiAccess, old.ReleaseOld = held == 2, held == 3, session.SetOf(5)
				}
				r := c.expect(t, outcome == "reject", 90)
				assert.Equal(t, map[string]session.IDSet{"replace": session.SetOf(5)}[outcome], r.ReleaseOld)
				assert.Equal(t, outcome == "existing", r.Existing)
				if outcome != "reject" {
					assert.Equal(t, requestType == session.RequestModification || requestType == 0,
						r.Access == session.AccessNon3GPP, "only an establishment request names the access")
				}
			})
		}
	}
}

// TS 24.501 5.4.5.2.4.
func TestRouteSessionLimit(t *testing.T) {
	c := newAMFCase()
	c.policy.MaxSessions = 2
	c.live(1, session.Access3GPP)
	c.routed(t)
	c.live(2, session.AccessNon3GPP)
	c.rejected(t, 65)

	c.req.ID = 2
	assert.Equal(t, session.SetOf(2), c.routed(t).ReleaseOld, "a reused ID adds no session")
	c.req.ID, c.req.RequestType = 5, session.RequestInitialEmergency
	c.routed(t)

	for _, c.req.RequestType = range []session.RequestType{session.RequestExisting, session.RequestMultiAccess} {
		c.req.ID, c.policy.MaxSessions = 2, 2
		c.routed(t) // it is one of the two
		c.policy.MaxSessions = 1
		c.rejected(t, 65)
	}
}

// TS 24.501 5.4.5.2.3 a1 i, and 5.4.5.2.5 a15 and a18.
func TestRouteWithoutRequestType(t *testing.T) {
	c := newAMFCase()
	c.live(5, session.Access3GPP)
	c.req.RequestType, c.ue.NonAllowedArea, c.ue.Allowed3GPP = 0, true, nil
	assert.Zero(t, c.routed(t).Exempted)
	c.policy.Congested = []session.Congestion{{DNN: dnn("internet")}}
	c.ue.Sessions[0] = c.routed(t)
	assert.EqualValues(t, 22, c.ue.Sessions[0].Exempted)
	c.ue.HighPriority = true
	assert.Zero(t, c.routed(t).Exempted)
}

// TS 24.501 5.4.5.2.3 a1 ii and 5.4.5.2.5 a22.
func TestRouteMultiAccessRequestForALiveSession(t *testing.T) {
	c := newAMFCase()
	c.live(5, session.AccessNon3GPP)
	c.req.RequestType = session.RequestMultiAccess
	assert.True(t, c.routed(t).MultiAccess)
	c.policy.LADNs = []session.LADN{{DNN: dnn("internet"), Area: session.Area{tai("001-01-0001")}}}
	c.rejected(t, 90)
}

// TS 24.501 5.4.5.2.5.
func TestRouteNonAllowedArea(t *testing.T) {
	for requestType := session.RequestInitial; requestType <= session.RequestMultiAccess; requestType++ {
		for _, s := range switches(3) {
			nonAllowed, highPriority, non3GPP := s[0], s[1], s[2]
			emergency := requestType == session.RequestInitialEmergency ||
				requestType == session.RequestExistingEmergency
			c := newAMFCase()
			c.req.RequestType, c.ue.NonAllowedArea, c.ue.HighPriority = requestType, nonAllowed, highPriority
			if non3GPP {
				c.req.Access = session.AccessNon3GPP
			}
			old := c.live(5, session.Access3GPP)
			old.Emergency, old.MultiAccess = emergency, requestType == session.RequestMultiAccess
			c.expect(t, nonAllowed && !highPriority && !non3GPP && !emergency, 28)
		}
	}
	c := newAMFCase()
	c.req.RequestType, c.ue.NonAllowedArea = session.RequestModification, true
	c.live(5, session.Access3GPP).Emergency = true
	c.routed(t)
}

// TS 23.501 5.16.4.1.
func TestRouteEmergency(t *testing.T) {
	c := newAMFCase()
	c.req.RequestType, c.ue = session.RequestInitialEmergency, session.UEContext{Roaming: true}
	c.policy.Congested = []session.Congestion{{DNN: dnn("*")}}
	assert.Equal(t, session.Route{
		ID: 5, Access: session.Access3GPP, SNSSAI: slice("9"), HomeSNSSAI: slice("9"), DNN: dnn("sos"),
		Selection: session.SelectionByNetwork, Emergency: true,
	}, c.routed(t))
	c.policy = session.AMFPolicy{}
	c.rejected(t, 90)
}

// TS 23.501 5.16.4.9, TS 24.501 6.4.1.7 a: a UE has one emergency session, whatever the IDs and accesses.
func TestNewEmergencySessionReplacesTheOld(t *testing.T) {
	for _, row := range []struct {
		request session.RequestType
		id      session.ID
		want    session.IDSet
	}{
		{session.RequestInitialEmergency, 5, session.SetOf(2)},
		{session.RequestInitialEmergency, 2, session.SetOf(2)},
		{session.RequestInitialEmergency, 1, session.SetOf(1, 2)},
		{session.RequestExistingEmergency, 2, 0},
		{session.RequestInitial, 5, 0},
	} {
		c := newAMFCase()
		c.live(1, session.Access3GPP)
		c.live(2, session.AccessNon3GPP).Emergency = true
		c.req.RequestType, c.req.ID = row.request, row.id
		assert.Equal(t, row.want, c.routed(t).ReleaseOld, row)
	}
}

// TS 24.501 5.4.5.2.4.
func TestRouteCongestion(t *testing.T) {
	for _, row := range []struct {
		entry session.Congestion
		cause session.MMCause
	}{
		{session.Congestion{DNN: dnn("internet")}, 22},
		{session.Congestion{DNN: dnn("internet"), SNSSAI: slice("1")}, 67},
		{session.Congestion{SNSSAI: slice("1")}, 69},
		{session.Congestion{DNN: dnn("ims")}, 0},
		{session.Congestion{DNN: dnn("internet"), SNSSAI: slice("2")}, 0},
		{session.Congestion{DNN: dnn("ims"), SNSSAI: slice("1")}, 0},
	} {
		for _, requestType := range []session.RequestType{
			session.RequestInitial, session.RequestExisting, session.RequestModification,
		} {
			c := newAMFCase()
			c.live(5, session.AccessNon3GPP)
			row.entry.Backoff = time.Minute
			c.req.RequestType, c.policy.Congested = requestType, []session.Congestion{row.entry}
			c.ue.HighPriority = row.cause != 0
			c.routed(t)
			if c.ue.HighPriority = false; row.cause != 0 {
				assert.Equal(t, time.Minute, c.rejected(t, row.cause).Backoff)
			}
		}
	}
}

// TS 23.501 5.6.5, TS 24.501 5.4.5.2.5.
func TestRouteLADN(t *testing.T) {
	c := newAMFCase()
	c.policy.LADNs = []session.LADN{{DNN: dnn("internet"), Area: session.Area{tai("001-01-0001")}}}
	assert.Equal(t, session.OutOfArea, c.routed(t).Presence, "no location")
	c.ue.TAI = tai("001-01-0002")
	assert.Equal(t, session.OutOfArea, c.routed(t).Presence)
	c.ue.TAI = tai("001-01-0001")
	assert.Equal(t, session.InArea, c.routed(t).Presence)
	c.req.RequestType = session.RequestMultiAccess
	c.rejected(t, 90)

	c.live(5, session.Access3GPP).Presence = session.InArea
	c.req.RequestType, c.req.Access = session.RequestExisting, session.AccessNon3GPP
	assert.Equal(t, session.OutOfArea, c.routed(t).Presence)
}

// TS 24.501 5.4.5.2.5.
func TestRouteControlPlaneOnly(t *testing.T) {
	for _, s := range switches(2) {
		controlPlaneOnly, to := s[0], session.Access3GPP
		if s[1] {
			to = session.AccessNon3GPP
		}
		c := newAMFCase()
		c.req.Access, c.ue.ControlPlaneOnly = to, controlPlaneOnly
		assert.Equal(t, controlPlaneOnly && !s[1], c.routed(t).ControlPlaneOnly)
		c.req.RequestType = session.RequestMultiAccess
		c.expect(t, controlPlaneOnly && !s[1], 90)

		c.req.RequestType = session.RequestExisting
		c.live(5, to.Other()).ControlPlaneOnly = controlPlaneOnly
		c.expect(t, controlPlaneOnly && s[1], 90)
	}
}

// TS 24.501 5.4.5.2.4.
func TestRouteNarrowbandLimit(t *testing.T) {
	for _, row := range []struct {
		limit uint8
		up    session.IDSet
		full  bool
	}{
		{0, 0, true},
		{1, 0, false}, {1, session.SetOf(5), false}, {1, session.SetOf(1), true},
		{2, session.SetOf(1), false}, {2, session.SetOf(1, 5), false}, {2, session.SetOf(1, 2), true},
	} {
		c := newAMFCase()
		c.ue.MaxActive, c.ue.Active = row.limit, row.up
		c.routed(t) // no other mode has a limit
		c.ue.NBIoT = true
		assert.False(t, c.expect(t, row.full, 92).ControlPlaneOnly)
		c.policy.ControlPlaneFallback = true
		assert.Equal(t, row.full, c.routed(t).ControlPlaneOnly)
		c.req.RequestType = session.RequestMultiAccess
		c.expect(t, row.full, 92)

		c.live(5, session.AccessNon3GPP)
		c.req.RequestType = session.RequestExisting
		c.expect(t, row.full, 92)
		c.req.Access = session.AccessNon3GPP
		c.routed(t)
		c.req.RequestType, c.ue.Sessions[0].Access = session.RequestModification, session.Access3GPP
		c.routed(t)
	}
}

func TestRouteRefusesInvalidInput(t *testing.T) {
	for want, spoil := range map[string]func(*amfCase){
		`request type "7"`:  func(c *amfCase) { c.req.RequestType = 7 },
		`access "0"`:        func(c *amfCase) { c.req.Access = 0 },
		`maxSessions "16"`:  func(c *amfCase) { c.policy.MaxSessions = 16 },
		`MaxActive "3"`:     func(c *amfCase) { c.ue.MaxActive = 3 },
		"AllowedNon3GPP[0]": func(c *amfCase) { c.ue.AllowedNon3GPP[0].SNSSAI = session.SNSSAI{} },
		"dnnInfos[0]":       func(c *amfCase) { c.subscribe(session.SubscribedDNN{}) },
		"Sessions[0]":       func(c *amfCase) { c.live(5, session.Access3GPP).AskPCF = true },
		`Sessions "5"`:      func(c *amfCase) { c.live(5, session.Access3GPP); c.live(5, session.AccessNon3GPP) },
		"TAI":               func(c *amfCase) { c.ue.TAI.TAC = 1 },
		"Congested[0]":      func(c *amfCase) { c.policy.Congested = []session.Congestion{{}} },
		`Backoff "-1ns"`:    func(c *amfCase) { c.policy.Congested = []session.Congestion{{DNN: dnn("a"), Backoff: -1}} },
	} {
		c := newAMFCase()
		spoil(c)
		_, err := c.route()
		invalid(t, err, want)
	}
}
