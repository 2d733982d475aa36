package session

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
)

// Forwarding says where the source of an N2 handover is to send the data that it can no longer deliver (TS 23.502 4.9.1.3.2
// steps 10 and 11f). Every part is optional. The ends are the target's own, or for indirect forwarding the UPF's.
//
// A nil *Forwarding has no end. One in an event or an action is read-only.
type Forwarding struct {
	// Downlink is the end for the flows of the target's first N3 tunnel, with those that are to be forwarded. It has flows and no
	// end if they are forwarded by DRB.
	Downlink FlowTunnel
	// Further has the same for up to 3 further N3 tunnels. Each has an end and a flow.
	Further []FlowTunnel
	DRBs    []DRBForwarding // up to 32

	// Uplink and up to 3 FurtherUplinks are the ends for uplink data that has come out of order.
	Uplink         Tunnel
	FurtherUplinks []Tunnel
}

// DRBForwarding has the ends for the data of one data radio bearer (TS 38.413 9.3.1.77). Either may be absent.
type DRBForwarding struct {
	ID               uint8 // 1 to 32
	Downlink, Uplink Tunnel
}

const maxDRBs = 32 // maxnoofDRBs of TS 38.413 9.4.7

// Clone returns a copy that shares no list with f, or nil for nil.
func (f *Forwarding) Clone() *Forwarding {
	if f == nil {
		return nil
	}
	own := *f
	own.Further, own.DRBs, own.FurtherUplinks = slices.Clone(f.Further), slices.Clone(f.DRBs), slices.Clone(f.FurtherUplinks)
	return &own
}

// Downlinks returns the ends for downlink data: that of Downlink, those of Further, and those of DRBs.
func (f *Forwarding) Downlinks() []Tunnel {
	if f == nil {
		return nil
	}
	ends := []Tunnel{f.Downlink.Tunnel}
	for _, further := range f.Further {
		ends = append(ends, further.Tunnel)
	}
	for _, drb := range f.DRBs {
		ends = append(ends, drb.Downlink)
	}
	return slices.DeleteFunc(ends, Tunnel.IsZero)
}

// Validate refuses an invalid end, a list that is too long for NGAP, and a flow or a DRB that comes twice.
func (f *Forwarding) Validate() error {
	if f == nil {
		return nil
	}
	return check.First(
		check.In("Downlink", f.Downlink.Tunnel.validateOptional()), check.In("Further", f.validateFurther()),
		check.In("DRBs", f.validateDRBs()),
		check.In("Uplink", f.Uplink.validateOptional()), check.In("FurtherUplinks", f.validateFurtherUplinks()))
}

func (f *Forwarding) validateFurther() error {
	seen := f.Downlink.Flows
	for _, further := range f.Further {
		if err := further.Tunnel.Validate(); err != nil {
			return err
		}
		if further.Flows == 0 || further.Flows&seen != 0 {
			return check.Invalid("QoS flows", further.Flows, "one at least, and none that has another end")
		}
		seen |= further.Flows
	}
	return check.Range("number of tunnels", len(f.Further), 0, len(Split{}))
}

func (f *Forwarding) validateFurtherUplinks() error {
	for _, uplink := range f.FurtherUplinks {
		if err := uplink.Validate(); err != nil {
			return err
		}
	}
	return check.Range("number of tunnels", len(f.FurtherUplinks), 0, len(Split{}))
}

func (f *Forwarding) validateDRBs() error {
	var seen [maxDRBs + 1]bool
	for _, drb := range f.DRBs {
		if err := check.First(check.Range("ID", drb.ID, 1, maxDRBs), drb.Downlink.validateOptional(), drb.Uplink.validateOptional()); err != nil {
			return err
		}
		if seen[drb.ID] {
			return check.Invalid("ID", drb.ID, "each DRB once")
		}
		seen[drb.ID] = true
	}
	return nil
}

// String returns the ends for a log, or "" if there are none.
func (f *Forwarding) String() string {
	if f == nil {
		return ""
	}
	var parts []string
	if f.Downlink != (FlowTunnel{}) {
		parts = append(parts, f.Downlink.String())
	}
	for _, further := range f.Further {
		parts = append(parts, further.String())
	}
	for _, drb := range f.DRBs {
		if !drb.Downlink.IsZero() {
			parts = append(parts, fmt.Sprintf("drb%d:%v", drb.ID, drb.Downlink))
		}
		if !drb.Uplink.IsZero() {
			parts = append(parts, fmt.Sprintf("drb%d-uplink:%v", drb.ID, drb.Uplink))
		}
	}
	for _, uplink := range append([]Tunnel{f.Uplink}, f.FurtherUplinks...) {
		if !uplink.IsZero() {
			parts = append(parts, "uplink:"+uplink.String())
		}
	}
	return strings.Join(parts, "+")
}
