package ngapie

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/check"
	"github.com/pdusm/pdusm/internal/per"
	"github.com/pdusm/pdusm/session"
)

// indication is a Security Indication (TS 38.413 9.3.1.27).
type indication session.Security

func (i indication) String() string {
	s := fmt.Sprintf("integrity %v, confidentiality %v", i.Integrity, i.Confidentiality)
	if i.FullRate {
		s += ", full rate"
	}
	return s
}

// writeIndication writes nothing for the absent Security.
func writeIndication(w *per.Writer, s session.Security) {
	if s.IsZero() {
		return
	}
	// The rate is due wherever integrity may be protected.
	hasRate := s.Integrity != session.ProtectionNotNeeded || s.FullRate
	w.Sequence(hasRate, noExtensions)
	w.Enum(uint(s.Integrity-session.ProtectionRequired), 3)
	w.Enum(uint(s.Confidentiality-session.ProtectionRequired), 3)
	if hasRate {
		w.Enum(per.Index(s.FullRate), 2)
	}
}

func readIndication(r *per.Reader) session.Security {
	s := begin(r, "security indication", 2)
	security := session.Security{Integrity: readProtection(r), Confidentiality: readProtection(r)}
	security.FullRate = s.Next() && r.Enum(2) == 1
	end(r, s)
	return security
}

func readProtection(r *per.Reader) session.Protection {
	if v := r.Enum(3); v < 3 {
		return session.ProtectionRequired + session.Protection(v)
	}
	return 0
}

// result is a Security Result (TS 38.413 9.3.1.59).
type result session.SecurityResult

func (r result) String() string {
	return fmt.Sprintf("integrity %t, confidentiality %t", r.Integrity, r.Confidentiality)
}

func checkResult(r session.SecurityResult) error {
	if !r.Reported && r != (session.SecurityResult{}) {
		return check.Invalid("security result", result(r), "Reported to be set with it")
	}
	return nil
}

// writeResult writes nothing for a result that is not reported.
func writeResult(w *per.Writer, r session.SecurityResult) {
	if r.Reported {
		w.Sequence(noExtensions)
		w.Enum(per.Index(!r.Integrity), 2) // "performed" comes first
		w.Enum(per.Index(!r.Confidentiality), 2)
	}
}

func readResult(r *per.Reader) session.SecurityResult {
	s := begin(r, "security result", 1)
	integrity, confidentiality := r.Enum(2) == 0, r.Enum(2) == 0
	end(r, s)
	return session.SecurityResult{Reported: true, Integrity: integrity, Confidentiality: confidentiality}
}
