package ngapie

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/per"
)

// The IDs of IEs and extensions (TS 38.413 9.4.7).
const (
	idDirectForwarding = 22
	idAdditional       = 126
	idNoForwarding     = 127
	idAMBR             = 130
	idType             = 134
	idChangedFlows     = 135
	idFlows            = 136
	idReleasedFlows    = 137
	idSecurity         = 138
	idTunnel           = 139
	idMovedTunnels     = 140
	idHandoverTunnels  = 153
	idTunnelPairs      = 154
	idFlowTunnels      = 155
)

// knownIE is an IE that a parser reads.
type knownIE struct {
	id        uint
	field     string
	mandatory bool
}

// readIEs reads a transfer that is a list of IEs, and calls read at the value of each that is known.
func readIEs(r *per.Reader, known []knownIE, read func(knownIE)) {
	s := begin(r, "IE list", 0)
	readFields(r, "IE list", r.Int(0, maxIEs), known, read)
	r.Field("extensions")
	r.SkipAdditions(s)
}

// endWith is end for a SEQUENCE with further tunnels in the extension of that ID, which read reads.
func endWith(r *per.Reader, s per.Sequence, id uint, read func()) {
	if s.Next() {
		r.Field("extensions")
		readFields(r, "extensions", r.Int(1, maxIEs), []knownIE{{id, additionalTunnels, false}}, func(knownIE) { read() })
	}
	r.Field("extensions")
	r.SkipAdditions(s)
}

// readFields reads n IEs or extensions. They may come in any order, each once (TS 38.413 10.3.6).
func readFields(r *per.Reader, list string, n uint, known []knownIE, read func(knownIE)) {
	var seen uint64
	for ; n > 0 && r.OK(); n-- {
		r.Field(list)
		id := readIE(r)
		i := slices.IndexFunc(known, func(ie knownIE) bool { return ie.id == id })
		if i < 0 {
			r.Skip()
			continue
		}
		r.Field(known[i].field)
		if seen&(1<<i) != 0 {
			r.Refuse("repeated", "each IE once")
			return
		}
		seen |= 1 << i
		outer := r.Open()
		read(known[i])
		r.Close(outer)
	}
	for i, ie := range known {
		if ie.mandatory && seen&(1<<i) == 0 {
			r.Field(ie.field)
			r.Refuse("absent", "this mandatory IE")
		}
	}
}

// beginIEs starts a transfer that is a list of IEs: so many mandatory ones, and the optional that are present.
func beginIEs(w *per.Writer, mandatory uint, present ...bool) {
	n := mandatory
	for _, p := range present {
		n += per.Index(p)
	}
	w.Sequence()
	w.Int(n, 0, maxIEs)
}

// openIE starts a ProtocolIE-Field or a ProtocolExtensionField, with the criticality that TS 38.413 9.4.5
// gives it. Writer.Close ends it.
func openIE(w *per.Writer, id uint) (start int) {
	const reject, ignore, notify = 0, 1, 2
	w.Int(id, 0, maxIEs)
	switch id {
	case idDirectForwarding, idHandoverTunnels, idTunnelPairs, idFlowTunnels:
		w.Int(ignore, reject, notify)
	default:
		w.Int(reject, reject, notify)
	}
	return w.Open()
}

// openExtension starts iE-Extensions that have one entry. Writer.Close ends them.
func openExtension(w *per.Writer, id uint) (start int) {
	w.Int(1, 1, maxIEs)
	return openIE(w, id)
}

// writeFlagIE writes an IE that says something by being there.
func writeFlagIE(w *per.Writer, id uint, set bool) {
	if set {
		ie := openIE(w, id)
		writeFlag(w, set)
		w.Close(ie)
	}
}
