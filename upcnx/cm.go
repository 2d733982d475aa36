package upcnx

import "github.com/pdusm/pdusm/internal/base/enum"

// CM is the UE's connection management status on the session's access, as far as the SMF can tell. The AMF
// says nothing when a UE comes or goes without this session, so it is the last that was heard.
type CM uint8

// The statuses.
const (
	CMIdle         CM = iota // the AN has released the UE, or the AMF has had to page it
	CMConnected              // the UE has asked for the session, or the AMF has passed a transfer on
	CMNotReachable           // the AMF could not reach it, and the wait that followed is not over
)

var cmNames = enum.New[CM]("CM status", []string{CMIdle: "idle", CMConnected: "connected", CMNotReachable: "not-reachable"})

// String returns the status in words.
func (m CM) String() string { return cmNames.String(m) }

// MarshalText returns the same name as String.
func (m CM) MarshalText() ([]byte, error) { return cmNames.Marshal(m) }

// UnmarshalText reads a name, in any letter case.
func (m *CM) UnmarshalText(text []byte) error { return cmNames.Unmarshal(m, text) }

// CM returns the UE's status as the SMF knows it.
func (c *Conn) CM() CM {
	if c.muting.isUEOutOfReach() {
		return CMNotReachable
	}
	return c.lastCM
}
