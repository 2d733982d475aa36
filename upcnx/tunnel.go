package upcnx

import "github.com/pdusm/pdusm/session"

// This file has the ways in which any procedure takes the AN's tunnel out of use. The way into use is acceptTunnel,
// in ue_service_request.go.

// stopUsingTunnel is for a tunnel that needs no release command, because the AN has let go of it or replaces it.
// settleN4 then has the UPF buffer or drop. It does nothing if there is no tunnel.
func (s *step) stopUsingTunnel() {
	if !s.an.hasTunnel() {
		return
	}
	s.an.forgetTunnel()
	s.completeAccessChange() // if the tunnel was on a new access, the UE and the AMF have the session there by now
	s.procedureLosesAN()     // a command that this AN has not answered goes again
	if s.serviceRequest.data == dataRequested {
		s.restartSetup() // the tunnel has gone before the UPF could send the data
	}
}

// deactivateAN is for what the AN still holds, or has been asked to set up. It makes a release command due, which
// settleN2Release sends once the UPF has stopped forwarding (TS 23.502 4.3.7).
func (s *step) deactivateAN(cause session.NGAPCause) {
	mayHoldResources := s.usesAN()
	s.stopUsingTunnel()
	s.serviceRequest.setup.end()
	if mayHoldResources {
		s.an.needRelease(cause)
	}
}

// completeAccessChange makes the access that the AMF has named for a tunnel the session's own, when that tunnel
// forwards or is given up (TS 23.502 4.2.3.2 step 15, 4.9.2).
func (s *step) completeAccessChange() {
	if access := s.access(); access != s.ctx.Access {
		s.editContext().Access = access
		s.emit(AccessChanged{Access: access})
	}
	s.an.nameAccess(0)
}
