package main

import (
	"github.com/pdusm/pdusm/upcnx"
)

// rule has the clauses that turn the Conn's actions on an event into duties. An action without one is a choice.
type rule struct {
	downlink  string // the UPF is to follow the tunnel
	transfer  string
	container string // the answer is to have one for the AN
	release   string // the session is to end
	optional  bool   // the SMF may keep the tunnel
}

func ruleOf(ev upcnx.Event) rule {
	switch ev.(type) {
	case upcnx.DownlinkData:
		return rule{transfer: "TS 23.502 4.2.3.3 step 3a"}
	case upcnx.AMFChange:
		return rule{transfer: "TS 23.502 4.2.3.3 step 3a", optional: true}
	case upcnx.ErrorIndication:
		return rule{downlink: "TS 23.527 5.3.2.1 step 4", transfer: "TS 23.527 5.3.2.1 step 5"}
	case upcnx.Activate:
		return rule{downlink: "TS 29.502 5.2.2.3.2.2 step 2a", container: "TS 29.502 5.2.2.3.2.2 step 2a"}
	case upcnx.SetupResponse:
		return rule{downlink: "TS 29.502 5.2.2.3.2.2 step 3"}
	case upcnx.SetupFailure:
		return rule{release: "TS 23.502 4.2.3.2 step 15"}
	case upcnx.Deactivate:
		return rule{downlink: "TS 23.502 4.2.6 step 6a"}
	case upcnx.Sleep, upcnx.ReleaseResponse:
		return rule{downlink: "TS 23.502 4.3.7 step 4"}
	case upcnx.PathSwitch:
		return rule{downlink: "TS 23.502 4.9.1.2.2 step 3", container: "TS 29.502 5.2.2.3.3 step 2a"}
	case upcnx.PathSwitchFailure:
		return rule{downlink: "TS 23.502 4.9.1.2.2 step 2", release: "TS 23.502 4.9.1.2.2 step 2"}
	case upcnx.HandoverRequired:
		return rule{container: "TS 29.502 5.2.2.3.4.2 step 2a"}
	case upcnx.HandoverAcknowledge:
		return rule{container: "TS 29.502 5.2.2.3.4.2 step 4a"}
	case upcnx.HandoverComplete:
		return rule{downlink: "TS 23.502 4.9.1.3.3 steps 7 and 10a"}
	case upcnx.ReleaseSession:
		return rule{downlink: "TS 23.502 4.3.4.2 step 2a"}
	case upcnx.TransferAnswer:
		return rule{release: "TS 29.518 5.2.2.3.1.2"}
	case upcnx.Inactivity, upcnx.ReachabilityReport, upcnx.HandoverFailure:
		return rule{optional: true}
	}
	return rule{}
}

// endings are the reasons for which a session must end.
var endings = map[upcnx.Reason]string{
	upcnx.SecurityNotMet: "the AN cannot give a required protection",
	upcnx.DisownedByAMF:  "the AMF has the session with another SMF",
}
