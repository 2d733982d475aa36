package ngapie

import (
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// The upper bounds of the QoS parameters (TS 38.413 9.3.1).
const (
	maxFiveQI      = 255
	maxEBI         = 15
	maxARP         = 15
	maxPriority    = 127
	maxDelayBudget = 1023
	maxErrorDigit  = 9
	maxWindow      = 4095
	maxBurst       = 4095
	maxLossRate    = 1000
)

// The alternatives of QoS Characteristics.
const (
	nonDynamic5QI = iota
	dynamic5QI
	other5QI
)

// writeFlow writes a QosFlowSetupRequestItem.
func writeFlow(w *per.Writer, f *session.Flow) {
	w.Sequence(f.EBI != 0, noExtensions)
	writeQFI(w, f.QFI)
	writeQoS(w, f)
	writeEBI(w, f.EBI)
}

func readFlow(r *per.Reader) (f session.Flow) {
	s := begin(r, "QoS flows", 2)
	f.QFI = readQFI(r)
	readQoS(r, &f)
	f.EBI = readEBI(r, &s)
	end(r, s)
	return f
}

// writeEBI writes an optional E-RAB ID.
func writeEBI(w *per.Writer, ebi uint8) {
	if ebi != 0 {
		w.ExtInt(uint(ebi), 0, maxEBI)
	}
}

func readEBI(r *per.Reader, s *per.Sequence) uint8 {
	if !s.Next() {
		return 0
	}
	r.Field("E-RAB ID")
	return readID(r, maxEBI)
}

// writeQoS writes QoS Flow Level QoS Parameters (TS 38.413 9.3.1.12).
func writeQoS(w *per.Writer, f *session.Flow) {
	gbr := f.IsGBR()
	w.Sequence(gbr, false, false, noExtensions)
	if f.IsDynamic() {
		w.Int(dynamic5QI, 0, other5QI)
		writeDynamic(w, f)
	} else {
		w.Int(nonDynamic5QI, 0, other5QI)
		w.Sequence(f.Priority != 0, false, false, noExtensions)
		w.ExtInt(uint(f.FiveQI), 0, maxFiveQI)
		if f.Priority != 0 {
			w.ExtInt(uint(f.Priority), 1, maxPriority)
		}
	}
	writeARP(w, f.ARP)
	if gbr {
		writeGBR(w, f.GBR)
	}
}

func readQoS(r *per.Reader, f *session.Flow) {
	s := begin(r, "QoS parameters", 4)
	switch r.Int(0, other5QI) {
	case nonDynamic5QI:
		f.FiveQI, f.Priority = readNonDynamic(r)
	case dynamic5QI:
		f.FiveQI, f.Dynamic = readDynamic(r)
	default:
		skipIE(r)
	}
	f.ARP = readARP(r)
	if s.Next() {
		f.GBR = readGBR(r)
	}
	readFlag(r, &s, "reflective QoS attribute")
	readFlag(r, &s, "additional QoS flow information")
	end(r, s)
}

// readID reads an INTEGER (0..hi, ...) that names something. A name of a later release is none.
func readID(r *per.Reader, hi uint) uint8 {
	if v := r.ExtInt(0, hi); v <= hi {
		return uint8(v)
	}
	return 0
}

// readQuantity reads an INTEGER (lo..hi, ...) that measures something, and caps it at hi.
func readQuantity(r *per.Reader, lo, hi uint) uint16 { return uint16(min(r.ExtInt(lo, hi), hi)) }

// readNonDynamic reads a Non Dynamic 5QI Descriptor (TS 38.413 9.3.1.28), and passes over its averaging
// window and data burst.
func readNonDynamic(r *per.Reader) (fiveQI session.FiveQI, priority uint8) {
	s := begin(r, "non-dynamic 5QI", 4)
	fiveQI = session.FiveQI(readID(r, maxFiveQI))
	if s.Next() {
		priority = uint8(readQuantity(r, 1, maxPriority))
	}
	if s.Next() {
		r.ExtInt(0, maxWindow)
	}
	if s.Next() {
		r.ExtInt(0, maxBurst)
	}
	end(r, s)
	return fiveQI, priority
}

// writeDynamic writes a Dynamic 5QI Descriptor (TS 38.413 9.3.1.18). A GBR flow must have Delay Critical
// and Averaging Window, whatever their values.
func writeDynamic(w *per.Writer, f *session.Flow) {
	c := f.Dynamic
	hasCritical, hasWindow := c.DelayCritical || f.IsGBR(), c.AveragingWindow != 0 || f.IsGBR()
	w.Sequence(f.FiveQI != 0, hasCritical, hasWindow, c.MaxBurst != 0, noExtensions)
	w.ExtInt(uint(c.Priority), 1, maxPriority)
	w.ExtInt(uint(c.DelayBudget), 0, maxDelayBudget)
	w.Sequence(noExtensions)
	w.ExtInt(uint(c.ErrorScalar), 0, maxErrorDigit)
	w.ExtInt(uint(c.ErrorExponent), 0, maxErrorDigit)
	if f.FiveQI != 0 {
		w.ExtInt(uint(f.FiveQI), 0, maxFiveQI)
	}
	if hasCritical {
		w.Enum(per.Index(!c.DelayCritical), 2) // "delay-critical" comes first
	}
	if hasWindow {
		w.ExtInt(uint(c.AveragingWindow), 0, maxWindow)
	}
	if c.MaxBurst != 0 {
		w.ExtInt(uint(c.MaxBurst), 0, maxBurst)
	}
}

func readDynamic(r *per.Reader) (fiveQI session.FiveQI, c session.Characteristics) {
	const field = "dynamic 5QI"
	s := begin(r, field, 5)
	c.Priority = uint8(readQuantity(r, 1, maxPriority))
	c.DelayBudget = readQuantity(r, 0, maxDelayBudget)
	errorRate := begin(r, "packet error rate", 1)
	c.ErrorScalar = uint8(readQuantity(r, 0, maxErrorDigit))
	c.ErrorExponent = uint8(readQuantity(r, 0, maxErrorDigit))
	end(r, errorRate)
	r.Field(field)
	if s.Next() {
		fiveQI = session.FiveQI(readID(r, maxFiveQI))
	}
	c.DelayCritical = s.Next() && r.Enum(2) == 0
	if s.Next() {
		c.AveragingWindow = readQuantity(r, 0, maxWindow)
	}
	if s.Next() {
		c.MaxBurst = readQuantity(r, 0, maxBurst)
	}
	end(r, s)
	return fiveQI, c
}

// writeARP writes an Allocation and Retention Priority (TS 38.413 9.3.1.19).
func writeARP(w *per.Writer, a session.ARP) {
	w.Sequence(noExtensions)
	w.Int(uint(a.Priority), 1, maxARP)
	w.Enum(per.Index(a.MayPreempt), 2)
	w.Enum(per.Index(a.Preemptable), 2)
}

func readARP(r *per.Reader) session.ARP {
	s := begin(r, "ARP", 1)
	a := session.ARP{Priority: uint8(r.Int(1, maxARP)), MayPreempt: r.Enum(2) == 1, Preemptable: r.Enum(2) == 1}
	end(r, s)
	return a
}
