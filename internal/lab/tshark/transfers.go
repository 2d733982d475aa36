package tshark

import (
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

// Transfer is an N2 SM container from a capture.
type Transfer struct {
	Kind string // as for N2Named
	Data []byte
}

// Transfers returns the containers in the NGAP messages of a capture file. Those of a kind are in order.
func Transfers(t testing.TB, file string) []Transfer {
	t.Helper()
	return transfersWhere(t, file, "ngap")
}

// TransfersOfFrame is Transfers for the frame of that number.
func TransfersOfFrame(t testing.TB, file string, frame int) []Transfer {
	t.Helper()
	return transfersWhere(t, file, fmt.Sprint("frame.number == ", frame))
}

func transfersWhere(t testing.TB, file, filter string) (transfers []Transfer) {
	t.Helper()
	kinds := slices.Sorted(maps.Keys(carriers))
	args := []string{"-r", file, "-Y", filter, "-T", "fields"}
	for _, kind := range kinds {
		name := carriers[kind].transfer
		args = append(args, "-e", "ngap."+strings.ToLower(name[:1])+name[1:]+"Transfer")
	}
	// A Handover Request has its own name for a setup request.
	kinds, args = append(kinds, "PDU_RES_SETUP_REQ"), append(args, "-e", "ngap.handoverRequestTransfer")
	out, err := command(t, args...).Output()
	if err != nil {
		t.Fatalf("tshark: %s: %v", file, err)
	}
	for line := range strings.Lines(string(out)) {
		for i, column := range strings.Split(line, "\t") {
			for _, value := range strings.Fields(strings.ReplaceAll(column, ",", " ")) {
				data, err := hex.DecodeString(value)
				if err != nil {
					t.Fatalf("tshark: %s: %v", file, err)
				}
				transfers = append(transfers, Transfer{kinds[i], data})
			}
		}
	}
	return transfers
}
