package interop

import (
	"fmt"
	"net/netip"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// sbiDraw draws valid input for the builders of sbimsg, over the whole range of each field.
type sbiDraw struct{ *rapid.T }

func sbiIn[T ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~int64](d sbiDraw, lo, hi T) T {
	return T(rapid.Uint64Range(uint64(lo), uint64(hi)).Draw(d.T, "number"))
}

func sbiOneOf[T any](d sbiDraw, values ...T) T { return rapid.SampledFrom(values).Draw(d.T, "choice") }

// sbiMaybe returns v or its zero.
func sbiMaybe[T any](d sbiDraw, v T) (zero T) { return sbiOneOf(d, zero, v) }

func (d sbiDraw) flag() bool { return rapid.Bool().Draw(d.T, "flag") }

func (d sbiDraw) payload() []byte {
	return append(rapid.SliceOfN(rapid.Byte(), 1, 40).Draw(d.T, "payload"), sbiMaybe(d, "\r\n--pdusm-boundary--\r\n")...)
}

func (d sbiDraw) uri() string { return "http://nf.example/" + rapid.String().Draw(d.T, "path") }

func (d sbiDraw) nf() session.NFID {
	id := session.NFID(rapid.SliceOfN(rapid.Byte(), 16, 16).Draw(d.T, "nf"))
	id[6], id[8] = id[6]&0x0f|0x40, id[8]&0x3f|0x80 // version 4, as TS 29.571 5.3.2 has it
	return id
}

func (d sbiDraw) tai() session.TAI {
	plmn, err := session.ParsePLMN(rapid.StringMatching(`[0-9]{3}-[0-9]{2,3}`).Draw(d.T, "plmn"))
	require.NoError(d, err)
	return session.TAI{PLMN: plmn, TAC: sbiIn[uint32](d, 0, 1<<24-1)}
}

func (d sbiDraw) arp() session.ARP {
	return session.ARP{Priority: sbiIn[uint8](d, 1, 15), MayPreempt: d.flag(), Preemptable: d.flag()}
}

func (d sbiDraw) ngapCause() session.NGAPCause {
	return sbiMaybe(d, sbiIn(d, session.GroupRadioNetwork, session.GroupMisc).Cause(sbiIn[uint8](d, 0, 1)))
}

func (d sbiDraw) context() *upcnx.Context {
	slice, err := session.NewSNSSAI(sbiIn[uint8](d, 0, 255), sbiOneOf(d, session.NoSD, sbiIn[uint32](d, 0, 1<<24-1)))
	require.NoError(d, err)
	ctx := &upcnx.Context{
		Session: session.Session{
			ID: sbiIn(d, 1, session.MaxID), Access: sbiIn(d, session.Access3GPP, session.AccessNon3GPP),
			SNSSAI: slice, Type: sbiIn(d, session.IPv4, session.Ethernet), MultiAccess: d.flag(),
			Flows: []session.Flow{{QFI: sbiIn(d, 1, session.MaxQFI), FiveQI: 9, ARP: d.arp()}},
		},
		Uplink: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: sbiIn[uint32](d, 1, 1<<32-1)},
	}
	for range sbiIn[uint8](d, 0, 3) {
		ctx.Area = append(ctx.Area, d.tai())
	}
	return ctx
}

func (d sbiDraw) update() (paging.Update, sbimsg.UpdateParams) {
	u := paging.Update{
		Kind: sbiIn(d, paging.KindActivate, paging.KindForward), Access: sbiIn(d, 0, session.AccessNon3GPP),
		Cause: d.ngapCause(), MultiAccess: d.flag(), AccessCanChange: d.flag(), Unsure: d.flag(),
	}
	p := sbimsg.UpdateParams{
		N1: sbiMaybe(d, d.payload()), Presence: sbiIn(d, 0, session.PresenceUnknown),
		AMF: sbiMaybe(d, d.nf()), PLMN: sbiMaybe(d, d.tai().PLMN), StatusURI: sbiMaybe(d, d.uri()),
		GUAMI: sbiMaybe(d, sbimsg.GUAMI{PLMN: d.tai().PLMN, AMFID: sbiIn[uint32](d, 0, 1<<24-1)}),
		Location: sbiMaybe(d, session.Location{TAI: d.tai(), Cell: sbiMaybe(d, sbiIn[uint64](d, 1, 1<<36-1)),
			Time: sbiMaybe(d, time.Unix(0, sbiIn[int64](d, 1e9, 7e18)).UTC())}),
	}
	u.OverNon3GPP = d.flag()
	if d.flag() {
		p.EUTRA, p.Location.Cell = true, p.Location.Cell%(1<<28)
	}
	if d.flag() {
		p.Members = []byte(`{"pei":"imei-490154203237518"}`)
	}
	switch {
	case u.Kind == paging.KindAMFChange:
		p.AMF = d.nf()
	case u.Kind < paging.KindSetupResponse:
	case u.Kind != paging.KindForward:
		p.N2 = d.payload()
	case d.flag():
		p.Handover = sbiOneOf(d, 0, session.HoCompleted, session.HoCancelled)
		p.TooLate = p.Handover == session.HoCompleted && d.flag()
	default:
		p.N2, p.N2Type = d.payload(), sbiIn(d, session.N2SetupRequest, session.N2Other-1)
		bits := sbiIn[uint8](d, 22, 32)
		p.Target = sbiMaybe(d, sbimsg.HandoverTarget{
			TAI: d.tai(), GNBBits: bits, GNB: uint32(sbiIn[uint64](d, 0, 1<<bits-1)), AMF: sbiMaybe(d, d.nf())})
	}
	return u, p
}

func (d sbiDraw) updateReply() upcnx.Reply {
	return upcnx.Reply{
		Status: sbiOneOf[session.Status](d, 200, 204, 400, 403, 404, 500, 504), Context: d.context(),
		State: sbiIn(d, 0, session.Activating), Handover: sbiIn(d, 0, session.HoCancelled),
		Cause: sbiIn(d, 0, session.N1SMError), NGAPCause: d.ngapCause(),
		N2: sbiOneOf(d, 0, session.N2SetupRequest, session.N2ReleaseCommand, session.N2PathSwitchAcknowledge,
			session.N2PathSwitchFailure, session.N2HandoverCommand, session.N2HandoverPreparationFailure,
			session.N2ModifyRequest, session.N2ModifyConfirm, session.N2ModifyIndicationFailure),
		Changes: &upcnx.Changes{Flows: d.context().Flows},
	}
}

func (d sbiDraw) transfer() (upcnx.Transfer, sbimsg.TransferParams) {
	a := upcnx.Transfer{
		Context: d.context(), N2: sbiOneOf(d, 0, session.N2SetupRequest, session.N2ModifyRequest, session.N2ReleaseCommand),
		Changes: &upcnx.Changes{Remove: 1 << 2}, Target: sbiIn(d, 0, session.AccessNon3GPP),
		Cause: d.ngapCause(), ARP: sbiMaybe(d, d.arp()), FiveQI: sbiIn[session.FiveQI](d, 0, 255),
		PPI:        sbiMaybe(d, session.PPI{Value: sbiIn[uint8](d, 0, 7), Set: true}),
		SkipIfIdle: d.flag(), ExtendedBuffering: d.flag(),
	}
	p := sbimsg.TransferParams{CallbackURI: sbiMaybe(d, d.uri()), SMF: sbiMaybe(d, d.nf())}
	if a.N2 == 0 || d.flag() {
		p.N1 = d.payload()
	}
	return a, p
}

func (d sbiDraw) transferResult() session.TransferResult {
	return session.TransferResult{
		Status: sbiOneOf[session.Status](d, 200, 202, 403, 404, 409, 503, 504),
		Cause:  sbiIn(d, session.TransferInitiated, session.AMFCongested), HighestARP: sbiMaybe(d, d.arp()),
		RetryAfter: sbiIn[time.Duration](d, 0, 1<<63-1), MaxWait: sbiIn[time.Duration](d, 0, 1<<63-1),
	}
}

// malformedUpdate returns a request in which one member has a value that it cannot have.
func (d sbiDraw) malformedUpdate() sbimsg.Message {
	member := sbiOneOf(d, "servingNfId", "anType", "upCnxState", "release", "n1SmMsg")
	body := sbiOneOf(d, `{`, `[]`, `{"n2SmInfoType":"PATH_SWITCH_REQ"}`, `{"hoState":"PREPARED"}`,
		fmt.Sprintf(`{%q:%d}`, member, sbiIn[uint32](d, 0, 1<<31)), fmt.Sprintf(`{"servingNfId":%q}`, d.uri()))
	return sbimsg.Message{Body: []byte(body)}
}
