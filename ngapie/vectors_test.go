package ngapie_test

import (
	"encoding/hex"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
)

type capturedTunnel struct {
	IPv4, IPv6 netip.Addr
	TEID       uint32
}

// captured is what tshark decodes from a transfer.
type captured struct {
	capturedTunnel
	Forwarding capturedTunnel
	Additional []capturedTunnel `json:"additional_tunnels"`
	QFIs       []session.QFI
	Downlink   uint64       `json:"ambr_dl"`
	Uplink     uint64       `json:"ambr_ul"`
	Type       session.Type `json:"session_type"`
	Flows      []struct {
		QFI           session.QFI
		FiveQI        session.FiveQI `json:"five_qi"`
		Priority      uint8          `json:"arp_priority"`
		Capability    int            `json:"preempt_cap"`
		Vulnerability int            `json:"preempt_vuln"`
		EBI           uint8          `json:"erab_id"`
	}
	Group           string `json:"cause_group"`
	Value           uint8  `json:"cause_value"`
	Integrity       string `json:"integrity_protection"`
	Confidentiality string `json:"confidentiality_protection"`
}

func (c captured) transfer(t *testing.T, kind string) transfer {
	groups := []string{"", "radioNetwork", "transport", "nas", "protocol", "misc"}
	cause := session.NGAPGroup(slices.Index(groups, c.Group)).Cause(c.Value)
	protections := []string{"", "required", "preferred", "not-needed"}
	security := session.Security{
		Integrity:       session.Protection(slices.Index(protections, c.Integrity)),
		Confidentiality: session.Protection(slices.Index(protections, c.Confidentiality)),
	}
	tunnel, flows := session.Tunnel(c.capturedTunnel), qfis(c.QFIs...)
	switch strings.TrimSuffix(strings.TrimPrefix(kind, "PDUSessionResource"), "Transfer") {
	case "SetupRequest":
		request := ngapie.SetupRequest{Tunnel: tunnel, Type: c.Type, Security: security}
		request.AMBR = session.Rates{Downlink: session.BitRate(c.Downlink), Uplink: session.BitRate(c.Uplink)}
		for _, a := range c.Additional {
			request.Additional = append(request.Additional, session.Tunnel(a))
		}
		for _, f := range c.Flows {
			arp := session.ARP{Priority: f.Priority, MayPreempt: f.Capability == 1,
				Preemptable: f.Vulnerability == 1}
			request.Flows = append(request.Flows, session.Flow{QFI: f.QFI, FiveQI: f.FiveQI, ARP: arp, EBI: f.EBI})
		}
		return request
	case "SetupResponse":
		return ngapie.SetupResponse{Tunnel: tunnel, Flows: flows}
	case "SetupUnsuccessful":
		return ngapie.SetupFailure{Cause: cause}
	case "ReleaseCommand":
		return ngapie.ReleaseCommand{Cause: cause}
	case "ReleaseResponse":
		return ngapie.ReleaseResponse{}
	case "PathSwitchRequest":
		return ngapie.PathSwitchRequest{Tunnel: tunnel, Flows: flows}
	case "PathSwitchRequestAcknowledge":
		return ngapie.PathSwitchAcknowledge{Tunnel: tunnel, Security: security}
	case "HandoverRequestAcknowledge":
		return ngapie.HandoverAcknowledge{Tunnel: tunnel, Flows: flows, Forwarding: session.Tunnel(c.Forwarding)}
	}
	t.Fatalf("no transfer for the kind %s", kind)
	return nil
}

func TestCapturedTransfers(t *testing.T) {
	vectors := testenv.Vectors[struct {
		Kind, Hex string
		Want      captured
	}](t, "ngap.jsonl")
	require.NotEmpty(t, vectors)
	for _, v := range vectors {
		t.Run(v.Kind, func(t *testing.T) {
			want := v.Want.transfer(t, v.Kind)
			got, err := parseLike(want, unhex(v.Hex))
			if v.Want.TEID != 0 && !v.Want.IPv4.IsValid() && !v.Want.IPv6.IsValid() {
				require.ErrorIs(t, err, session.ErrInvalid)
				require.ErrorContains(t, err, "want an address of 32, 128 or 160 bits")
				return
			}
			require.NoError(t, err)
			require.Equal(t, want, got)
			data, err := want.AppendBinary(nil)
			require.NoError(t, err)
			// One captured SMF marks its additional tunnels (IE 126) "ignore". TS 38.413 9.3.4.1 has "reject".
			require.Equal(t, strings.Replace(v.Hex, "007e400a", "007e000a", 1), hex.EncodeToString(data))
			requireTruncationsRefused(t, want, data)
		})
	}
}
