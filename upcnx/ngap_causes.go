package upcnx

import "github.com/pdusm/pdusm/session"

// What the AN's causes (TS 38.413 9.3.1.2) mean to the SMF.

const (
	ngapUnknownSession        = session.NGAPUnspecified + 26 // unknown-PDU-session-ID
	ngapUnknownFlow           = session.NGAPUnspecified + 27 // an unknown QoS flow ID
	ngapMultipleFlowInstances = session.NGAPUnspecified + 29 // multiple-qos-flow-ID-instances
)

// lacksResources reports whether a refusal is to be passed on as INSUFFICIENT_UP_RESOURCES (TS 29.502 5.2.2.3.2.2).
func lacksResources(cause session.NGAPCause) bool {
	switch cause {
	case session.NGAPRadioResourcesNotAvailable, session.NGAPSliceResourcesNotAvailable, session.NGAPNoUserPlaneResources:
		return true
	}
	return false
}

// isLosingUE reports whether the AN refuses only because the UE is on its way to another (TS 23.502 4.8.2.2
// step 4a, 4.9.1.2.1, 4.9.1.3.1).
func isLosingUE(cause session.NGAPCause) bool {
	switch cause {
	case session.NGAPIntraSystemHandover, session.NGAPInterSystemHandover, session.NGAPXnHandover, session.NGAPUEContextTransfer:
		return true
	}
	return false
}

// keepsGBRFlows reports whether an AN release with this cause preserves the GBR flows (TS 23.502 4.2.6 step 6a;
// for voice fallback 4.13.6.1).
func keepsGBRFlows(cause session.NGAPCause) bool {
	switch cause {
	case session.NGAPUserInactivity, session.NGAPRedirection, session.NGAPVoiceFallback, session.NGAPCoreDetectedMobility:
		return true
	}
	return false
}

// failsSecurity reports whether the AN has refused a protection that the session requires.
func (c *Context) failsSecurity(cause session.NGAPCause) bool {
	switch cause {
	case session.NGAPIntegrityNotPossible, session.NGAPIntegrityRateExceeded:
		return c.Security.Integrity == session.ProtectionRequired
	case session.NGAPConfidentialityNotPossible:
		return c.Security.Confidentiality == session.ProtectionRequired
	}
	return false
}
