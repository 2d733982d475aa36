package ngapie

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// HandoverCommand is the Handover Command Transfer (TS 38.413 9.3.4.10), with which the SMF tells the
// source of an N2 handover that the session moves. The zero HandoverCommand asks for no data forwarding.
//
// It can also have ends for further tunnels, for DRBs and for the uplink. [NewHandoverCommand] sets those, and
// [HandoverCommand.DataForwarding] returns them. They are behind a pointer, so == does not compare their values.
type HandoverCommand struct {
	Forwarding session.Tunnel // optional: where the source forwards downlink data to
	Forwarded  session.QFISet // optional: the flows to forward

	others *session.Forwarding // without its Downlink, and nil if that leaves nothing
}

const handoverCommand = "handover command"

var handoverCommandExtensions = []knownIE{
	{idForwardingTunnels, additionalTunnels, dispensable},
	{idUplinkForwarding, uplinkForwarding, dispensable},
	{idAdditionalUplinkForwarding, uplinkForwarding, dispensable},
}

// NewHandoverCommand returns the command that has the source forward to the ends of f, which it copies. With nil that is the
// zero HandoverCommand.
func NewHandoverCommand(f *session.Forwarding) (t HandoverCommand) {
	if f == nil {
		return t
	}
	t.Forwarding, t.Forwarded = f.Downlink.Tunnel, f.Downlink.Flows
	if hasOthers(f) {
		t.others = f.Clone()
		t.others.Downlink = session.FlowTunnel{}
	}
	return t
}

func hasOthers(f *session.Forwarding) bool {
	return len(f.Further) > 0 || len(f.DRBs) > 0 || !f.Uplink.IsZero() || len(f.FurtherUplinks) > 0
}

// DataForwarding returns all the ends that the source is to forward to, or nil if there is none.
func (t HandoverCommand) DataForwarding() *session.Forwarding { return ifAnyEnd(t.whole()) }

func (t *HandoverCommand) whole() (f session.Forwarding) {
	if t.others != nil {
		f = *t.others
	}
	f.Downlink = session.FlowTunnel{Tunnel: t.Forwarding, Flows: t.Forwarded}
	return f
}

// ParseHandoverCommand reads a HandoverCommand.
func ParseHandoverCommand(data []byte) (t HandoverCommand, err error) {
	r := per.NewReader(data)
	s := begin(&r, "preamble", 4)
	if s.Next() {
		readAnyTunnel(&r, forwardingTunnel, &t.Forwarding)
	}
	if s.Next() {
		t.Forwarded, _ = plainFlows.read(&r)
	}
	var others session.Forwarding
	if s.Next() {
		others.DRBs = readDRBs(&r)
	}
	endWithAny(&r, s, handoverCommandExtensions, func(ie knownIE) {
		if ie.id == idForwardingTunnels {
			others.Further = readForwardingTunnels(&r)
		} else {
			readUplinkForwarding(&r, ie.id, &others.Uplink, &others.FurtherUplinks)
		}
	})
	if hasOthers(&others) {
		kept := others // so that only a command which has them allocates
		t.others = &kept
	}
	err = finish(&r, handoverCommand, &t)
	return t, err
}

// readForwardingTunnels reads Additional DL Forwarding UP TNL Information. It returns nil after a fault.
func readForwardingTunnels(r *per.Reader) (further []session.FlowTunnel) {
	var room [maxAdditional]FlowTunnel
	tunnels := readFlowTunnels(r, room[:0])
	if !r.OK() {
		return nil
	}
	for _, f := range tunnels {
		further = append(further, session.FlowTunnel{Tunnel: f.Tunnel, Flows: f.Flows})
	}
	return further
}

// AppendBinary appends the transfer to dst.
func (t HandoverCommand) AppendBinary(dst []byte) ([]byte, error) {
	f := t.whole()
	if err := check.First(checkOptional("Forwarding", t.Forwarding), checkDRBs(f.DRBs), f.Validate()); err != nil {
		return dst, in(handoverCommand, err)
	}
	hasFurther, hasUplink, hasUplinks := len(f.Further) > 0, !f.Uplink.IsZero(), len(f.FurtherUplinks) > 0
	w := per.NewWriter(dst)
	w.Sequence(!t.Forwarding.IsZero(), t.Forwarded != 0, len(f.DRBs) > 0, hasFurther || hasUplink || hasUplinks)
	writeTunnel(&w, &t.Forwarding)
	plainFlows.write(&w, t.Forwarded, 0)
	writeDRBs(&w, f.DRBs)
	beginExtensions(&w, hasFurther, hasUplink, hasUplinks)
	if hasFurther {
		writeForwardingTunnels(&w, f.Further)
	}
	writeUplinkForwarding(&w, &f.Uplink, f.FurtherUplinks)
	return w.Bytes(), nil
}

func writeForwardingTunnels(w *per.Writer, further []session.FlowTunnel) {
	var tunnels [maxAdditional]FlowTunnel
	for i, f := range further {
		tunnels[i] = FlowTunnel{Tunnel: f.Tunnel, Flows: f.Flows}
	}
	ie := openIE(w, idForwardingTunnels)
	writeFlowTunnels(w, tunnels[:len(further)])
	w.Close(ie)
}

// String describes the transfer for a log.
func (t HandoverCommand) String() string {
	return line{}.withForwarding(t.Forwarding, t.Forwarded).withOtherForwarding(t.others).of(handoverCommand)
}
