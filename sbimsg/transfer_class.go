package sbimsg

import (
	"cmp"
	"strings"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// classed reads a transfer that is not session management (TS 29.518 6.1.6.2.17, 6.1.6.2.28). It refuses none,
// since the host may know what to do with one that the machine cannot take.
func (r *reader) classed(d value, ref session.Ref) Transfer {
	n1, n2 := d.Get("n1MessageContainer"), d.Get("n2InfoContainer")
	nrppa := r.object(n2.Get("nrppaInfo"))
	t := Transfer{
		Other:         true,
		N1:            r.binary(n1.Get("n1MessageContent"), mediaNAS),
		N2:            r.binary(r.object(nrppa.Get("nrppaPdu")).Get("ngapData"), mediaNGAP),
		CallbackURI:   strings.Clone(r.text(d.Get("n1n2FailureTxfNotifURI"))),
		Sender:        cmp.Or(r.nfID(n1.Get("nfId")), r.nfID(nrppa.Get("nfId")), r.nfID(d.Get("nfId"))),
		CorrelationID: strings.Clone(r.text(d.Get("lcsCorrelationId"))),
		JSON:          r.json,
	}
	t.Event = paging.Transfer{
		Ref:               ref,
		N1:                t.N1 != nil,
		Target:            r.access(d.Get("targetAccess")),
		PPI:               r.ppi(d.Get("ppi")),
		SkipIfIdle:        r.flag(d.Get("skipInd")),
		ExtendedBuffering: r.flag(d.Get("extBufSupport")),
	}
	n1Class, n2Class := n1.Get("n1MessageClass").Text(), n2.Get("n2InformationClass").Text()
	known := t.Event.Class.UnmarshalText([]byte(n1Class+n2Class)) == nil // one container, and not two
	whole := t.N1 != nil && n2Class == ""
	if t.Event.Class == paging.ClassNRPPa {
		whole = t.N2 != nil && n1Class == ""
	}
	if r.err != nil || !known || !whole || d.Get("mtData").Get("contentId").Text() != "" {
		return Transfer{Other: true, JSON: r.json}
	}
	return t
}
