package ngapie

import (
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// writeAMBR writes the IE for a session's aggregate maximum bit rate, or nothing for the zero Rates.
func writeAMBR(w *per.Writer, ambr session.Rates) {
	if ambr != (session.Rates{}) {
		ie := openIE(w, idAMBR)
		w.Sequence(noExtensions)
		writeRates(w, ambr)
		w.Close(ie)
	}
}

func readAMBR(r *per.Reader) session.Rates {
	s := r.Sequence(1)
	ambr := readRates(r)
	end(r, s)
	return ambr
}

// writeGBR writes GBR QoS Flow Information (TS 38.413 9.3.1.10).
func writeGBR(w *per.Writer, g session.GBR) {
	w.Sequence(g.Notify, false, false, noExtensions)
	writeRates(w, g.Maximum)
	writeRates(w, g.Guaranteed)
	writeFlag(w, g.Notify)
}

func readGBR(r *per.Reader) session.GBR {
	s := begin(r, "GBR QoS information", 4)
	g := session.GBR{Maximum: readRates(r), Guaranteed: readRates(r)}
	g.Notify = readFlag(r, &s, "notification control")
	for range 2 { // downlink and uplink
		if s.Next() {
			r.Field("maximum packet loss rate")
			r.ExtInt(0, maxLossRate)
		}
	}
	end(r, s)
	return g
}

// writeRates writes two Bit Rates (TS 38.413 9.3.1.4). NGAP always has the downlink first.
func writeRates(w *per.Writer, rates session.Rates) {
	w.Wide(uint64(rates.Downlink), uint64(session.MaxBitRate))
	w.Wide(uint64(rates.Uplink), uint64(session.MaxBitRate))
}

func readRates(r *per.Reader) session.Rates {
	return session.Rates{Downlink: readRate(r), Uplink: readRate(r)}
}

func readRate(r *per.Reader) session.BitRate {
	return min(session.BitRate(r.Wide(uint64(session.MaxBitRate))), session.MaxBitRate)
}
