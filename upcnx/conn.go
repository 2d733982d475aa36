package upcnx

import (
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// Conn is the user-plane connection of one PDU session on one access. It is a value, and copying it forks it.
// It is not safe for concurrent use. The zero Conn refuses every event: get one from [New] or [Restore].
type Conn struct {
	// What these point to is never changed in place, so copies share it.
	cfg     *Config
	ctx     *Context
	serving *Serving

	// The parts. Each answers one question, has a file part_*.go, and is changed by its own methods only.
	lifecycle      lifecycle      // Is the session being established, alive, being released or gone?
	an             anResources    // What do the ANs hold, and what must they release?
	n4             n4             // What has the UPF been told, and what is it still owed?
	deletion       n4Deletion     // Has the UPF confirmed the end of the N4 session?
	forwarding     forwarding     // Which tunnels for indirect forwarding does the UPF have, and until when?
	pending        pending        // Which request of the AMF waits for its reply?
	serviceRequest serviceRequest // Does data wait, and how far is the setup of the user plane?
	muting         muting         // Why does data wake nobody, and until when?
	subscription   subscription   // What is the AMF to report of a UE that is waited for?
	ladn           ladnPresence   // Is the UE in the service area of the LADN?
	amfBackoff     amfBackoff     // Which transfers does the AMF not want now?
	procedures     procedures     // Which N1 message, modification, release or move runs, and which wait?
	flowSync       flowSync       // Is the UE known to have the session's flows?
	anSync         anSync         // In what may the AN differ from the session?
	delivered      delivered      // Which N1 messages can still come back?

	state     State         // follows from the parts at the end of each step
	lastToken session.Token // the last one issued
	lastCM    CM            // idle or connected, when the UE was last heard of
	bare404s  uint8         // how many transfers in a row have had a 404 without a cause
}

// New returns the connection of a session that has no AN tunnel, and whose UPF treats the downlink as
// the N3 profile says. For a session that is being established, step it with [Establish].
func New(cfg *Config, ctx Context, serving Serving) (Conn, error) {
	if err := check.First(check.In("Config", cfg.Validate()), ctx.Validate(), serving.validate()); err != nil {
		return Conn{}, check.In("upcnx", err)
	}
	c := Conn{cfg: orDefault(cfg), ctx: ctx.clone(), serving: &serving}
	c.n4 = newN4(c.wantedDownlink())
	c.state = c.deriveState()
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
func (c *Conn) Released() bool { return c.lifecycle.isReleased() }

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
func (c *Conn) Tunnel() session.Tunnel { return c.an.tunnel }

// Split returns the AN's further tunnels, read-only, or nil.
func (c *Conn) Split() *session.Split { return c.an.split }

// Deadline returns when the connection next needs a [Tick], if it does. Any step can change it.
func (c *Conn) Deadline() (time.Time, bool) { return c.firstDeadline().Time() }

// String returns the session and the state.
func (c Conn) String() string {
	switch {
	case c.ctx == nil:
		return "no connection"
	case c.Released():
		return c.ctx.String() + " released"
	}
	return c.ctx.String() + " " + c.state.String()
}

// newToken returns the next token. None is zero, even once the numbers wrap around.
func (c *Conn) newToken() session.Token {
	c.lastToken = max(c.lastToken+1, 1)
	return c.lastToken
}

// editContext returns a copy of the context, which the connection now uses. Its slices are still shared.
func (c *Conn) editContext() *Context {
	own := *c.ctx
	c.ctx = &own
	return c.ctx
}
