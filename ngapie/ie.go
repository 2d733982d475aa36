package ngapie

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/per"
)

// The IDs of IEs and extensions (TS 38.413 9.4.7).
const (
	idDirectForwarding           = 22
	idAdditional                 = 126
	idNoForwarding               = 127
	idAMBR                       = 130
	idType                       = 134
	idChangedFlows               = 135
	idFlows                      = 136
	idReleasedFlows              = 137
	idSecurity                   = 138
	idTunnel                     = 139
	idMovedTunnels               = 140
	idForwardingTunnels          = 152
	idHandoverTunnels            = 153
	idTunnelPairs                = 154
	idFlowTunnels                = 155
	idUplinkForwarding           = 164
	idAdditionalUplinkForwarding = 172
)

// knownIE is an IE that a parser reads.
type knownIE struct {
	id    uint
	field string
	need  need
}

// need says how much a transfer depends on an IE.
type need uint8

const (
	optional need = iota
	mandatory
	// A dispensable IE is passed over if it is malformed, and so is its repetition. The session can do without it, and
	// the transfer must stay readable for hosts that have no use for it.
	dispensable
)

// readIEs reads a transfer that is a list of IEs, and calls read at the value of each that is known.
func readIEs(r *per.Reader, known []knownIE, read func(knownIE)) {
	s := begin(r, "IE list", 0)
	readFields(r, "IE list", r.Int(0, maxIEs), known, read)
	r.Field("extensions")
	r.SkipAdditions(s)
}

// endWith is end for a SEQUENCE with further tunnels in the extension of that ID, which read reads.
func endWith(r *per.Reader, s per.Sequence, id uint, read func()) {
	endWithAny(r, s, []knownIE{{id, additionalTunnels, optional}}, func(knownIE) { read() })
}

// endWithAny is end for a SEQUENCE with known extensions, and calls read at the value of each.
func endWithAny(r *per.Reader, s per.Sequence, known []knownIE, read func(knownIE)) {
	if s.Next() {
		r.Field("extensions")
		readFields(r, "extensions", r.Int(1, maxIEs), known, read)
	}
	r.Field("extensions")
	r.SkipAdditions(s)
}

// readFields reads n IEs or extensions. They may come in any order, each once (TS 38.413 10.3.6).
// read must keep nothing of a dispensable one unless r is OK after it.
func readFields(r *per.Reader, list string, n uint, known []knownIE, read func(knownIE)) {
	var seen uint64
	for ; n > 0 && r.OK(); n-- {
		r.Field(list)
		id := readIE(r)
		i := slices.IndexFunc(known, func(ie knownIE) bool { return ie.id == id })
		if i < 0 || known[i].need == dispensable && seen&(1<<i) != 0 {
			r.Skip()
			continue
		}
		r.Field(known[i].field)
		if seen&(1<<i) != 0 {
			r.Refuse("repeated", "each IE once")
			return
		}
		seen |= 1 << i
		before := *r
		outer := r.Open()
		read(known[i])
		r.Close(outer)
		if !r.OK() && known[i].need == dispensable {
			*r = before
			r.Skip()
		}
	}
	for i, ie := range known {
		if ie.need == mandatory && seen&(1<<i) == 0 {
			r.Field(ie.field)
			r.Refuse("absent", "this mandatory IE")
		}
	}
}

// beginIEs starts a transfer that is a list of IEs: so many mandatory ones, and the optional that are present.
func beginIEs(w *per.Writer, always uint, present ...bool) {
	w.Sequence()
	w.Int(always+count(present), 0, maxIEs)
}

// beginExtensions starts iE-Extensions with the entries that are present. Without any it writes nothing.
func beginExtensions(w *per.Writer, present ...bool) {
	if n := count(present); n > 0 {
		w.Int(n, 1, maxIEs)
	}
}

func count(present []bool) (n uint) {
	for _, p := range present {
		n += per.Index(p)
	}
	return n
}

// openIE starts a ProtocolIE-Field or a ProtocolExtensionField, with the criticality that TS 38.413 9.4.5
// gives it. Writer.Close ends it.
func openIE(w *per.Writer, id uint) (start int) {
	const reject, ignore, notify = 0, 1, 2
	w.Int(id, 0, maxIEs)
	switch id {
	case idDirectForwarding, idForwardingTunnels, idHandoverTunnels, idTunnelPairs, idFlowTunnels:
		w.Int(ignore, reject, notify)
	default:
		w.Int(reject, reject, notify)
	}
	return w.Open()
}

// openExtension starts iE-Extensions that have one entry. Writer.Close ends them.
func openExtension(w *per.Writer, id uint) (start int) {
	beginExtensions(w, true)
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
