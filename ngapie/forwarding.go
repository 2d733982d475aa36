package ngapie

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// This file has the parts of data forwarding that the handover acknowledge and the handover command share.

// The names of those parts, for errors.
const (
	forwardingTunnel = "forwarding tunnel"
	uplinkForwarding = "uplink forwarding tunnels"
)

func checkDRBs(drbs []session.DRBForwarding) error {
	if len(drbs) > maxDRBs {
		return check.Invalid("number of DRBs", len(drbs), "at most 32")
	}
	return (&session.Forwarding{DRBs: drbs}).Validate()
}

// writeDRBs writes a Data Forwarding Response DRB List (TS 38.413 9.3.1.77), or nothing for an empty one.
func writeDRBs(w *per.Writer, drbs []session.DRBForwarding) {
	if len(drbs) == 0 {
		return
	}
	w.Int(uint(len(drbs)), 1, maxDRBs)
	for i := range drbs {
		drb := &drbs[i]
		w.Sequence(!drb.Downlink.IsZero(), !drb.Uplink.IsZero(), noExtensions)
		w.ExtInt(uint(drb.ID), 1, maxDRBs)
		writeTunnel(w, &drb.Downlink)
		writeTunnel(w, &drb.Uplink)
	}
}

func readDRBs(r *per.Reader) (drbs []session.DRBForwarding) {
	const field = "data forwarding DRBs"
	r.Field(field)
	for n := r.Int(1, maxDRBs); n > 0 && r.OK(); n-- {
		s := begin(r, field, 3)
		drb := session.DRBForwarding{ID: uint8(r.ExtInt(1, maxDRBs))}
		if s.Next() {
			readAnyTunnel(r, field, &drb.Downlink)
		}
		if s.Next() {
			readAnyTunnel(r, field, &drb.Uplink)
		}
		end(r, s)
		drbs = append(drbs, drb)
	}
	return drbs
}

// writeUplinkForwarding writes the extensions UL Forwarding UP TNL Information and Additional UL Forwarding UP TNL
// Information, each if it has an end.
func writeUplinkForwarding(w *per.Writer, first *session.Tunnel, further []session.Tunnel) {
	if !first.IsZero() {
		ie := openIE(w, idUplinkForwarding)
		writeTunnel(w, first)
		w.Close(ie)
	}
	writeTunnelsIE(w, idAdditionalUplinkForwarding, further)
}

// readUplinkForwarding reads one of those two extensions.
func readUplinkForwarding(r *per.Reader, id uint, first *session.Tunnel, further *[]session.Tunnel) {
	switch id {
	case idUplinkForwarding:
		var tunnel session.Tunnel
		if readAnyTunnel(r, uplinkForwarding, &tunnel); r.OK() {
			*first = tunnel
		}
	case idAdditionalUplinkForwarding:
		if tunnels := readTunnels(r, uplinkForwarding); r.OK() {
			*further = tunnels
		}
	}
}

// ifAnyEnd returns a copy of f with lists of its own, or nil if f has no end.
func ifAnyEnd(f session.Forwarding) *session.Forwarding {
	drbHasEnd := slices.ContainsFunc(f.DRBs, func(drb session.DRBForwarding) bool {
		return !drb.Downlink.IsZero() || !drb.Uplink.IsZero()
	})
	if f.Downlink.Tunnel.IsZero() && len(f.Further) == 0 && !drbHasEnd && f.Uplink.IsZero() && len(f.FurtherUplinks) == 0 {
		return nil
	}
	return f.Clone()
}

func (l line) withForwarding(tunnel session.Tunnel, flows session.QFISet) line {
	return l.with(!tunnel.IsZero(), "forwarding", tunnel).with(flows != 0, "forwarded", flows)
}

// withOtherForwarding adds the ends beside that for the first tunnel's downlink.
func (l line) withOtherForwarding(f *session.Forwarding) line {
	return l.with(f.String() != "", "other forwarding", f)
}
