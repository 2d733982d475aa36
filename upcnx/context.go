package upcnx

import (
	"cmp"
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/enum"
	"github.com/pdusm/pdusm/session"
)

// Context is what the SMF knows of a session once it is admitted and has a UPF. It holds all that an
// N2 setup request carries.
//
// A *Context that a connection hands out never changes, so an action may keep it. It is read-only.
type Context struct {
	session.Session
	// Uplink is the UPF's end of the N3 tunnel.
	Uplink session.Tunnel
	// FurtherUplinks are up to 3 further ends at the UPF, each for any flow. A setup request offers them, without which an AN
	// splits no session at its setup (TS 38.413 8.2.1.2). A further tunnel that has none of its own uses Uplink.
	FurtherUplinks []session.Tunnel
	// Area is where that UPF can serve the UE: the area of validity of a setup request. Without one the
	// AMF asks again after paging (TS 23.502 4.2.3.2 step 4).
	Area session.Area
	// N9 says whether an intermediate UPF stands between the AN and the anchor.
	N9 N9
}

// N9 says who controls the far end of a session's N9 tunnel.
type N9 uint8

// The kinds of N9 tunnel.
const (
	NoN9   N9 = iota // the anchor terminates N3
	OwnUPF           // an intermediate UPF of this SMF
	ISMF             // an I-SMF; this tunnel is always preserved (TS 23.501 5.6.8)
)

var n9Names = enum.New[N9]("N9", []string{NoN9: "none", OwnUPF: "own-upf", ISMF: "i-smf"})

// String returns the kind in words.
func (n N9) String() string { return n9Names.String(n) }

// Validate refuses a context with a missing or invalid attribute.
func (c *Context) Validate() error {
	if c.ControlPlaneOnly {
		return check.Invalid("ControlPlaneOnly", true, "a session that has a user plane")
	}
	for _, uplink := range c.FurtherUplinks {
		if err := uplink.Validate(); err != nil {
			return check.In("FurtherUplinks", err)
		}
	}
	return check.First(c.Session.Validate(), check.In("Uplink", c.Uplink.Validate()),
		check.Range("number of FurtherUplinks", len(c.FurtherUplinks), 0, len(session.Split{})),
		check.In("Area", c.Area.Validate()), check.Range("N9", c.N9, NoN9, ISMF))
}

func (c *Context) clone() *Context {
	own := *c
	own.Flows, own.Area, own.FurtherUplinks = slices.Clone(c.Flows), slices.Clone(c.Area), slices.Clone(c.FurtherUplinks)
	return &own
}

// flow returns the flow with the given QFI, or else the default flow.
func (c *Context) flow(qfi session.QFI) *session.Flow {
	for i := range c.Flows {
		if c.Flows[i].QFI == qfi {
			return &c.Flows[i]
		}
	}
	return c.defaultFlow()
}

// defaultFlow returns the flow of the default QoS rule.
func (c *Context) defaultFlow() *session.Flow { return &c.Flows[0] }

func (c *Context) gbrFlows() (set session.QFISet) {
	for i := range c.Flows {
		if c.Flows[i].IsGBR() {
			set = set.With(c.Flows[i].QFI)
		}
	}
	return set
}

func (c *Context) isIP() bool {
	return c.Type == session.IPv4 || c.Type == session.IPv6 || c.Type == session.IPv4v6
}

// Serving says who serves the UE, and where.
type Serving struct {
	AMF      session.NFID
	PLMN     session.PLMN
	Location session.Location
}

// updated returns s with the parts that news has.
func (s Serving) updated(news Serving) Serving {
	return Serving{cmp.Or(news.AMF, s.AMF), cmp.Or(news.PLMN, s.PLMN), cmp.Or(news.Location, s.Location)}
}

func (s *Serving) validate() error {
	if s.Location.TAI.IsZero() && s.Location.Time.IsZero() {
		return nil
	}
	return session.Location{TAI: s.Location.TAI, Time: s.Location.Time}.Validate()
}
