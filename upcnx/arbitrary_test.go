package upcnx_test

import (
	"time"

	"pgregory.net/rapid"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// Arbitrary configurations and events for the properties. A few values of each field are invalid.

func oneOf[T any](t *rapid.T, values ...T) T { return rapid.SampledFrom(values).Draw(t, "") }

func coin(t *rapid.T) bool   { return rapid.Bool().Draw(t, "") }
func seldom(t *rapid.T) bool { return heads(t, 4) }

// heads tosses n coins. It stands in for a range, from which rapid would favour the ends.
func heads(t *rapid.T, n int) bool { return n == 0 || coin(t) && heads(t, n-1) }

// mostly returns one of the usual values, and seldom the odd one.
func mostly[T any](t *rapid.T, odd T, usual ...T) T {
	if seldom(t) {
		return odd
	}
	return oneOf(t, usual...)
}

func anyDuration(t *rapid.T) time.Duration { return oneOf(t, 0, 0, time.Second, 40*time.Second) }

func anyConfig(t *rapid.T) *upcnx.Config {
	indirect := anyDuration(t)
	return &upcnx.Config{
		DualConnectivity: coin(t), DataForwarding: indirect > 0 || coin(t), IndirectForwarding: indirect,
		N3Profile:      oneOf(t, upcnx.BufferNotify, upcnx.BufferNotify, upcnx.BufferNotify, upcnx.Buffer, upcnx.Drop),
		UPFKeepsBuffer: coin(t), ReleaseIntermediateUPF: coin(t), ResendOnPPIChange: coin(t),
		KeepNotifying: coin(t), ExtendedBuffering: coin(t), BufferPackets: oneOf[uint16](t, 0, 9),
		Inactivity: anyDuration(t), AnswerWait: anyDuration(t), PagingWait: anyDuration(t), Guard: anyDuration(t),
		Block: anyDuration(t), Backoff: anyDuration(t), MaxBackoff: anyDuration(t),
		Retries: oneOf(t, 0, 1, -1), GuardRetries: oneOf(t, 0, 2), GiveUpOnHandover: seldom(t),
		Retransmissions: oneOf(t, 0, 1, -1), KeepGBRFlows: coin(t), ConfirmDeletion: coin(t), ReleaseCommand: oneOf[session.Ref](t, 0, 999),
	}
}

func anyContext(t *rapid.T, multiAccess bool) upcnx.Context {
	return newContext(func(c *upcnx.Context) {
		c.Access = oneOf(t, session.Access3GPP, session.AccessNon3GPP)
		c.MultiAccess, c.AlwaysOn, c.LADN, c.Prioritized = multiAccess, coin(t), seldom(t), seldom(t)
		c.N9 = oneOf(t, upcnx.NoN9, upcnx.OwnUPF, upcnx.ISMF)
		if seldom(t) {
			protected(c)
		}
	})
}

func (w *world) anyEvent(t *rapid.T) upcnx.Event {
	w.refs++
	switch oneOf(t, "outcome", "request", "outcome", "report", "host", "procedure") {
	case "outcome":
		return w.anyOutcome(t)
	case "request":
		return anyRequest(t, w.refs)
	case "procedure":
		return anyProcedure(t, w.refs)
	case "report":
		r := upcnx.Report{Ref: w.refs, Continued: seldom(t)}
		return oneOf[upcnx.Event](t,
			upcnx.DownlinkData{Report: r, QFI: oneOf[session.QFI](t, 0, 2, 3, 99),
				DSCP: mostly[session.DSCP](t, 64, 0, 46), HasDSCP: coin(t)},
			upcnx.Inactivity{Report: r}, upcnx.ErrorIndication{Report: r, Tunnel: anyTunnel(t)},
			upcnx.ReachabilityReport{Reachability: oneOf[session.Reachability](t, 1, 2, 3, 0)},
			upcnx.PresenceReport{Presence: oneOf[session.Presence](t, 1, 2, 3, 0)})
	}
	return mostly[upcnx.Event](t, oneOf[upcnx.Event](t, nil, upcnx.Release{}, upcnx.Modify{}), upcnx.Tick{},
		upcnx.Signal{Ref: w.refs, QFI: oneOf[session.QFI](t, 0, 3), SkipIfIdle: coin(t)},
		upcnx.Wake{}, upcnx.Sleep{}, upcnx.Establish{Reject: 998, PTI: 1}, upcnx.RulesChanged{},
		upcnx.Modify{Context: anyContext(t, w.conn.Context().MultiAccess)})
}

func (w *world) anyOutcome(t *rapid.T) upcnx.Event {
	if w.inFlight.Token != 0 && coin(t) {
		return upcnx.DownlinkUpdated{Token: mostly(t, w.inFlight.Token-1, w.inFlight.Token),
			Outcome: mostly(t, oneOf(t, 0, upcnx.SessionLost), upcnx.Accepted, upcnx.Accepted, upcnx.Rejected)}
	}
	if a := w.forwarding; a.Token != 0 && coin(t) {
		return upcnx.ForwardingUpdated{Token: mostly(t, a.Token-1, a.Token), Ends: mostly(t, nil, a.To.Downlinks()),
			Outcome: mostly(t, oneOf(t, 0, upcnx.SessionLost, upcnx.NoResources), upcnx.Accepted, upcnx.Accepted, upcnx.Rejected)}
	}
	if w.deleted && coin(t) {
		return upcnx.DeletionAnswered{Token: w.deletion, Outcome: oneOf(t, upcnx.Accepted, upcnx.Rejected, 0)}
	}
	token := w.lastTransfer - oneOf[session.Token](t, 0, 0, 0, 1, 2)
	cause := session.TransferCause(rapid.IntRange(0, 24).Draw(t, ""))
	if heads(t, 2) {
		cause = oneOf(t, session.AttemptingToReachUE, session.HigherPriorityOngoing, session.UENotReachable)
	}
	if heads(t, 2) {
		return upcnx.TransferFailure{Token: token, Cause: cause, RetryAfter: anyDuration(t)}
	}
	return upcnx.TransferAnswer{Token: token, Result: session.TransferResult{
		Status: mostly(t, oneOf[session.Status](t, 404, 9), 200, 202, 403, 409, 504, 0), Cause: cause,
		HighestARP: session.ARP{Priority: oneOf[uint8](t, 0, 1, 9)},
		RetryAfter: anyDuration(t), MaxWait: anyDuration(t),
	}}
}

func anyTunnel(t *rapid.T) session.Tunnel { return mostly(t, session.Tunnel{}, gnb, target) }

func anySplit(t *rapid.T) *session.Split {
	return mostly(t, &session.Split{via(gnb, bulk), via(target, bulk)}, nil, &session.Split{via(secondary, bulk, video)},
		&session.Split{{}, via(target, normal)}, &session.Split{via(end(5, 5), normal), via(end(6, 6), urgent), via(secondary, voice)})
}

func anyForwarding(t *rapid.T) *session.Forwarding {
	return mostly(t, &session.Forwarding{DRBs: []session.DRBForwarding{{}}}, toTarget, nil, everyKindOfEnd())
}

func anyRequest(t *rapid.T, n session.Ref) upcnx.Event {
	r := upcnx.Request{Ref: n, Serving: upcnx.Serving{AMF: mostly(t, newAMF, session.NFID{}, oldAMF)},
		Access:   mostly(t, oneOf[session.Access](t, 1, 2, 3), 0),
		Presence: oneOf[session.Presence](t, 1, 0, 2, 3)}
	tunnel, failed := anyTunnel(t), mostly(t, flows(normal), 0, flows(bulk))
	security := session.SecurityResult{Reported: seldom(t)}
	cause := mostly(t, 0x900, 0, session.NGAPUserInactivity, session.NGAPMultipleSessionInstances,
		session.NGAPIntegrityNotPossible)
	return oneOf[upcnx.Event](t,
		upcnx.SetupResponse{Request: r, Tunnel: tunnel, Failed: failed, Security: security, Split: anySplit(t)},
		upcnx.Activate{Request: r, AccessCanChange: coin(t)},
		upcnx.Deactivate{Request: r, Cause: cause, Unsure: seldom(t)},
		upcnx.SetupFailure{Request: r, Cause: cause, Malformed: seldom(t)},
		upcnx.ReleaseResponse{Request: r}, upcnx.AMFChange{Request: r},
		upcnx.PathSwitch{Request: r, Tunnel: tunnel, Flows: ^failed, Split: anySplit(t)},
		upcnx.PathSwitchFailure{Request: r, Cause: cause},
		upcnx.HandoverRequired{Request: r, DirectForwarding: coin(t)},
		upcnx.HandoverAcknowledge{Request: r, Tunnel: tunnel, Failed: failed, Security: security, Split: anySplit(t), Forwarding: anyForwarding(t)},
		upcnx.HandoverFailure{Request: r, Cause: cause},
		upcnx.HandoverComplete{Request: r, TooLate: seldom(t)}, upcnx.HandoverCancel{Request: r})
}

// messageOf returns the Ref of the N1 message that goes with the event n.
func messageOf(n session.Ref) session.Ref { return n + 1000 }

func anyProcedure(t *rapid.T, n session.Ref) upcnx.Event {
	r := upcnx.Request{Ref: n, Access: oneOf[session.Access](t, 0, 1, 2), PTI: oneOf[uint8](t, 0, 1, 2)}
	asked := oneOf(t, nil, &r)
	changes := mostly(t, upcnx.Changes{Remove: flows(normal)},
		upcnx.Changes{}, upcnx.Changes{Flows: []session.Flow{video}}, upcnx.Changes{Remove: flows(bulk, video)})
	some := oneOf(t, 0, flows(video), flows(bulk), flows(normal))
	return mostly[upcnx.Event](t,
		upcnx.ReleaseSession{Message: messageOf(n), Request: asked, SkipIfIdle: coin(t), ANReleased: seldom(t)},
		upcnx.ModifySession{Message: messageOf(n), Request: asked, Changes: changes},
		upcnx.ModificationComplete{Request: r, Rejected: seldom(t)},
		upcnx.ModifyResponse{Request: r, Tunnel: mostly(t, target, session.Tunnel{}), Flows: flows(video), Failed: some, Split: anySplit(t)},
		upcnx.ModifyFailure{Request: r, Cause: oneOf(t, 0, session.NGAPXnHandover, session.NGAPVoiceFallback)},
		upcnx.UEStatus{Request: r, Cause: mostly[session.SMCause](t, 43, 47, 81, 96)},
		upcnx.MoveSession{Request: r, Message: messageOf(n), Reject: oneOf[session.Ref](t, 0, 998), NotifyFailure: coin(t)}, upcnx.ReleaseComplete{Request: r},
		upcnx.Notify{Request: r, Released: some}, upcnx.ModifyIndication{Request: r, Tunnel: anyTunnel(t), Flows: some, Split: anySplit(t)})
}
