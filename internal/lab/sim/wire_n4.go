package sim

import (
	"fmt"
	"slices"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/internal/lab/upfmodel"
)

// readModification reads the datagram of a Session Modification Request. The text is of the FARs that the UPF knows or
// that the request creates.
func (m *Message) readModification(datagram []byte, rules *upfmodel.Rules) error {
	m.PFCP = datagram
	mod, err := upfmodel.ReadModification(datagram)
	if err != nil {
		return breach("TS 29.244 7.5.4", "%w", err)
	}
	m.modification = &mod

	treatment := "no downlink FAR"
	var tunnels []string
	for _, f := range mod.FARs {
		if f.Create || rules.HasFAR(f.ID) {
			treatment = line.If(f.Action != 0, treatmentOf(f.Action).String())
			if text := f.Tunnel.String(); !slices.Contains(tunnels, text) {
				tunnels = append(tunnels, text)
			}
		}
	}
	switch {
	case mod.MakesForwardingTunnels():
		treatment = "indirect forwarding to"
	case mod.OnlyRemoves():
		treatment = "removes rules"
	}
	m.Text = line.Of(treatment, line.Of(tunnels...), line.If(mod.DROBU, "discard"), line.If(mod.HasEndMarker(), "end-marker"),
		line.Field("for", mod.BufferFor), line.Field("inactivity", mod.Inactivity))
	return nil
}

// readReportResponse reads the datagram of a Session Report Response to the report m.origin.
func (m *Message) readReportResponse(datagram []byte) error {
	m.PFCP = datagram
	read, err := upfmodel.ReadReportResponse(datagram)
	if err != nil {
		return breach("TS 29.244 7.5.9", "%w", err)
	}
	m.Text, m.reportResponse = line.Of(pfcpCause(read.Cause).String(), line.If(read.DROBU, "discard")), &read
	if want := upfSEID(m.Session); read.Cause == causeAccepted && read.SEID != want {
		return mismatch("TS 29.244 7.2.2.4.1", "SEID", fmt.Sprintf("%#x", want), fmt.Sprintf("%#x", read.SEID))
	}
	return nil
}
