package interop

import (
	"bytes"
	"encoding/hex"
	"net/netip"
	"testing"

	"github.com/free5gc/ngap/ie"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

// BenchmarkNGAPEncode writes a setup request transfer with one flow. Each side has its value built
// beforehand, and every result is compared with the same bytes.
func BenchmarkNGAPEncode(b *testing.B) {
	want, err := hex.DecodeString("000004" + "0082000a0c3b9aca00301dcd6500" + "008b000a01f0c00002010000002a" +
		"0086000100" + "0088000700010000091c00")
	require.NoError(b, err)

	b.Run("pdusm", func(b *testing.B) {
		request := ngapie.SetupRequest{
			AMBR:   session.Rates{Downlink: 1e9, Uplink: 5e8},
			Tunnel: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: 42},
			Type:   session.IPv4,
			Flows:  []session.Flow{{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}},
		}
		buf := make([]byte, 0, 128)
		b.ReportAllocs()
		for b.Loop() {
			if got, err := request.AppendBinary(buf); err != nil || !bytes.Equal(got, want) {
				b.Fatalf("got %x, %v", got, err)
			}
		}
	})

	b.Run("free5gc", func(b *testing.B) {
		flow := ie.QosFlowSetupRequestItem{
			QosFlowIdentifier: &ie.QosFlowIdentifier{Value: 1},
			QosFlowLevelQosParameters: &ie.QosFlowLevelQosParameters{
				QosCharacteristics: &ie.QosCharacteristics{
					Choice: &ie.NonDynamic5QIDescriptor{FiveQI: &ie.FiveQI{Value: 9}},
				},
				AllocationAndRetentionPriority: &ie.AllocationAndRetentionPriority{
					PriorityLevelARP:        &ie.PriorityLevelARP{Value: 8},
					PreEmptionCapability:    &ie.PreEmptionCapability{},
					PreEmptionVulnerability: &ie.PreEmptionVulnerability{},
				},
			},
		}
		request := ngapSetupRequest(
			ngapSetupIE{PDUSessionAggregateMaximumBitRate: &ie.PDUSessionAggregateMaximumBitRate{
				PDUSessionAggregateMaximumBitRateDL: &ie.BitRate{Value: 1e9},
				PDUSessionAggregateMaximumBitRateUL: &ie.BitRate{Value: 5e8},
			}},
			ngapSetupIE{ULNGUUPTNLInformation: ngapTunnel([]byte{192, 0, 2, 1}, []byte{0, 0, 0, 42})},
			ngapSetupIE{PDUSessionType: &ie.PDUSessionType{Value: ie.PDUSessionTypePresentIpv4}},
			ngapSetupIE{QosFlowSetupRequestList: &ie.QosFlowSetupRequestList{
				List: []ie.QosFlowSetupRequestItem{flow},
			}},
		)
		b.ReportAllocs()
		for b.Loop() {
			if got, err := ie.MarshalBinary(request); err != nil || !bytes.Equal(got, want) {
				b.Fatalf("got %x, %v", got, err)
			}
		}
	})
}

// BenchmarkNGAPDecode reads a setup response transfer with one flow, and checks its address, TEID and QFI.
func BenchmarkNGAPDecode(b *testing.B) {
	data, err := hex.DecodeString("0003e0c00002010000002a0001")
	require.NoError(b, err)

	b.Run("pdusm", func(b *testing.B) {
		address := netip.MustParseAddr("192.0.2.1")
		b.ReportAllocs()
		for b.Loop() {
			got, err := ngapie.ParseSetupResponse(data)
			if err != nil || got.Tunnel.IPv4 != address || got.Tunnel.TEID != 42 || !got.Flows.Has(1) {
				b.Fatalf("got %v, %v", got, err)
			}
		}
	})

	b.Run("free5gc", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			var got ie.PDUSessionResourceSetupResponseTransfer
			if err := ie.UnmarshalBinary(data, &got); err != nil {
				b.Fatal(err)
			}
			info := got.DLQosFlowPerTNLInformation
			tunnel, ok := info.UPTransportLayerInformation.Choice.(*ie.GTPTunnel)
			if !ok || !bytes.Equal(tunnel.TransportLayerAddress.Value.Bytes, []byte{192, 0, 2, 1}) ||
				!bytes.Equal(tunnel.GTPTEID.Value, []byte{0, 0, 0, 42}) ||
				info.AssociatedQosFlowList.List[0].QosFlowIdentifier.Value != 1 {
				b.Fatalf("got %+v", info)
			}
		}
	})
}
