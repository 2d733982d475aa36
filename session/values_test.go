package session_test

import (
	"encoding/json"
	"net/netip"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
)

// TS 23.003 28.4.2: FFFFFF is no SD, 000000 is a real one, and no SD is not a wildcard.
func TestSliceDifferentiator(t *testing.T) {
	assert.True(t, slice("1") == must(session.NewSNSSAI(1, session.NoSD)))
	assert.False(t, slice("1") == slice("1-000000"))
	assert.False(t, slice("0-000000").IsZero())
	assert.EqualValues(t, 200, slice("200").SST())
	for s, want := range map[session.SNSSAI]bool{{}: false, slice("1-FFFFFF"): false, slice("1-000000"): true} {
		_, has := s.SD()
		assert.Equal(t, want, has)
	}
	sd, _ := slice("1-0A0B0C").SD()
	assert.EqualValues(t, 0x0A0B0C, sd)
	_, err := session.NewSNSSAI(1, 1<<24)
	invalid(t, err, "SD")
}

// TS 23.501 5.7.2.2.
func TestARPOutranks(t *testing.T) {
	order := []uint8{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 0}
	for i, a := range order {
		for j, b := range order {
			assert.Equal(t, i < j, session.ARP{Priority: a}.Outranks(session.ARP{Priority: b}), "%d, %d", a, b)
		}
	}
}

// TS 23.501 5.10.3.
func TestSecurityMetBy(t *testing.T) {
	for integrity := range session.ProtectionNotNeeded + 1 {
		for confidentiality := range session.ProtectionNotNeeded + 1 {
			for _, s := range switches(3) {
				missing := integrity == session.ProtectionRequired && !s[1] ||
					confidentiality == session.ProtectionRequired && !s[2]
				assert.Equal(t, !s[0] || !missing,
					session.Security{Integrity: integrity, Confidentiality: confidentiality}.
						MetBy(session.SecurityResult{Reported: s[0], Integrity: s[1], Confidentiality: s[2]}))
			}
		}
	}
}

func TestTunnelMatches(t *testing.T) {
	var mine, theirs session.Tunnel
	require.NoError(t, mine.UnmarshalText([]byte("192.0.2.1,2001:db8::1/1")))
	for text, want := range map[string]bool{"192.0.2.1/1": true, "2001:db8::1/1": true, "192.0.2.1/2": false, "::2/1": false} {
		require.NoError(t, theirs.UnmarshalText([]byte(text)))
		assert.Equal(t, want, mine.Matches(theirs), text)
	}
	assert.False(t, session.Tunnel{}.Matches(session.Tunnel{}))
}

// TS 38.413 9.3.1.2.
func TestNGAPCauseParts(t *testing.T) {
	assert.Equal(t, session.NGAPUserInactivity, session.GroupRadioNetwork.Cause(20))
	assert.Equal(t, session.GroupMisc, session.NGAPNoUserPlaneResources.Group())
	assert.EqualValues(t, 1, session.NGAPNoUserPlaneResources.Value())
}

func TestAbsentNFID(t *testing.T) {
	assert.True(t, session.NFID{}.IsZero())
	assert.False(t, session.NFID{15: 1}.IsZero())
}

func TestStatus(t *testing.T) {
	for status, want := range map[session.Status]bool{0: false, 199: false, 200: true, 299: true, 300: false} {
		assert.Equal(t, want, status.OK())
	}
	assert.Zero(t, session.Problem(0).Status())
}

type validator interface{ Validate() error }

func flow(change func(*session.Flow)) session.Flow {
	f := session.Flow{ // each field at its upper bound
		QFI: 63, EBI: 15, ARP: session.ARP{Priority: 15},
		Dynamic: session.Characteristics{
			Priority: 127, DelayBudget: 1023, ErrorScalar: 9, ErrorExponent: 9, AveragingWindow: 4095, MaxBurst: 4095,
		},
		GBR: session.GBR{Maximum: session.Rates{Downlink: session.MaxBitRate, Uplink: 1},
			Guaranteed: session.Rates{Uplink: 1}},
	}
	change(&f)
	return f
}

func changed(change func(*session.Session)) session.Session {
	s := validSession()
	change(&s)
	return s
}

func TestValidationBoundaries(t *testing.T) {
	plmn, addr := must(session.ParsePLMN("001-01")), netip.MustParseAddr
	for _, v := range []validator{
		flow(func(*session.Flow) {}), validSession(), session.PPI{Value: 7, Set: true}, session.Security{},
		session.Status(0), session.Status(100), session.Status(599), session.TransferResult{}, session.NGAPCause(0),
		session.Area{{PLMN: plmn, TAC: 0xFFFFFF}}, session.Tunnel{IPv6: addr("::1")}, session.DSCP(63),
		session.Location{}, session.Location{TAI: session.TAI{PLMN: plmn}, Cell: 1<<36 - 1},
		session.SecurityResult{}, session.SecurityResult{Reported: true, Integrity: true},
	} {
		assert.NoError(t, v.Validate(), "%#v", v)
	}
	for want, v := range map[string]validator{
		`QFI "0"`:                flow(func(f *session.Flow) { f.QFI = 0 }),
		`QFI "64"`:               flow(func(f *session.Flow) { f.QFI++ }),
		`EBI "16"`:               flow(func(f *session.Flow) { f.EBI++ }),
		`5QI "0"`:                flow(func(f *session.Flow) { f.Dynamic = session.Characteristics{} }),
		`level "16"`:             flow(func(f *session.Flow) { f.ARP.Priority++ }),
		`level "128"`:            flow(func(f *session.Flow) { f.Dynamic.Priority++ }),
		`budget "1024"`:          flow(func(f *session.Flow) { f.Dynamic.DelayBudget++ }),
		`QoS priority level "5"`: flow(func(f *session.Flow) { f.Priority = 5 }),
		`scalar "10"`:            flow(func(f *session.Flow) { f.Dynamic.ErrorScalar++ }),
		`exponent "10"`:          flow(func(f *session.Flow) { f.Dynamic.ErrorExponent++ }),
		`window "4096"`:          flow(func(f *session.Flow) { f.Dynamic.AveragingWindow++ }),
		`burst "4096"`:           flow(func(f *session.Flow) { f.Dynamic.MaxBurst++ }),
		"guaranteed bit rate":    flow(func(f *session.Flow) { f.GBR.Guaranteed.Uplink++ }),
		"maximum flow":           flow(func(f *session.Flow) { f.GBR.Maximum.Downlink++ }),
		`DNN "*"`:                changed(func(s *session.Session) { s.DNN = dnn("*") }),
		`SSC mode "4"`:           changed(func(s *session.Session) { s.SSCMode = 4 }),
		"AMBR: uplink":           changed(func(s *session.Session) { s.AMBR.Uplink = session.MaxBitRate + 1 }),
		"upIntegr":               changed(func(s *session.Session) { s.Security.FullRate = true }),
		"flow 1:9:0":             changed(func(s *session.Session) { s.Flows[0].ARP.Priority = 0 }),
		"its own":                changed(func(s *session.Session) { s.Flows = append(s.Flows, s.Flows[0]) }),
		`PPI "8"`:                session.PPI{Value: 8, Set: true},
		`DSCP "64"`:              session.DSCP(64),
		"Location.Cell":          session.Location{TAI: session.TAI{PLMN: plmn}, Cell: 1 << 36},
		"Location: invalid TAI":  session.Location{Cell: 1},
		"Reported":               session.SecurityResult{Integrity: true},
		`status "99"`:            session.Status(99),
		`status "600"`:           session.TransferResult{Status: 600},
		"retryAfter":             session.TransferResult{RetryAfter: -1},
		"maxWaitingTime":         session.TransferResult{MaxWait: -1},
		"highestPrioArp":         session.TransferResult{HighestARP: session.ARP{Priority: 16}},
		`group "6"`:              session.NGAPGroup(6).Cause(0),
		"TAI":                    session.Area{{PLMN: plmn, TAC: 1 << 24}},
		"or an IPv6":             session.Tunnel{TEID: 1},
		"tunnel IPv4":            session.Tunnel{IPv4: addr("::1")},
		"tunnel IPv6":            session.Tunnel{IPv6: addr("192.0.2.1")},
	} {
		invalid(t, v.Validate(), want)
	}
}

func TestSessionSurvivesJSON(t *testing.T) {
	want := changed(func(s *session.Session) { s.Flows = append(s.Flows, flow(func(*session.Flow) {})) })
	var got session.Session
	require.NoError(t, json.Unmarshal(must(json.Marshal(want)), &got))
	assert.Equal(t, want, got)
}
