package upcnx

import (
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// Conn is the user-plane connection of one PDU session on one access. It is a small value, and
// copying it forks it. It is not safe for concurrent use. The zero Conn refuses every event: get one
// from [New] or [Restore].
type Conn struct {
	// What these point to is never changed in place, so copies share it.
	cfg     *Config
	ctx     *Context
	serving *Serving
	errands *signalling // N1 messages and procedures; nil for most connections

	upf      upf       // what the UPF has been told
	request  request   // the AMF's request that waits for the UPF
	attempt  attempt   // what is being waited for from the AMF or the AN
	hold     hold      // why downlink data wakes nobody for now
	block    block     // which transfers the AMF does not want for now
	handover handover  // an N2 handover under way
	command  n2Release // the N2 release command under way
	left     [2]bool   // by access: the AN may hold resources there, and the command that releases them names it

	tokens session.Token     // the last one issued
	stale  session.NGAPCause // when set, the AN may hold resources that it must release for this cause
	data   data              // what waits at the UPF
	an     tunnel            // where the downlink belongs
	moveTo session.Access    // the access of the tunnel that is being set up, when the AMF has named it

	state  State
	ladn   whereabouts
	doubts uint8 // how many transfers in a row have had a 404 that proves nothing

	connected    bool // the UE was, when it was last heard of
	establishing bool // the setup request under way carries the establishment's accept
	managed      bool // the host runs the session's procedures through the connection
	closing      bool // the release procedure runs, and the N4 session is gone
	released     bool
}

// New returns the connection of a session that has no AN tunnel, and whose UPF treats the downlink as
// the N3 profile says. For a session that is being established, step it with [Establish].
func New(cfg *Config, ctx Context, serving Serving) (Conn, error) {
	if err := check.First(check.In("Config", cfg.Validate()), ctx.Validate(), serving.validate()); err != nil {
		return Conn{}, check.In("upcnx", err)
	}
	c := Conn{cfg: orDefault(cfg), ctx: ctx.clone(), serving: &serving}
	c.want(&c.upf.sent)
	c.state = c.derive()
	return c, nil
}

var defaults Config

func orDefault(cfg *Config) *Config {
	if cfg == nil {
		return &defaults
	}
	return cfg
}

// State returns the state of the connection.
func (c *Conn) State() State { return c.state }

// Released reports whether the session has ended.
func (c *Conn) Released() bool { return c.released }

// ending reports whether the session has ended, or its release procedure runs.
func (c *Conn) ending() bool { return c.released || c.closing }

// Context returns the session's present attributes, read-only. The connection itself changes the
// access, the flows, the AMBR and N9.
func (c *Conn) Context() *Context { return c.ctx }

// Serving returns the AMF, the PLMN and the location that were last reported.
func (c *Conn) Serving() Serving {
	if c.serving == nil {
		return Serving{}
	}
	return *c.serving
}

// Tunnel returns the AN's end of the N3 tunnel, which is zero when there is none.
func (c *Conn) Tunnel() session.Tunnel { return c.an.unpack() }

// Deadline returns when the connection next needs a [Tick], if it does. Any step can change it.
func (c *Conn) Deadline() (time.Time, bool) { return c.deadline().Time() }

func (c *Conn) deadline() clock.Instant {
	first := clock.Earliest(c.upf.deadline, c.attempt.deadline, c.command.deadline, c.hold.until, c.block.until, c.handover.deadline)
	if c.errands != nil {
		return clock.Earliest(first, c.errands.deadline)
	}
	return first
}

// String returns the session and the state.
func (c Conn) String() string {
	switch {
	case c.ctx == nil:
		return "no connection"
	case c.released:
		return c.ctx.String() + " released"
	}
	return c.ctx.String() + " " + c.state.String()
}

func (c *Conn) newToken() session.Token {
	c.tokens = max(c.tokens+1, 1)
	return c.tokens
}

// edit returns a copy of the context that the connection now uses. Its slices are still shared.
func (c *Conn) edit() *Context {
	own := *c.ctx
	c.ctx = &own
	return c.ctx
}
