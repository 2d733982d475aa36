package session

import (
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
)

// NFID is the instance ID of a network function, a UUID. The zero NFID is absent.
type NFID [16]byte

// ParseNFID reads a UUID in its usual form, in any letter case.
func ParseNFID(s string) (NFID, error) {
	var id NFID
	raw, err := hex.DecodeString(strings.ReplaceAll(s, "-", ""))
	copy(id[:], raw)
	if err != nil || !strings.EqualFold(id.String(), s) {
		return NFID{}, check.Invalid("NF instance ID", s, "a UUID")
	}
	return id, nil
}

// IsZero reports whether the ID is absent.
func (id NFID) IsZero() bool { return id == NFID{} }

// String returns the UUID in its usual form.
func (id NFID) String() string {
	return fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
}

// MarshalText returns the same form as String.
func (id NFID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText reads what ParseNFID reads. The empty text is the absent ID.
func (id *NFID) UnmarshalText(text []byte) error { return unmarshal(id, text, ParseNFID) }
