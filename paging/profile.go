package paging

import (
	"slices"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/internal/base/enum"
	"github.com/pdusm/pdusm/session"
)

// Profile is what a UE has negotiated about being reached. The zero Profile is an ordinary UE.
type Profile struct {
	EDRX EDRX
	// PeriodicUpdate is T3512. A MICO UE is expected back that long after it went idle.
	PeriodicUpdate time.Duration

	// Exempt are the sessions that the paging restrictions RestrictAllButListed and RestrictAllButVoiceAndListed spare.
	Exempt      session.IDSet
	Restriction Restriction

	MICO             bool // TS 23.501 5.4.1.3
	VoicePagingCause bool // TS 23.501 5.38.3
	// HighPriority is a UE with an MPS or MCX subscription, which no service area restricts (TS 23.501
	// 5.3.4.1.1). One that asks for service with high priority access counts as such, too.
	HighPriority bool
	// NBIoT limits the sessions with a user plane on 3GPP access to MaxActive, 0 to 2 (TS 23.501 5.31.19).
	NBIoT     bool
	MaxActive uint8
}

// EDRX says when an idle UE listens for paging (TS 23.501 5.31.7.2). The zero EDRX means always.
type EDRX struct {
	Cycle  time.Duration
	Window time.Duration // the paging time window; a cycle of up to 10.24 s may have none, and is then left to the AN
	Offset time.Duration // a window opens this long after the start of 1970, and again with each Cycle
}

// longestWithoutWindow is from TS 23.501 5.31.7.2.1.
const longestWithoutWindow = 10240 * time.Millisecond

// Restriction is a paging restriction (TS 24.501 9.11.3.77).
type Restriction uint8

// The paging restrictions.
const (
	Unrestricted Restriction = iota
	RestrictAll
	RestrictAllButVoice
	RestrictAllButListed
	RestrictAllButVoiceAndListed
)

var restrictionNames = enum.New[Restriction]("paging restriction", []string{
	Unrestricted: "none", RestrictAll: "all", RestrictAllButVoice: "all-but-voice", RestrictAllButListed: "all-but-listed",
	RestrictAllButVoiceAndListed: "all-but-voice-and-listed",
})

// String returns the restriction in words.
func (r Restriction) String() string { return restrictionNames.String(r) }

// MarshalText returns the same name as String.
func (r Restriction) MarshalText() ([]byte, error) { return restrictionNames.Marshal(r) }

// UnmarshalText reads a name, in any letter case.
func (r *Restriction) UnmarshalText(text []byte) error { return restrictionNames.Unmarshal(r, text) }

// Validate refuses a field that is out of range.
func (p Profile) Validate() error {
	if e := p.EDRX; e != (EDRX{}) && (e.Window < 0 || e.Window == 0 && e.Cycle > longestWithoutWindow || e.Window > e.Cycle || e.Offset < 0 || e.Offset >= e.Cycle) {
		return check.Invalid("EDRX", e, "a cycle that holds its window and its offset")
	}
	return check.First(check.Duration("PeriodicUpdate", p.PeriodicUpdate),
		check.Range("Restriction", p.Restriction, Unrestricted, RestrictAllButVoiceAndListed),
		check.Range("MaxActive", p.MaxActive, 0, 2))
}

// restricts reports whether the UE has asked not to be paged for a session's traffic (TS 23.501 5.38.5).
func (p *Profile) restricts(id session.ID, isVoice bool) bool {
	switch p.Restriction {
	case RestrictAll:
		return true
	case RestrictAllButVoice:
		return !isVoice
	case RestrictAllButListed:
		return !p.Exempt.Has(id)
	case RestrictAllButVoiceAndListed:
		return !isVoice && !p.Exempt.Has(id)
	}
	return false
}

// wait returns how long it is until the UE listens, which is zero inside a window.
func (e EDRX) wait(now clock.Instant) time.Duration {
	if e.Window == 0 {
		return 0
	}
	into := time.Duration(now)%e.Cycle - e.Offset
	if into < 0 {
		into += e.Cycle
	}
	if into < e.Window {
		return 0
	}
	return e.Cycle - into
}

func (u *UE) emergency() bool {
	return slices.ContainsFunc(u.slots, func(p slot) bool { return p.Emergency })
}

// eDRX returns the cycle in force, which is none during an emergency session (TS 23.501 5.31.7.2.1).
func (u *UE) eDRX() EDRX {
	if u.mobility.profile.EDRX.Cycle == 0 || u.emergency() {
		return EDRX{}
	}
	return u.mobility.profile.EDRX
}

// untilPagingWindow returns how long it is until the UE would hear a page.
func (s *step) untilPagingWindow() time.Duration { return s.eDRX().wait(s.now) }

func (s *step) isDozing() bool { return s.untilPagingWindow() > 0 }

// suspendMICO ends MICO mode for an emergency session. Only a registration brings it back (TS 23.501 5.4.1.3).
func (s *step) suspendMICO() {
	if s.emergency() {
		s.mobility.endMICO()
	}
}
