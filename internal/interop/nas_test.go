package interop

import (
	"flag"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/free5gc/nas"
	"github.com/free5gc/nas/nasMessage"
	"github.com/free5gc/nas/nasType"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/session"
)

// nasCheck runs a property from a fixed seed, unless -rapid.seed gives another.
func nasCheck(t *testing.T, name string, property func(*rapid.T)) {
	t.Run(name, func(t *testing.T) {
		if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
			require.NoError(t, seed.Set("24501"))
			defer func() { require.NoError(t, seed.Set("0")) }()
		}
		rapid.Check(t, property)
	})
}

func nasDecode(t *rapid.T, parts ...[]byte) *nas.Message {
	data, m := slices.Concat(parts...), nas.NewMessage()
	require.NoError(t, m.PlainNasDecode(&data))
	return m
}

// nasTail returns what free5gc writes for m after the mandatory part, head.
func nasTail(t *rapid.T, m *nas.Message, head []byte) []byte {
	data, err := m.PlainNasEncode()
	require.NoError(t, err)
	require.Equal(t, head, data[:len(head)])
	return data[len(head):]
}

// Each bitmap travels in a whole message. free5gc has a getter and a setter for each session's bit,
// which are called by name.
func TestNASBitmapsAgreeWithFree5GC(t *testing.T) {
	request := []byte{0x7E, 0x00, 0x4C, 0x10, 0x00, 0x07, 0xF4, 0x00, 0x40, 0x00, 0x00, 0x00, 0x01}
	accept := []byte{0x7E, 0x00, 0x4E}
	for _, row := range []struct {
		message, field string
		head           []byte
		iei            byte
	}{
		{"ServiceRequest", "UplinkDataStatus", request, 0x40},
		{"ServiceRequest", "PDUSessionStatus", request, 0x50},
		{"ServiceRequest", "AllowedPDUSessionStatus", request, 0x25},
		{"ServiceAccept", "PDUSessionStatus", accept, 0x50},
		{"ServiceAccept", "PDUSessionReactivationResult", accept, 0x26},
	} {
		nasCheck(t, row.message+"/"+row.field, func(t *rapid.T) {
			ids := rapid.SliceOf(rapid.Map(rapid.IntRange(1, 15), func(n int) session.ID { return session.ID(n) }))
			ours, theirs := ids.Draw(t, "ours"), ids.Draw(t, "theirs")

			m := nasDecode(t, row.head, session.SetOf(ours...).AppendBitmap([]byte{row.iei, 2}))
			bitmap := reflect.ValueOf(m.GmmMessage).Elem().FieldByName(row.message).Elem().FieldByName(row.field)
			for id := range session.MaxID + 1 {
				got := bitmap.MethodByName(fmt.Sprint("GetPSI", int(id))).Call(nil)[0].Uint()
				require.Equal(t, slices.Contains(ours, id), got == 1, "session %d", id)
			}

			// The peer may send spare octets, and set the spare bit.
			call := func(method string, v uint8) { bitmap.MethodByName(method).Call([]reflect.Value{reflect.ValueOf(v)}) }
			call("SetLen", rapid.Uint8Range(2, 32).Draw(t, "length"))
			call("SetPSI0", rapid.Uint8Max(1).Draw(t, "spare bit"))
			for _, id := range theirs {
				call(fmt.Sprint("SetPSI", int(id)), 1)
			}
			set, err := session.ParseBitmap(nasTail(t, m, row.head)[2:])
			require.NoError(t, err)
			require.Equal(t, session.SetOf(theirs...), set)
		})
	}
}

func TestNASAlwaysOnIndicationAgreesWithFree5GC(t *testing.T) {
	type indication = nasType.AlwaysonPDUSessionIndication
	meaning := []alwayson.Indication{0: alwayson.NotAllowed, 1: alwayson.Required} // TS 24.501 9.11.4.3
	for name, row := range map[string]struct {
		head  []byte
		iei   uint8
		field func(*nas.Message) **indication
	}{
		"EstablishmentAccept": {
			[]byte{0x2E, 5, 1, 0xC2, 0x11, 0, 9, 1, 0, 6, 0x31, 0x31, 1, 1, 0xFF, 1, 6, 6, 0, 1, 6, 0, 1},
			nasMessage.PDUSessionEstablishmentAcceptAlwaysonPDUSessionIndicationType,
			func(m *nas.Message) **indication {
				return &m.PDUSessionEstablishmentAccept.AlwaysonPDUSessionIndication
			},
		},
		"ModificationCommand": {
			[]byte{0x2E, 5, 0, 0xCB},
			nasMessage.PDUSessionModificationCommandAlwaysonPDUSessionIndicationType,
			func(m *nas.Message) **indication {
				return &m.PDUSessionModificationCommand.AlwaysonPDUSessionIndication
			},
		},
	} {
		nasCheck(t, name, func(t *rapid.T) {
			ours := alwayson.AtEstablishment(rapid.Bool().Draw(t, "requested"), rapid.Bool().Draw(t, "enabled"))
			m, read := nasDecode(t, row.head, nasOctet(ours.Octet())), alwayson.Absent
			if ie := *row.field(m); ie != nil {
				read = meaning[ie.GetAPSI()]
			}
			require.Equal(t, ours, read)

			value, ie := rapid.Uint8Max(1).Draw(t, "theirs"), nasType.NewAlwaysonPDUSessionIndication(row.iei)
			ie.SetAPSI(value)
			*row.field(m) = ie
			got, err := alwayson.ParseIndication(nasTail(t, m, row.head)[0])
			require.NoError(t, err)
			require.Equal(t, meaning[value], got)
		})
	}
}

func TestNASAlwaysOnRequestAgreesWithFree5GC(t *testing.T) {
	type request = nasType.AlwaysonPDUSessionRequested
	meaning := []alwayson.Request{0: alwayson.NotRequested, 1: alwayson.Requested} // TS 24.501 9.11.4.4
	for name, row := range map[string]struct {
		head  []byte
		iei   uint8
		field func(*nas.Message) **request
	}{
		"EstablishmentRequest": {
			[]byte{0x2E, 5, 1, 0xC1, 0xFF, 0xFF},
			nasMessage.PDUSessionEstablishmentRequestAlwaysonPDUSessionRequestedType,
			func(m *nas.Message) **request { return &m.PDUSessionEstablishmentRequest.AlwaysonPDUSessionRequested },
		},
		"ModificationRequest": {
			[]byte{0x2E, 5, 1, 0xC9},
			nasMessage.PDUSessionModificationRequestAlwaysonPDUSessionRequestedType,
			func(m *nas.Message) **request { return &m.PDUSessionModificationRequest.AlwaysonPDUSessionRequested },
		},
	} {
		nasCheck(t, name, func(t *rapid.T) {
			ours := rapid.SampledFrom(append(slices.Clone(meaning), alwayson.NoRequest)).Draw(t, "ours")
			m, read := nasDecode(t, row.head, nasOctet(ours.Octet())), alwayson.NoRequest
			if ie := *row.field(m); ie != nil {
				read = meaning[ie.GetAPSR()]
			}
			require.Equal(t, ours, read)

			value, ie := rapid.Uint8Max(1).Draw(t, "theirs"), nasType.NewAlwaysonPDUSessionRequested(row.iei)
			ie.SetAPSR(value)
			*row.field(m) = ie
			got, err := alwayson.ParseRequest(nasTail(t, m, row.head)[0])
			require.NoError(t, err)
			require.Equal(t, meaning[value], got)
		})
	}
}

func nasOctet(octet byte, present bool) []byte {
	if !present {
		return nil
	}
	return []byte{octet}
}
