package paging_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

func TestLogLines(t *testing.T) {
	lists := paging.Lists{Uplink: paging.ListOf(5), Status: paging.ListOf(5, 6), Allowed: paging.ListOf()}
	for want, v := range map[string]fmt.Stringer{
		"Tick":                               paging.Tick{},
		"SessionAdded session=5 3gpp active": paging.SessionAdded{Session: on(cell, 5), Active: true},
		"SessionRemoved session=5":           paging.SessionRemoved{Session: 5},
		"Forward session=5 ref=1":            paging.Forward{Ref: 1, Session: 5},
		"ProcedureStarted handover":          paging.ProcedureStarted{Procedure: paging.HandingOver},
		"ProcedureEnded":                     paging.ProcedureEnded{},
		"Forget":                             paging.Forget{},
		"Leave 3gpp":                         paging.Leave{Access: cell},
		"Stay 3gpp=1":                        paging.Stay{Link3GPP: 1},
		"Adopt session=5 3gpp link=1":        paging.Adopt{Session: on(cell, 5), Link: 1},
		"ANReleaseRequest link=1 ref=2":      paging.ANReleaseRequest{Link: 1, Ref: 2},
		"ModifyIndication link=1 {5}":        paging.ModifyIndication{Link: 1, Sessions: session.SetOf(5)},
		"PageFailed":                         paging.PageFailed{},
		"Leave":                              paging.Leave{},
		"TakeOver 3gpp=1 non-3gpp=2":         paging.TakeOver{Link3GPP: 1, LinkNon3GPP: 2},
		"WatchReachability session=5":        paging.WatchReachability{Session: 5},
		"ANRelease link=1 redirection":       paging.ANRelease{Link: 1, Cause: session.NGAPRedirection},
		"ContextEstablished link=1":          paging.ContextEstablished{Link: 1},
		"Moved link=1 {5}":                   paging.Moved{Link: 1, Sessions: session.SetOf(5)},
		"Deregistration non-3gpp":            paging.Deregistration{Access: wifi},
		"NotificationResponse status={}":     paging.NotificationResponse{Status: paging.ListOf()},
		"UplinkNAS":                          paging.UplinkNAS{},
		"{1}":                                paging.List{IDs: 2},
		"absent":                             paging.List{},
		"AN control":                         paging.ANControl,
		"verdict(9)":                         paging.Verdict(9),

		"page over=3gpp for=non-3gpp 202 ATTEMPTING_TO_REACH_UE": pageNon3GPP,

		"AreaChanged 001-01-000002 non-allowed": nonAllowed,
		"Update session=5 token=3 activate 3gpp": paging.Update{
			Session: 5, Token: 3, Kind: paging.KindActivate, Access: cell},
		"Registration 3gpp link=1 status={5}": paging.Registration{
			Access: cell, Link: 1, Lists: paging.Lists{Status: paging.ListOf(5)}},
		"ReleaseResponse session=5 link=1 ref=2 notified": paging.ReleaseResponse{
			Link: 1, Ref: 2, Session: 5, Notified: true},

		"ProfileChanged mico edrx=1m0s restriction=all-but-voice nb-iot": paging.ProfileChanged{Profile: paging.Profile{
			MICO: true, EDRX: paging.EDRX{Cycle: time.Minute}, Restriction: paging.RestrictAllButVoice, NBIoT: true}},
		"Transfer session=5 ref=1 N1 PDU_RES_SETUP_REQ target=3gpp arp=9 5qi=7 ppi=0 skip-if-idle": paging.Transfer{
			Ref: 1, Session: 5, N1: true, N2: session.N2SetupRequest, Target: cell, ARP: session.ARP{Priority: 9},
			FiveQI: 7, PPI: session.PPI{Set: true}, SkipIfIdle: true},
		"UpdateAnswer token=3 403 DEACTIVATED OUT_OF_LADN_SERVICE_AREA N1 ref=1": paging.UpdateAnswer{
			Ref: 1, Token: 3, Status: 403, State: session.Deactivated, Cause: session.OutOfLADNArea, N1: true},
		"SetupResponse link=1 up={5} failed={6} missing={7}": paging.SetupResponse{
			Link: 1, Requested: session.SetOf(5, 6, 7),
			Results: []paging.SetupResult{{Session: 5}, {Session: 6, Failed: true}}},
		"ServiceRequest 3gpp link=1 data uplink={5} status={5,6} allowed={} reject-paging": paging.ServiceRequest{
			Access: cell, Link: 1, Type: 9, Lists: lists, RejectPaging: true},
	} {
		assert.Equal(t, want, v.String())
	}
}

func TestLogLinesOfActions(t *testing.T) {
	for _, c := range []struct {
		action paging.Action
		want   string
	}{
		{failed(1), "Free ref=1 failed"},
		{paging.Reply{Ref: 1,
			Result: session.TransferResult{Status: 409, Cause: session.HigherPriorityOngoing, RetryAfter: 11 * time.Second,
				HighestARP: session.ARP{Priority: 8}}},
			"Reply ref=1 409 HIGHER_PRIORITY_REQUEST_ONGOING retry-after=11s highest-arp=8"},
		{paging.TransferFailure{Session: 5, Ref: 1, Cause: session.UENotResponding},
			"TransferFailure session=5 ref=1 UE_NOT_RESPONDING"},
		{paging.Update{Session: 5, Kind: paging.KindReleaseNotify, Access: cell, Ref: 3, Cause: session.NGAPUserInactivity},
			"Update session=5 released-by-an 3gpp ref=3 user-inactivity"},
		{paging.Update{Session: 5, Kind: paging.KindActivate, Access: cell, AccessCanChange: true},
			"Update session=5 activate 3gpp access-can-change"},
		{paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: wifi, Unsure: true},
			"Update session=5 deactivate non-3gpp unsure"},
		{paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 2, N2: session.N2SetupRequest, InitialContext: true},
			"Deliver session=5 link=7 ref=2 PDU_RES_SETUP_REQ initial-context"},
		{paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 2}, "Deliver session=5 link=7 ref=2 N1"},
		{paging.Deliver{Access: cell, Link: 7, Ref: 1, Class: paging.ClassSMS}, "Deliver link=7 ref=1 SMS"},
		{paging.Page{Attempt: 1, Attempts: 3, For: wifi, Priority: 4, Voice: true, Strategy: 2},
			"Page 1/3 for=non-3gpp priority=4 voice strategy=2"},
		{paging.Notification{Link: 1, Over: cell, For: wifi}, "Notification link=1 over=3gpp for=non-3gpp"},
		{paging.ServiceAccept{Access: cell, Link: 7, Status: paging.ListOf(5, 6), Reactivation: paging.ListOf(5), Registration: true,
			Paged: true, Causes: causes{5: 28}},
			"ServiceAccept link=7 status={5,6} failed={5} registration paged 5:#28"},
		{paging.ServiceReject{Access: cell, Link: 7, Cause: 28, Status: paging.ListOf(5)},
			"ServiceReject link=7 #28 restricted service area status={5}"},
		{paging.ReleaseLink{Link: 7, Cause: session.NGAPNormalRelease}, "ReleaseLink link=7 normal-release"},
		{paging.ReleaseSession{Session: 5, Leg: cell, Reason: paging.StatusMismatch},
			"ReleaseSession session=5 leg=3gpp status-mismatch"},
		{paging.ReachabilityReport{Session: 5, Reachability: session.RegulatoryOnly},
			"ReachabilityReport session=5 REGULATORY_ONLY"},
		{paging.Reached{Ref: 1, Cause: paging.NotResponding}, "Reached ref=1 UE_NOT_RESPONDING"},
		{paging.Reached{Ref: 4, Access: cell, Link: 7}, "Reached ref=4 link=7"},
		{paging.Handoff{}, "Handoff"},
		{paging.ReleaseResources{Link: 7, Session: 5}, "ReleaseResources session=5 link=7"},
		{paging.Deactivated{Link: 7, Ref: 1}, "Deactivated link=7 ref=1"},
		{confirmOf5, "ModifyConfirm link=1 confirmed={5} unanswered={6,7}"},
		{paging.ContextSetup{Sessions: session.SetOf(5), Accept: paging.ServiceAccept{Link: 7, EmergencyFallback: true}},
			"ContextSetup sessions={5} ServiceAccept link=7 emergency-fallback"},
	} {
		assert.Equal(t, c.want, c.action.String())
	}
}
