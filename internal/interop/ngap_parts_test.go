package interop

import (
	"encoding/binary"
	"net/netip"
	"slices"

	"github.com/free5gc/ngap/aper"
	"github.com/free5gc/ngap/ie"
	"pgregory.net/rapid"

	"github.com/pdusm/pdusm/session"
)

// ngapDraw draws each value twice over: as pdusm holds it, and as free5gc does.
type ngapDraw struct {
	*rapid.T
	extras bool // give free5gc's value things that ngapie passes over
}

func (d ngapDraw) number(lo, hi int64) int64 { return rapid.Int64Range(lo, hi).Draw(d.T, "number") }

func (d ngapDraw) enum(values int64) aper.Enumerated { return aper.Enumerated(d.number(0, values-1)) }

func (d ngapDraw) maybe() bool { return rapid.Bool().Draw(d.T, "present") }

func (d ngapDraw) extra() bool { return d.extras && d.maybe() }

func (d ngapDraw) octets(n int) []byte { return rapid.SliceOfN(rapid.Byte(), n, n).Draw(d.T, "octets") }

// qfis draws at least one QFI of lo or more that is not taken, in ascending order.
func (d ngapDraw) qfis(lo session.QFI, taken session.QFISet) (set session.QFISet, list []*ie.QosFlowIdentifier) {
	free := ^taken >> lo << lo
	set = session.QFISet(rapid.Uint64().Draw(d.T, "QFIs")) & free
	set = set.With(rapid.SampledFrom(slices.Collect(free.All())).Draw(d.T, "QFI"))
	for q := range set.All() {
		list = append(list, &ie.QosFlowIdentifier{Value: int64(q)})
	}
	return set, list
}

func (d ngapDraw) tunnel() (session.Tunnel, *ie.UPTransportLayerInformation) {
	address, teid := d.octets([]int{4, 16, 20}[d.number(0, 2)]), d.octets(4)
	t := session.Tunnel{TEID: binary.BigEndian.Uint32(teid)}
	if len(address) != 16 {
		t.IPv4 = netip.AddrFrom4([4]byte(address))
	}
	if len(address) != 4 {
		t.IPv6 = netip.AddrFrom16([16]byte(address[len(address)-16:]))
	}
	return t, ngapTunnel(address, teid)
}

func ngapTunnel(address, teid []byte) *ie.UPTransportLayerInformation {
	return &ie.UPTransportLayerInformation{Choice: &ie.GTPTunnel{
		TransportLayerAddress: &ie.TransportLayerAddress{
			Value: aper.BitString{Bytes: address, BitLength: 8 * uint64(len(address))},
		},
		GTPTEID: &ie.GTPTEID{Value: teid},
	}}
}

// cause draws from the roots of the enumerations and their first additions.
func (d ngapDraw) cause() (session.NGAPCause, *ie.Cause) {
	group := d.number(0, 4)
	v := d.enum([]int64{45 + 8, 2, 4 + 1, 7, 6}[group])
	choice := []ie.CauseAlt{&ie.CauseRadioNetwork{Value: v}, &ie.CauseTransport{Value: v}, &ie.CauseNas{Value: v},
		&ie.CauseProtocol{Value: v}, &ie.CauseMisc{Value: v}}[group]
	return session.NGAPGroup(group + 1).Cause(uint8(v)), &ie.Cause{Choice: choice}
}

func (d ngapDraw) indication() (session.Security, *ie.SecurityIndication) {
	protections := []session.Protection{
		session.ProtectionRequired, session.ProtectionPreferred, session.ProtectionNotNeeded,
	}
	integrity, confidentiality := d.enum(3), d.enum(3)
	ours := session.Security{Integrity: protections[integrity], Confidentiality: protections[confidentiality]}
	theirs := &ie.SecurityIndication{
		IntegrityProtectionIndication:       &ie.IntegrityProtectionIndication{Value: integrity},
		ConfidentialityProtectionIndication: &ie.ConfidentialityProtectionIndication{Value: confidentiality},
	}
	if integrity != ie.IntegrityProtectionIndicationPresentNotNeeded {
		rate := d.enum(2)
		ours.FullRate = rate == ie.MaximumIntegrityProtectedDataRatePresentMaximumUERate
		theirs.MaximumIntegrityProtectedDataRateUL = &ie.MaximumIntegrityProtectedDataRate{Value: rate}
	}
	if d.extra() {
		theirs.IEExtensions = &ie.ProtocolExtensionContainerSecurityIndicationExtIEs{
			List: []ie.SecurityIndicationExtIEs{{
				Id:                                  &ie.ProtocolExtensionID{Value: 151},
				Criticality:                         &ie.Criticality{Value: ie.CriticalityPresentIgnore},
				MaximumIntegrityProtectedDataRateDL: &ie.MaximumIntegrityProtectedDataRate{Value: d.enum(2)},
			}},
		}
	}
	return ours, theirs
}

func (d ngapDraw) result() (session.SecurityResult, *ie.SecurityResult) {
	integrity, confidentiality := d.enum(2), d.enum(2)
	ours := session.SecurityResult{
		Reported:        true,
		Integrity:       integrity == ie.IntegrityProtectionResultPresentPerformed,
		Confidentiality: confidentiality == ie.ConfidentialityProtectionResultPresentPerformed,
	}
	return ours, &ie.SecurityResult{
		IntegrityProtectionResult:       &ie.IntegrityProtectionResult{Value: integrity},
		ConfidentialityProtectionResult: &ie.ConfidentialityProtectionResult{Value: confidentiality},
	}
}

// rate draws a rate of any length in octets.
func (d ngapDraw) rate(lo, hi session.BitRate) (session.BitRate, *ie.BitRate) {
	v := max(int64(lo), d.number(0, int64(hi))>>(8*d.number(0, 5)))
	return session.BitRate(v), &ie.BitRate{Value: v}
}

func (d ngapDraw) flow(qfi *ie.QosFlowIdentifier) (session.Flow, ie.QosFlowSetupRequestItem) {
	priority, capability, vulnerability := d.number(1, 15), d.enum(2), d.enum(2)
	ours := session.Flow{QFI: session.QFI(qfi.Value), ARP: session.ARP{
		Priority:    uint8(priority),
		MayPreempt:  capability == ie.PreEmptionCapabilityPresentMayTriggerPreEmption,
		Preemptable: vulnerability == ie.PreEmptionVulnerabilityPresentPreEmptable,
	}}
	qos := &ie.QosFlowLevelQosParameters{AllocationAndRetentionPriority: &ie.AllocationAndRetentionPriority{
		PriorityLevelARP:        &ie.PriorityLevelARP{Value: priority},
		PreEmptionCapability:    &ie.PreEmptionCapability{Value: capability},
		PreEmptionVulnerability: &ie.PreEmptionVulnerability{Value: vulnerability},
	}}
	if d.maybe() {
		ours.GBR, qos.GBRQosInformation = d.gbr()
	}
	if d.maybe() {
		qos.QosCharacteristics = &ie.QosCharacteristics{Choice: d.dynamic(&ours)}
	} else {
		qos.QosCharacteristics = &ie.QosCharacteristics{Choice: d.nonDynamic(&ours)}
	}
	if d.extra() {
		qos.ReflectiveQosAttribute = &ie.ReflectiveQosAttribute{}
	}
	if d.extra() {
		qos.AdditionalQosFlowInformation = &ie.AdditionalQosFlowInformation{}
	}
	theirs := ie.QosFlowSetupRequestItem{QosFlowIdentifier: qfi, QosFlowLevelQosParameters: qos}
	if d.maybe() {
		theirs.ERABID = &ie.ERABID{Value: d.number(1, 15)}
		ours.EBI = uint8(theirs.ERABID.Value)
	}
	return ours, theirs
}

func (d ngapDraw) gbr() (ours session.GBR, theirs *ie.GBRQosInformation) {
	theirs = &ie.GBRQosInformation{}
	ours.Maximum.Downlink, theirs.MaximumFlowBitRateDL = d.rate(1, session.MaxBitRate)
	ours.Maximum.Uplink, theirs.MaximumFlowBitRateUL = d.rate(0, session.MaxBitRate)
	ours.Guaranteed.Downlink, theirs.GuaranteedFlowBitRateDL = d.rate(0, ours.Maximum.Downlink)
	ours.Guaranteed.Uplink, theirs.GuaranteedFlowBitRateUL = d.rate(0, ours.Maximum.Uplink)
	if ours.Notify = d.maybe(); ours.Notify {
		theirs.NotificationControl = &ie.NotificationControl{}
	}
	if d.extra() {
		theirs.MaximumPacketLossRateDL = &ie.PacketLossRate{Value: d.number(0, 1000)}
	}
	if d.extra() {
		theirs.MaximumPacketLossRateUL = &ie.PacketLossRate{Value: d.number(0, 1000)}
	}
	return ours, theirs
}

func (d ngapDraw) nonDynamic(ours *session.Flow) *ie.NonDynamic5QIDescriptor {
	theirs := &ie.NonDynamic5QIDescriptor{FiveQI: &ie.FiveQI{Value: d.number(1, 255)}}
	ours.FiveQI = session.FiveQI(theirs.FiveQI.Value)
	if d.number(0, 1) == 1 {
		theirs.PriorityLevelQos = &ie.PriorityLevelQos{Value: d.number(1, 127)}
		ours.Priority = uint8(theirs.PriorityLevelQos.Value)
	}
	if d.extra() {
		theirs.AveragingWindow = &ie.AveragingWindow{Value: d.number(0, 4095)}
	}
	if d.extra() { // Release 16 extends the range
		theirs.MaximumDataBurstVolume = &ie.MaximumDataBurstVolume{Value: d.number(0, 2_000_000)}
	}
	return theirs
}

func (d ngapDraw) dynamic(ours *session.Flow) *ie.Dynamic5QIDescriptor {
	priority, budget, scalar, exponent := d.number(1, 127), d.number(0, 1023), d.number(0, 9), d.number(0, 9)
	ours.Dynamic = session.Characteristics{Priority: uint8(priority), DelayBudget: uint16(budget),
		ErrorScalar: uint8(scalar), ErrorExponent: uint8(exponent), DelayCritical: d.maybe()}
	theirs := &ie.Dynamic5QIDescriptor{
		PriorityLevelQos:  &ie.PriorityLevelQos{Value: priority},
		PacketDelayBudget: &ie.PacketDelayBudget{Value: budget},
		PacketErrorRate:   &ie.PacketErrorRate{PERScalar: &scalar, PERExponent: &exponent},
	}
	if d.maybe() {
		theirs.FiveQI = &ie.FiveQI{Value: d.number(1, 255)}
		ours.FiveQI = session.FiveQI(theirs.FiveQI.Value)
	}
	if ours.Dynamic.DelayCritical {
		theirs.DelayCritical = &ie.DelayCritical{Value: ie.DelayCriticalPresentDelayCritical}
	} else if ours.IsGBR() {
		theirs.DelayCritical = &ie.DelayCritical{Value: ie.DelayCriticalPresentNonDelayCritical}
	}
	if ours.IsGBR() || d.maybe() {
		theirs.AveragingWindow = &ie.AveragingWindow{Value: d.number(1, 4095)}
		ours.Dynamic.AveragingWindow = uint16(theirs.AveragingWindow.Value)
	}
	if d.maybe() {
		theirs.MaximumDataBurstVolume = &ie.MaximumDataBurstVolume{Value: d.number(1, 4095)}
		ours.Dynamic.MaxBurst = uint16(theirs.MaximumDataBurstVolume.Value)
	}
	return theirs
}

func (d ngapDraw) diagnostics() *ie.CriticalityDiagnostics {
	if !d.extra() {
		return nil
	}
	c := &ie.CriticalityDiagnostics{}
	if d.maybe() {
		c.ProcedureCode = &ie.ProcedureCode{Value: d.number(0, 255)}
	}
	if d.maybe() {
		c.TriggeringMessage = &ie.TriggeringMessage{Value: d.enum(3)}
	}
	if d.maybe() {
		c.ProcedureCriticality = &ie.Criticality{Value: d.enum(3)}
	}
	if d.maybe() {
		c.IEsCriticalityDiagnostics = &ie.CriticalityDiagnosticsIEList{
			List: slices.Repeat([]ie.CriticalityDiagnosticsIEItem{{
				IECriticality: &ie.Criticality{Value: d.enum(3)},
				IEID:          &ie.ProtocolIEID{Value: d.number(0, 65535)},
				TypeOfError:   &ie.TypeOfError{Value: d.enum(2)},
			}}, int(d.number(1, 256))),
		}
	}
	return c
}
