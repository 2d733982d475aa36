package upfmodel

import (
	"fmt"
	"strings"
)

// Action is the first octet of an Apply Action (TS 29.244 8.2.26).
type Action uint8

// The flags of an Action that decide a packet's way.
const (
	DROP Action = 1 << iota
	FORW
	BUFF
	NOCP
)

// String returns the octet and its flags, as in "0x0c (BUFF NOCP)".
func (a Action) String() string {
	var flags []string
	for i, name := range [...]string{"DROP", "FORW", "BUFF", "NOCP", "DUPL", "IPMA", "IPMD", "DFRT"} {
		if a&(1<<i) != 0 {
			flags = append(flags, name)
		}
	}
	return fmt.Sprintf("%#02x (%s)", uint8(a), strings.Join(flags, " "))
}

// Interface is a Source Interface or a Destination Interface (TS 29.244 8.2.2, 8.2.24). Zero is absent, so each is one more
// than on the wire.
type Interface uint8

// The interfaces.
const (
	Access Interface = iota + 1
	Core
	N6LAN
	CPFunction
)

func (i Interface) String() string {
	if i > CPFunction {
		return fmt.Sprint("interface ", uint8(i)-1)
	}
	return [...]string{"none", "Access", "Core", "N6-LAN", "CP-function"}[i]
}
