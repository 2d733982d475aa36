package paging

import "github.com/pdusm/pdusm/session"

// This file is the paging and the notification of TS 23.502 4.2.3.3, steps 4b to 6. The UE answers with a Service
// Request or a Registration Request, which stops them (ue_service_request.go).

// pagingNeed is what the stored requests ask of the paging procedure.
type pagingNeed struct {
	// mostUrgent has the best ARP among the requests for which the UE must be called. It is nil if there is none.
	mostUrgent *request
	// needsPage says that a notification will not do for one of them. The page then serves them all.
	needsPage bool
	content   pageContent
	// isExhausted says that one of them has had its last paging procedure.
	isExhausted bool
}

func (u *UE) needsCall(r *request) bool { return u.decideStored(r).callsUE() }

func (u *UE) pagingNeed() (need pagingNeed) {
	for r := range u.stored.all() {
		d := u.decideStored(r)
		if !d.callsUE() {
			continue
		}
		if need.mostUrgent == nil || r.ARP.Outranks(need.mostUrgent.ARP) {
			need.mostUrgent = r
		}
		need.needsPage = need.needsPage || d.Verdict == VerdictPage
		need.isExhausted = need.isExhausted || r.calls == maxCalls
		need.content = need.content.with(u.pageContentFor(r, d))
	}
	return need
}

func (u *UE) pageContentFor(r *request, d Decision) pageContent {
	return pageContent{accessType: d.For, priority: u.cfg.pagingPriority(r.ARP), voice: u.situation(r).Voice}
}

// settlePaging starts, changes or stops the paging procedure, as its reasons now require.
func (s *step) settlePaging() {
	if s.CM(session.Access3GPP) != Idle {
		s.deferredPage.endPage()
	}
	need := s.pagingNeed()
	if need.isExhausted && !s.pagingProcedure.isCalling() {
		s.failStored(session.UENotResponding, func(r *request) bool { return r.calls == maxCalls && s.needsCall(r) })
		need = s.pagingNeed()
	}
	switch {
	case s.hostProcedures.isRegisteringOn(session.Access3GPP):
		s.pagingProcedure.yieldToRegistration()
	case need.needsPage:
		s.pageUE(need)
	case need.mostUrgent != nil:
		s.notifyUE(need.content.accessType)
	case s.deferredPage.isDue():
		content := s.withDeferredPage(pageContent{accessType: session.Access3GPP})
		s.callUE(pagingUE, content, s.pagingSchedule(&request{})) // no request is left to choose a strategy
	default:
		s.stopCalling()
	}
}

// pageUE is step 4b.
func (s *step) pageUE(need pagingNeed) {
	if !s.pagingProcedure.isPaging() && s.isDozing() {
		// A request that came now would be rejected. These were stored for a notification, or before the window closed,
		// and end in the same way (TS 24.501 5.6.2.1).
		s.deferPage(need.content)
		s.giveUpCalling(session.UENotResponding)
		return
	}
	s.callUE(pagingUE, s.withDeferredPage(need.content), s.pagingSchedule(need.mostUrgent))
}

// notifyUE is step 4c. The notification names one access type, and goes over the other.
func (s *step) notifyUE(accessType session.Access) {
	content := pageContent{accessType: accessType}
	switch {
	case s.acceptComesFirst(accessType.Other()):
		s.stopCalling() // until the accept has gone
	case accessType == session.Access3GPP:
		s.callUE(notifyingOverNon3GPP, content, s.cfg.notificationSchedule())
	case s.serviceRequests.on3GPP.isRunning():
		s.stopCalling() // until it has its accept the UE starts no other request, so it could not answer (TS 24.501 5.6.1.1)
	default:
		s.callUE(notifyingOver3GPP, content, s.cfg.notificationSchedule())
	}
}

// callUE starts a paging or a notification, unless the one that runs will do.
func (s *step) callUE(state pagingState, content pageContent, plan schedule) {
	if s.pagingProcedure.serves(state, content, plan) {
		return
	}
	if !s.pagingProcedure.isCalling() {
		s.stored.countCall(s.needsCall)
	}
	s.pagingProcedure.start(state, content, plan)
	s.sendAttempt()
}

func (s *step) sendAttempt() {
	p := &s.pagingProcedure
	p.countAttempt(s.now)
	if over := p.notifiesOver(); over != 0 {
		s.emit(Notification{Link: s.connections.on(over).link, Over: over, For: p.content.accessType})
		return
	}
	s.emit(Page{
		For: p.content.accessType, Priority: uint8(p.content.priority), Voice: p.content.voice,
		Attempt: p.attempt, Attempts: p.schedule.attempts, Strategy: p.schedule.strategy,
	})
}

// pagingSchedule returns how often and how far apart the UE is paged for a request.
func (u *UE) pagingSchedule(r *request) schedule {
	var dnn session.DNN
	if sc := u.sessions.find(r.sessionID()); sc != nil {
		dnn = sc.DNN
	}
	plan := u.cfg.pagingSchedule(dnn, &r.Transfer)
	if e := u.eDRX(); e.Window == 0 {
		// The AN keeps each page until the UE listens, which can take a whole cycle. max guards against overflow.
		plan.interval = max(plan.interval, plan.interval+e.Cycle)
	}
	return plan
}

// pagingExpired is steps 5 and 6 at the expiry of T3513 or T3565.
func (s *step) pagingExpired() {
	p := &s.pagingProcedure
	switch {
	case p.isPaging() && s.isDozing():
		s.giveUpCalling(session.UENotResponding) // the paging time window has closed
	case p.hasAttemptsLeft():
		s.repeatAttempt()
	case p.notifiesOver() == session.AccessNon3GPP && !s.cfg.NoPagingFallback:
		p.fallBack() // decideStored now chooses a page, and settlePaging starts it
		s.deferredPage.endPage()
	default:
		s.giveUpCalling(session.UENotResponding)
	}
}

// repeatAttempt names the access type that is needed now, since requests may have joined or ended
// (TS 24.501 5.6.2.2.1).
func (s *step) repeatAttempt() {
	content := s.pagingProcedure.content
	if need := s.pagingNeed(); need.mostUrgent != nil {
		content.accessType = need.content.accessType
	}
	if s.pagingProcedure.isPaging() {
		content = s.withDeferredPage(content)
	}
	s.pagingProcedure.setContent(content)
	s.sendAttempt()
}

func (s *step) pageFailed() {
	if s.pagingProcedure.isPaging() {
		s.giveUpCalling(session.FailureUnspecified)
	}
}

// notificationResponse is step 6 for a UE that cannot use 3GPP access (TS 24.501 5.6.3.3). No page follows, since the
// UE would not hear it.
func (s *step) notificationResponse(ev NotificationResponse) {
	s.synchronizeSessions(session.Access3GPP, ev.Status.clean())
	if s.pagingProcedure.notifiesOver() == session.AccessNon3GPP {
		s.giveUpCalling(session.UENotResponding)
	}
}

// giveUpCalling fails the requests for which the UE is being called, and no others.
func (s *step) giveUpCalling(cause session.TransferCause) {
	s.failStored(cause, s.needsCall)
	s.stopCalling()
}

func (s *step) stopCalling() {
	s.pagingProcedure.stop()
	s.deferredPage.endPage()
}

// deferPage has a dozing UE paged in its next paging time window.
func (s *step) deferPage(content pageContent) {
	s.deferredPage.awaitWindow(s.now.Add(s.untilPagingWindow()), content)
}

// withDeferredPage returns the content of a page that is the deferred one too, if that is due.
func (u *UE) withDeferredPage(content pageContent) pageContent {
	if u.deferredPage.isDue() {
		return content.with(u.deferredPage.content)
	}
	return content
}
