package ngapie

import "github.com/pdusm/pdusm/internal/base/per"

// HandoverRequired is the Handover Required Transfer (TS 38.413 9.3.4.14), with which the source starts
// an N2 handover.
type HandoverRequired struct {
	DirectForwarding bool // the source can forward data to the target without a UPF
}

const handoverRequired = "handover required"

// ParseHandoverRequired reads a HandoverRequired.
func ParseHandoverRequired(data []byte) (t HandoverRequired, err error) {
	r := per.NewReader(data)
	s := begin(&r, "preamble", 2)
	t.DirectForwarding = readFlag(&r, &s, "direct forwarding")
	end(&r, s)
	err = finish(&r, handoverRequired, &t)
	return t, err
}

// AppendBinary appends the transfer to dst.
func (t HandoverRequired) AppendBinary(dst []byte) ([]byte, error) {
	w := per.NewWriter(dst)
	w.Sequence(t.DirectForwarding, noExtensions)
	writeFlag(&w, t.DirectForwarding)
	return w.Bytes(), nil
}

// String describes the transfer for a log.
func (t HandoverRequired) String() string {
	return line{}.flag(t.DirectForwarding, "direct forwarding").of(handoverRequired)
}
