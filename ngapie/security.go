package ngapie

import (
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// writeIndication writes a Security Indication (TS 38.413 9.3.1.27), or nothing for the absent Security.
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

// writeResult writes a Security Result (TS 38.413 9.3.1.59), or nothing for one that is not reported.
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
