package sbimsg

import (
	"cmp"
	"encoding/json"
	"strings"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// N1N2MessageTransferReqData (TS 29.518 6.1.6.2.18) and its parts.
type (
	transferData struct {
		N1                member[n1Container]    `json:"n1MessageContainer,omitzero"`
		N2                member[n2Container]    `json:"n2InfoContainer,omitzero"`
		Session           member[session.ID]     `json:"pduSessionId,omitzero"`
		SkipIfIdle        member[bool]           `json:"skipInd,omitzero"`
		PPI               member[uint8]          `json:"ppi,omitzero"`
		ARP               member[arpData]        `json:"arp,omitzero"`
		FiveQI            member[session.FiveQI] `json:"5qi,omitzero"`
		CallbackURI       member[string]         `json:"n1n2FailureTxfNotifURI,omitzero"`
		Area              member[areaData]       `json:"areaOfValidity,omitzero"`
		ExtendedBuffering member[bool]           `json:"extBufSupport,omitzero"`
		Target            member[string]         `json:"targetAccess,omitzero"`
		SMF               member[session.NFID]   `json:"nfId,omitzero"`
		MTData            member[binaryRef]      `json:"mtData,omitzero"`

		// OpenAirInterface names the container here. The schema has no such member.
		N2Type member[string] `json:"n2SmInfoType,omitzero"`
	}
	n1Container struct {
		Class   member[string]       `json:"n1MessageClass"`
		Content member[binaryRef]    `json:"n1MessageContent"`
		SMF     member[session.NFID] `json:"nfId,omitzero"`
	}
	n2Container struct {
		Class member[string] `json:"n2InformationClass"`
		SM    member[smInfo] `json:"smInfo"`
	}
	smInfo struct {
		Session member[session.ID]     `json:"pduSessionId"`
		Content member[n2Content]      `json:"n2InfoContent"`
		SNSSAI  member[session.SNSSAI] `json:"sNssai,omitzero"`
	}
	n2Content struct {
		Type member[string]    `json:"ngapIeType"`
		Data member[binaryRef] `json:"ngapData"`
	}
	areaData struct {
		TAIs   member[taiList]    `json:"taiList"`
		Ranges member[[]struct{}] `json:"taiRangeList,omitzero"`
	}
)

const classSM = "SM"

// taiList is an area whose decoding stops at the first entry that is not a TAI.
type taiList session.Area

func (l *taiList) UnmarshalJSON(data []byte) error {
	var entries []presentTAI
	err := json.Unmarshal(data, &entries)
	for _, t := range entries {
		*l = append(*l, session.TAI(t))
	}
	return err
}

type presentTAI session.TAI

func (t *presentTAI) UnmarshalJSON(data []byte) error {
	tai := (*session.TAI)(t)
	if err := tai.UnmarshalJSON(data); err != nil {
		return err
	}
	return tai.Validate()
}

// Transfer is an N1N2MessageTransfer request as an AMF reads it.
type Transfer struct {
	// Other says that the request is not session management signalling, but SMS, positioning, a UE policy or
	// user data. It is the host's to handle, and of the other fields only JSON is set.
	Other bool

	Event       paging.Transfer
	N1, N2      []byte         // the payload, which the host keeps under the Ref of the event
	SNSSAI      session.SNSSAI // for the NGAP message that carries N2, if the SMF gave it
	CallbackURI string         // for BuildTransferFailure; empty when the SMF wants no notification

	// JSON is the N1N2MessageTransferReqData as it came, for a host that reads further members.
	JSON []byte
}

// ParseTransfer reads an N1N2MessageTransfer request at the AMF. The event carries ref.
//
// An area of validity that has ranges of TAIs is left out, as if the SMF had given none.
func ParseTransfer(m Message, ref session.Ref) (Transfer, error) {
	const atSM = "/n2InfoContainer/smInfo"
	var d transferData
	r := open(m, &d)
	n1, n2 := get(r, "/n1MessageContainer", d.N1), get(r, "/n2InfoContainer", d.N2)
	n1Class := get(r, "/n1MessageContainer/n1MessageClass", n1.Class)
	n2Class := get(r, "/n2InfoContainer/n2InformationClass", n2.Class)
	if r.err == nil && (isOther(n1Class) || isOther(n2Class) || d.MTData.value.ContentID != "") {
		return Transfer{Other: true, JSON: r.json}, nil
	}
	sm := get(r, atSM, n2.SM)
	content := get(r, atSM+"/n2InfoContent", sm.Content)
	t := Transfer{
		N1:          r.binary("/n1MessageContainer/n1MessageContent", n1.Content, mediaNAS),
		N2:          r.binary(atSM+"/n2InfoContent/ngapData", content.Data, mediaNGAP),
		SNSSAI:      get(r, atSM+"/sNssai", sm.SNSSAI),
		CallbackURI: get(r, "/n1n2FailureTxfNotifURI", d.CallbackURI),
		JSON:        r.json,
	}
	t.Event = paging.Transfer{
		Ref:               ref,
		Session:           r.sessionID(get(r, "/pduSessionId", d.Session), get(r, atSM+"/pduSessionId", sm.Session)),
		N1:                t.N1 != nil,
		SMF:               cmp.Or(get(r, "/n1MessageContainer/nfId", n1.SMF), get(r, "/nfId", d.SMF)),
		Target:            named[session.Access](get(r, "/targetAccess", d.Target)),
		ARP:               get(r, "/arp", d.ARP).arp(),
		FiveQI:            get(r, "/5qi", d.FiveQI),
		PPI:               session.PPI{Value: get(r, "/ppi", d.PPI), Set: d.PPI.present},
		SkipIfIdle:        get(r, "/skipInd", d.SkipIfIdle),
		ExtendedBuffering: get(r, "/extBufSupport", d.ExtendedBuffering),
	}
	r.check("/arp", validateARP(t.Event.ARP))
	r.check("/ppi", t.Event.PPI.Validate())
	if area := get(r, "/areaOfValidity", d.Area); len(area.Ranges.value) == 0 {
		t.Event.Area = session.Area(get(r, "/areaOfValidity/taiList", area.TAIs))
	}
	switch {
	case t.N2 != nil:
		// Some SMFs put a number in ngapIeType, which then counts as absent.
		t.Event.N2 = containerType(cmp.Or(content.Type.value, d.N2Type.value), t.N2)
	case t.N1 == nil:
		r.refuse(mandatoryMissing, "/n1MessageContainer", "want an N1 message, an N2 container or both")
	}
	if r.err != nil {
		return Transfer{}, r.err
	}
	return t, nil
}

func isOther(class string) bool { return class != "" && !strings.EqualFold(class, classSM) }

// sessionID returns the ID, which may stand in the request, in its N2 information, or in both.
func (r *reader) sessionID(outer, inner session.ID) session.ID {
	id := cmp.Or(outer, inner)
	switch {
	case id == 0:
		r.refuse(mandatoryMissing, "/pduSessionId", "an SM message needs its session")
	case inner != 0 && inner != id:
		r.refuse(mandatoryIncorrect, "/pduSessionId", "smInfo names another session")
	}
	return id
}
