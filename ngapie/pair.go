package ngapie

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// TunnelPair is both ends of a tunnel. The end that the receiver knows says which tunnel is meant, and the
// other is the news.
type TunnelPair struct {
	Uplink   session.Tunnel // the UPF's end
	Downlink session.Tunnel // the AN's end
}

// String returns the UPF's end and the AN's, as in "192.0.2.1/0x2a<>192.0.2.2/0x1".
func (p TunnelPair) String() string { return p.Uplink.String() + "<>" + p.Downlink.String() }

// pairList is one of the lists of TunnelPairs. They differ in their greatest length, which is the value.
type pairList uint

const (
	allPairs        pairList = 1 + maxAdditional // UL-NGU-UP-TNLModifyList
	additionalPairs pairList = maxAdditional     // UPTransportLayerInformationPairList
)

func (l pairList) check(field string, pairs []TunnelPair) error {
	for i, p := range pairs {
		err := check.First(check.In("Uplink", p.Uplink.Validate()), check.In("Downlink", p.Downlink.Validate()))
		if err != nil {
			return check.In(fmt.Sprintf("%s[%d]", field, i), err)
		}
	}
	if len(pairs) > int(l) {
		return check.Invalid("number of "+field, len(pairs), fmt.Sprint("at most ", uint(l)))
	}
	return nil
}

// write writes nothing for an empty list.
func (l pairList) write(w *per.Writer, pairs []TunnelPair) {
	if len(pairs) == 0 {
		return
	}
	w.Int(uint(len(pairs)), 1, uint(l))
	for i := range pairs {
		w.Sequence(noExtensions)
		writeTunnel(w, &pairs[i].Uplink)
		writeTunnel(w, &pairs[i].Downlink)
	}
}

// writePairsExtension writes iE-Extensions with Additional NG-U UP TNL Information, or nothing for an empty list.
func writePairsExtension(w *per.Writer, pairs []TunnelPair) {
	if len(pairs) > 0 {
		ie := openExtension(w, idTunnelPairs)
		additionalPairs.write(w, pairs)
		w.Close(ie)
	}
}

// read appends to pairs.
func (l pairList) read(r *per.Reader, pairs []TunnelPair) []TunnelPair {
	const field = "tunnel pairs"
	r.Field(field)
	for range r.Int(1, uint(l)) {
		s := begin(r, field, 1)
		var p TunnelPair
		if up, down := readAnyTunnel(r, field, &p.Uplink), readAnyTunnel(r, field, &p.Downlink); up && down {
			pairs = append(pairs, p)
		}
		end(r, s)
	}
	return pairs
}
