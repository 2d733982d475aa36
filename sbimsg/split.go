package sbimsg

import (
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file is what the containers say of a session on several tunnels (TS 23.501 5.11.1).

// unknownFlow is the cause unknown-qos-flow-ID (TS 38.413 9.3.1.2).
const unknownFlow = session.NGAPCause(session.GroupRadioNetwork)<<8 | 27

// also hands the host an AN's further tunnels, and returns the flows on them.
func (u *Update) also(tunnels []ngapie.FlowTunnel) (flows session.QFISet) {
	for _, t := range tunnels {
		u.Additional, flows = append(u.Additional, t), flows|t.Flows
	}
	return flows
}

// splitOf returns where an AN's further tunnels put the downlink, or nil if it has none. A tunnel that takes no downlink
// keeps its entry, since the answer has to pair it with an end at the UPF.
func splitOf(tunnels []ngapie.FlowTunnel) *session.Split {
	if len(tunnels) == 0 {
		return nil
	}
	split := new(session.Split)
	for i, t := range tunnels {
		split[i] = session.FlowTunnel{Tunnel: t.Tunnel, Flows: t.Flows &^ t.UplinkOnly}
	}
	return split
}

// modifyIndication returns the event for the flows whose downlink t moves.
func modifyIndication(request upcnx.Request, t *ngapie.ModifyIndication) upcnx.ModifyIndication {
	ev := upcnx.ModifyIndication{Request: request, Tunnel: t.Tunnel, Flows: t.Flows &^ t.UplinkOnly, Split: splitOf(t.Additional)}
	if ev.Flows == 0 && ev.Split == nil {
		ev.Split = new(session.Split) // without either, the event would move all flows
	}
	return ev
}

// modifyConfirm returns the answer to a modify indication (TS 23.502 4.14.1). A reply that names no switched flow has moved all.
func modifyConfirm(a *upcnx.Reply) ngapie.ModifyConfirm {
	confirm := ngapie.ModifyConfirm{Tunnel: a.Context.Uplink, Flows: a.Switched, Additional: pairsFor(a.Split, a.Context)}
	if a.Switched == 0 {
		for i := range a.Context.Flows {
			confirm.Flows = confirm.Flows.With(a.Context.Flows[i].QFI)
		}
	}
	for qfi := range a.Unknown.All() {
		confirm.Failed = append(confirm.Failed, ngapie.FailedFlow{QFI: qfi, Cause: unknownFlow})
	}
	return confirm
}

// pairsFor gives each of an AN's further ends its end at the UPF: the further ones in their order, and then the first.
func pairsFor(split *session.Split, ctx *upcnx.Context) (pairs []ngapie.TunnelPair) {
	for further := range split.All() {
		uplink := ctx.Uplink
		if i := len(pairs); i < len(ctx.FurtherUplinks) {
			uplink = ctx.FurtherUplinks[i]
		}
		pairs = append(pairs, ngapie.TunnelPair{Uplink: uplink, Downlink: further.Tunnel})
	}
	return pairs
}
