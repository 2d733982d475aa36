package paging

import (
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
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
	return check.First(p.EDRX.validate(), check.Duration("PeriodicUpdate", p.PeriodicUpdate),
		p.Restriction.validate(), check.Range("MaxActive", p.MaxActive, 0, 2))
}

func (e EDRX) validate() error {
	hasWindow := e.Window > 0 && e.Window <= e.Cycle
	needsNoWindow := e.Window == 0 && e.Cycle <= longestWithoutWindow
	hasOffset := e.Offset >= 0 && e.Offset < e.Cycle
	if e == (EDRX{}) || (hasWindow || needsNoWindow) && hasOffset {
		return nil
	}
	return check.Invalid("EDRX", e, "a cycle that holds its window and its offset")
}

func (r Restriction) validate() error {
	if restrictionNames.Has(r) {
		return nil
	}
	return check.Invalid("Restriction", uint8(r), "one of this package's constants")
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
