package sbimsg

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/jsondoc"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// TransferParams is what an SMF's host adds to a upcnx.Transfer.
type TransferParams struct {
	// N1 is the 5GSM message. A transfer with a Message, or without an N2 container, needs one.
	N1 []byte
	// N2 is a container of the host's own, which is sent unread. It takes the place of the one that the transfer
	// names, as a setup request with further IEs does.
	N2 []byte
	// N2Type says what N2 holds: a setup request, a modify request or a release command. It is needed where the
	// transfer names no container, and must otherwise be zero or the transfer's.
	N2Type session.N2Type
	// CallbackURI is where the AMF posts its failure notification. Without one it sends none.
	CallbackURI string
	// SMF is the host's own ID, by which the AMF knows that this SMF still holds the session.
	SMF session.NFID
}

// BuildTransfer returns an SMF's N1N2MessageTransfer request, with the N2 container that the transfer names,
// to be posted to {apiRoot}/namf-comm/v1/ue-contexts/{ueContextId}/n1-n2-messages.
//
// For a PDU session establishment a host makes up the transfer itself, from the connection's Context and
// session.N2SetupRequest.
func BuildTransfer(a upcnx.Transfer, p TransferParams) (Message, error) {
	var err error
	a.N2, err = typeToSend(a.N2, p.N2, p.N2Type)
	if err = check.First(err, p.validate(&a)); err != nil {
		return Message{}, check.In("Transfer", err)
	}
	ctx, n2 := a.Context, p.N2
	if len(n2) == 0 {
		if n2, err = container(&upcnx.Reply{N2: a.N2, Context: ctx, Changes: a.Changes, NGAPCause: a.Cause}); err != nil {
			return Message{}, check.In("Transfer", err)
		}
	}
	// N1N2MessageTransferReqData (TS 29.518 6.1.6.2.18)
	w := jsondoc.NewWriter(640 + len(p.N1) + len(n2))
	if len(p.N1) > 0 {
		w.Open("n1MessageContainer")
		w.Text("n1MessageClass", classSM)
		writeRef(&w, "n1MessageContent", idN1, p.N1)
		writeNFID(&w, "nfId", p.SMF)
		w.Close()
	}
	if a.N2 != 0 {
		writeSMContainer(&w, ctx, a.N2, n2)
	}
	w.Int("pduSessionId", int64(ctx.ID))
	w.Flag("skipInd", a.SkipIfIdle)
	if a.PPI.Set {
		w.Int("ppi", int64(a.PPI.Value))
	}
	writeARP(&w, "arp", a.ARP)
	w.Nonzero("5qi", int64(a.FiveQI))
	w.Text("n1n2FailureTxfNotifURI", p.CallbackURI)
	if ctx.MultiAccess {
		a.Target = ctx.Access
	}
	// The area is one of tracking areas, which say nothing of where a UE is on non-3GPP access.
	if a.N2 == session.N2SetupRequest && cmp.Or(a.Target, ctx.Access) == session.Access3GPP {
		writeArea(&w, "areaOfValidity", ctx.Area)
	}
	w.Flag("extBufSupport", a.ExtendedBuffering)
	w.Text("targetAccess", a.Target.N11())
	if len(p.N1) == 0 { // otherwise it stands in the N1 container (NOTE 3)
		writeNFID(&w, "nfId", p.SMF)
	}
	return build(0, &w, p.N1, n2)
}

func writeSMContainer(w *writer, ctx *upcnx.Context, t session.N2Type, n2 []byte) {
	w.Open("n2InfoContainer")
	w.Text("n2InformationClass", classSM)
	w.Open("smInfo")
	w.Int("pduSessionId", int64(ctx.ID))
	w.Open("n2InfoContent") // ngapMessageType is for the classes other than SM
	w.Text("ngapIeType", nameOf(t))
	writeRef(w, "ngapData", idN2, n2)
	w.Close()
	writeSNSSAI(w, "sNssai", ctx.SNSSAI)
	w.Close()
	w.Close()
}

func writeSNSSAI(w *writer, name string, s session.SNSSAI) {
	if !s.IsZero() {
		w.Open(name)
		w.Int("sst", int64(s.SST()))
		if sd, ok := s.SD(); ok {
			w.Hex("sd", uint64(sd), 6)
		}
		w.Close()
	}
}

func writeArea(w *writer, name string, area session.Area) {
	if len(area) > 0 {
		w.Open(name)
		w.OpenArray("taiList")
		for _, t := range area {
			writeTAI(w, "", t)
		}
		w.CloseArray()
		w.Close()
	}
}

func (p *TransferParams) validate(a *upcnx.Transfer) error {
	switch {
	case a.Context == nil:
		return check.Invalid("Context", "nil", "the session's")
	case a.N2 == 0 && len(p.N1) == 0:
		return check.Invalid("N1", "", "a message, since there is no N2 container")
	case a.N2 != 0 && a.N2 != session.N2SetupRequest && a.N2 != session.N2ModifyRequest && a.N2 != session.N2ReleaseCommand:
		return check.Invalid("N2", a.N2, "a setup request, a modify request, a release command or none")
	case a.Message != 0 && len(p.N1) == 0:
		return check.Invalid("N1", "", "the message that the transfer names")
	}
	return check.First(a.Context.ID.Validate(), a.Context.Access.Validate(), validateAccess(a.Target),
		check.In("Area", a.Context.Area.Validate()), validateARP(a.ARP), a.PPI.Validate())
}
