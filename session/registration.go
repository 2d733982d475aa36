package session

import (
	"cmp"
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
)

// Registration is the UDM's record of a session, by which an AMF in any PLMN finds its SMF
// (TS 23.501 5.6.1). Its JSON form is the SmfRegistration of TS 29.503 6.2.6.2.4.
type Registration struct {
	ID        ID     `json:"pduSessionId"`
	SMF       NFID   `json:"smfInstanceId"`
	PLMN      PLMN   `json:"plmnId"`       // of the SMF
	SNSSAI    SNSSAI `json:"singleNssai"`  // of the HPLMN
	DNN       DNN    `json:"dnn,omitzero"` // the network identifier only; absent for an emergency session
	Emergency bool   `json:"emergencyServices,omitempty"`
}

// Registration returns what the SMF that has admitted r registers at the UDM (TS 23.502 4.3.2.2.1).
// For a home-routed session that is the SMF of the HPLMN.
func (r Route) Registration(smf NFID, plmn PLMN) (Registration, error) {
	record := Registration{ID: r.ID, SMF: smf, PLMN: plmn, SNSSAI: r.home(), Emergency: r.Emergency}
	if !r.Emergency {
		record.DNN = r.DNN.networkID()
	}
	if err := check.First(r.Validate(), record.validate()); err != nil {
		return Registration{}, err
	}
	return record, nil
}

func (r Registration) validate() error {
	switch {
	case r.SMF.IsZero():
		return check.Invalid("smfInstanceId", "", "the SMF's instance ID")
	case r.PLMN.IsZero():
		return check.Invalid("plmnId", "", "the SMF's PLMN")
	case r.Emergency:
		return nil
	}
	return check.First(r.ID.Validate(), r.DNN.Validate())
}

// ParseRegistrations reads what the UDM gives the AMF for UEContext.Registered: UeContextInSmfData
// (TS 29.503 6.1.6.2.16), bare or in its wrapper. A faulty record is left out and returned as a fault.
// An SMF that is known by an FQDN alone, as in "pgwInfo", is the host's to find.
func ParseRegistrations(data []byte) ([]Registration, []Fault, error) {
	var r salvage
	records, err := load("UE context in SMF data", data, MaxSubscriptionSize, func(root place) (records []Registration, err error) {
		if root = root.unwrap("uecSmfData"); !root.isOneOf("pduSessions", "pgwInfo", "emergencyInfo") {
			return nil, root.foreign("pduSessions")
		}
		sessions := root.member("pduSessions")
		if !sessions.isNull() && !sessions.isObject() {
			return nil, sessions.foreign("a session ID for each key")
		}
		entries := slices.Collect(sessions.children())
		if emergency := root.member("emergencyInfo"); emergency.member("smfInstanceId").isFilled() {
			entries = append(entries, emergency)
		}
		for p := range r.each(slices.Values(entries)) {
			record, err := decode[Registration](p, ignoreUnknown)
			if record.Emergency = p.isNamed("emergencyInfo"); !record.Emergency {
				err = cmp.Or(err, p.at(record.ID.UnmarshalText([]byte(p.key))))
			}
			if !r.passOver(record.SNSSAI, record.DNN, cmp.Or(err, p.at(record.validate()))) {
				records = append(records, record)
			}
		}
		r.usable = true // no record at all is an answer too
		return records, r.verdict()
	})
	if err != nil {
		return nil, nil, err
	}
	return records, r.faults, nil
}

// routeOnRecord returns the route of a session that only the UDM knows, if the request is for one
// (TS 24.501 5.4.5.2.3 a1 iv and viii).
func (p AMFPolicy) routeOnRecord(req MMRequest, ue UEContext) (r Route, found bool, err error) {
	record, found := ue.onRecord(req)
	atHome := record.PLMN == ue.HomePLMN && !record.Emergency
	switch {
	case !found, record.PLMN != ue.PLMN && !atHome && req.RequestType == RequestMultiAccess:
		return r, false, nil
	case record.PLMN != ue.PLMN && !atHome:
		return r, false, rejectMM(MMPayloadNotForwarded, "the SMF of session %v is in PLMN %v", req.ID, record.PLMN)
	}
	r = Route{ID: req.ID, SMF: record.SMF, DNN: record.DNN, RequestedDNN: req.DNN, HomeRouted: ue.Roaming && atHome}
	if record.Emergency {
		r.Emergency, r.RequestedDNN, r.SNSSAI, r.DNN = true, DNN{}, p.EmergencySNSSAI, p.EmergencyDNN
		return r, !r.DNN.IsZero(), nil
	}
	req.HomeSNSSAI, req.DNN = cmp.Or(record.SNSSAI, req.HomeSNSSAI), record.DNN
	slice, err := p.sliceForDNN(req, ue)
	r.SNSSAI, r.HomeSNSSAI = slice.SNSSAI, slice.home()
	return r, true, cmp.Or(err, check.In("Registered", record.validate()))
}

// onRecord finds the record with the request's session ID, or else with its DNN. An MA PDU request also
// starts new sessions, so it must fit in both.
func (ue UEContext) onRecord(req MMRequest) (Registration, bool) {
	sameID := func(r Registration) bool { return !r.Emergency && r.ID == req.ID }
	sameDNN := func(r Registration) bool {
		return !r.Emergency && r.DNN.covers(req.DNN) && (r.PLMN == ue.PLMN || r.PLMN == ue.HomePLMN)
	}
	switch req.RequestType {
	case RequestExistingEmergency:
		return find(ue.Registered, func(r Registration) bool { return r.Emergency })
	case RequestMultiAccess:
		return find(ue.Registered, func(r Registration) bool { return sameID(r) && (req.DNN.IsZero() || sameDNN(r)) })
	case RequestExisting:
		if record, ok := find(ue.Registered, sameID); ok {
			return record, true
		}
		return find(ue.Registered, sameDNN)
	}
	return Registration{}, false
}
