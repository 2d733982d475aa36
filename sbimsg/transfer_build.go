package sbimsg

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// TransferParams is what an SMF's host adds to a upcnx.Transfer.
type TransferParams struct {
	// N1 is the 5GSM message. A transfer without an N2 container needs one.
	N1 []byte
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
	if err := p.validate(&a); err != nil {
		return Message{}, check.In("Transfer", err)
	}
	ctx := a.Context
	n2, err := container(a.N2, ctx, a.Cause)
	if err != nil {
		return Message{}, check.In("Transfer", err)
	}
	d := transferData{
		Session: some(ctx.ID), CallbackURI: optional(p.CallbackURI),
		ARP: arpOf(a.ARP), FiveQI: optional(a.FiveQI), PPI: member[uint8]{value: a.PPI.Value, present: a.PPI.Set},
		SkipIfIdle: optional(a.SkipIfIdle), ExtendedBuffering: optional(a.ExtendedBuffering),
	}
	// The SMF's ID stands in the N1 container if there is one (TS 29.518 6.1.6.2.18 NOTE 3).
	if len(p.N1) > 0 {
		d.N1 = some(n1Container{some(classSM), refTo(idN1, p.N1), optional(p.SMF)})
	} else {
		d.SMF = optional(p.SMF)
	}
	if a.N2 != 0 {
		// ngapMessageType is for the classes other than SM.
		content := some(n2Content{nameOf(a.N2), refTo(idN2, n2)})
		d.N2 = some(n2Container{some(classSM), some(smInfo{some(ctx.ID), content, optional(ctx.SNSSAI)})})
	}
	if a.N2 == session.N2SetupRequest && len(ctx.Area) > 0 {
		d.Area = some(areaData{TAIs: some(taiList(ctx.Area))})
	}
	if ctx.MultiAccess {
		d.Target = accessOf(ctx.Access)
	}
	return build(0, d, p.N1, n2)
}

func (p *TransferParams) validate(a *upcnx.Transfer) error {
	switch {
	case a.Context == nil:
		return check.Invalid("Context", "nil", "the session's")
	case a.N2 == 0 && len(p.N1) == 0:
		return check.Invalid("N1", "", "a message, since there is no N2 container")
	case a.N2 != 0 && a.N2 != session.N2SetupRequest && a.N2 != session.N2ReleaseCommand:
		return check.Invalid("N2", a.N2, "a setup request, a release command or none")
	}
	return check.First(a.Context.ID.Validate(), a.Context.Access.Validate(),
		check.In("Area", a.Context.Area.Validate()), validateARP(a.ARP), a.PPI.Validate())
}
