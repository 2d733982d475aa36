package upcnx

import "github.com/pdusm/pdusm/internal/base/enum"

// Treatment is what the UPF does with downlink packets.
type Treatment uint8

// The treatments.
const (
	BufferNotify Treatment = iota // keep them, and report the first of each flow
	Buffer                        // keep them
	Drop                          // discard them
	Forward                       // send them to the AN's tunnel
)

var treatmentNames = enum.New[Treatment]("treatment", []string{
	BufferNotify: "buffer+notify", Buffer: "buffer", Drop: "drop", Forward: "forward",
})

// String returns "buffer+notify", "buffer", "drop" or "forward".
func (t Treatment) String() string { return treatmentNames.String(t) }

// MarshalText returns the same name as String.
func (t Treatment) MarshalText() ([]byte, error) { return treatmentNames.Marshal(t) }

// UnmarshalText reads a name, in any letter case.
func (t *Treatment) UnmarshalText(text []byte) error { return treatmentNames.Unmarshal(t, text) }
