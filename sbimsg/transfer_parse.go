package sbimsg

import (
	"cmp"
	"strings"

	"github.com/pdusm/pdusm/internal/base/jsondoc"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

const classSM = "SM"

// Transfer is an N1N2MessageTransfer request as an AMF reads it.
type Transfer struct {
	// Other says that the request is not session management signalling, but SMS, positioning, a UE policy or
	// user data. If Event has a Class, the machine can take it. Else it is the host's to handle, and of the other
	// fields only JSON is set.
	Other bool

	Event       paging.Transfer
	N1, N2      []byte         // the payload, which the host keeps under the Ref of the event
	SNSSAI      session.SNSSAI // for the NGAP message that carries N2, if the SMF gave a sound one
	CallbackURI string         // for BuildTransferFailure; empty when the SMF wants no notification

	// With a Class, these let the host route what comes back: the sender's NF ID, and lcsCorrelationId.
	Sender        session.NFID
	CorrelationID string

	// JSON is the N1N2MessageTransferReqData as it came, for a host that reads further members.
	JSON []byte
}

// ParseTransfer reads an N1N2MessageTransfer request at the AMF. The event carries ref.
//
// An area of validity that has ranges of TAIs is left out, as if the SMF had given none.
func ParseTransfer(m Message, ref session.Ref) (Transfer, error) {
	r, d := open(m) // N1N2MessageTransferReqData (TS 29.518 6.1.6.2.18)
	n1, n2 := r.object(d.Get("n1MessageContainer")), r.object(d.Get("n2InfoContainer"))
	n1Class, n2Class := r.text(n1.Get("n1MessageClass")), r.text(n2.Get("n2InformationClass"))
	if r.err == nil && (isOther(n1Class) || isOther(n2Class) || d.Get("mtData").Get("contentId").Text() != "") {
		return r.classed(d, ref), nil
	}
	sm := r.object(n2.Get("smInfo"))
	content := r.object(sm.Get("n2InfoContent"))
	t := Transfer{
		N1:          r.binary(n1.Get("n1MessageContent"), mediaNAS),
		N2:          r.binary(content.Get("ngapData"), mediaNGAP),
		SNSSAI:      snssai(sm.Get("sNssai")),
		CallbackURI: strings.Clone(r.text(d.Get("n1n2FailureTxfNotifURI"))),
		JSON:        r.json,
	}
	t.Event = paging.Transfer{
		Ref:               ref,
		Session:           r.sessionID(d.Get("pduSessionId"), sm.Get("pduSessionId")),
		N1:                t.N1 != nil,
		SMF:               cmp.Or(r.nfID(n1.Get("nfId")), r.nfID(d.Get("nfId"))),
		Target:            r.access(d.Get("targetAccess")),
		ARP:               r.arp(d.Get("arp")),
		FiveQI:            session.FiveQI(r.octet(d.Get("5qi"))),
		PPI:               r.ppi(d.Get("ppi")),
		SkipIfIdle:        r.flag(d.Get("skipInd")),
		ExtendedBuffering: r.flag(d.Get("extBufSupport")),
		Area:              r.area(d.Get("areaOfValidity")),
	}
	switch {
	case t.N2 != nil:
		// Some SMFs put a number in ngapIeType. OpenAirInterface has n2SmInfoType, which the schema lacks.
		t.Event.N2 = containerType(cmp.Or(content.Get("ngapIeType").Text(), d.Get("n2SmInfoType").Text()), t.N2)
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
func (r *reader) sessionID(inRequest, inInformation value) session.ID {
	outer, inner := r.id(inRequest), r.id(inInformation)
	id := cmp.Or(outer, inner)
	switch {
	case id == 0:
		r.refuse(mandatoryMissing, "/pduSessionId", "an SM message needs its session")
	case inner != 0 && inner != id:
		r.refuse(mandatoryIncorrect, "/pduSessionId", "smInfo names another session")
	}
	return id
}

// snssai takes a faulty slice for absent. A short SD is not padded: it means different values in different
// versions of OpenAirInterface.
func snssai(v value) (s session.SNSSAI) {
	if absent(v) || s.UnmarshalJSON([]byte(v.Raw())) != nil {
		return session.SNSSAI{}
	}
	return s
}

func (r *reader) ppi(v value) session.PPI {
	ppi := session.PPI{Value: r.octet(v), Set: !absent(v)}
	r.check(v, ppi.Validate())
	return ppi
}

func (r *reader) area(v value) (area session.Area) {
	if hasRanges(r.object(v).Get("taiRangeList")) {
		return nil
	}
	list := v.Get("taiList")
	r.is(jsondoc.Array, list)
	for entry := range list.Items() {
		var t session.TAI
		if err := cmp.Or(t.UnmarshalJSON([]byte(entry.Raw())), t.Validate()); err != nil {
			r.check(list, err)
			return nil
		}
		area = append(area, t)
	}
	return area
}

// hasRanges takes a faulty list for absent.
func hasRanges(list value) (has bool) {
	for entry := range list.Items() {
		if has = entry.Kind() == jsondoc.Object || entry.Kind() == jsondoc.Null; !has {
			break
		}
	}
	return has
}
