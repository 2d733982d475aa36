package upcnx

import (
	"flag"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/session"
)

var update = flag.Bool("update", false, "redraw the diagrams and the table in docs/upcnx.md")

// What the manual says for each reaction. A reaction that a column of meanings has and its map lacks fails the test.
var (
	setupWords = map[reaction]string{
		awaitPeer:          "Wait for the AN",
		awaitPaging:        "Wait for the UE",
		awaitConnection:    "Wait for the UE, and keep the data if it does not come",
		guardRegistration:  "Start the guard timer; at its expiry the UE counts as unreachable",
		guardHandover:      "Start the guard timer; at its expiry, retry",
		waitForPriority:    "Retry when the AMF's paging is over",
		retry:              "Retry",
		retrySlowly:        "Retry, with growing pauses",
		releaseAndRetry:    "Send a release command, then retry",
		relocate:           "Return `Relocate`. Keep the data, and retry when the host steps with `Modify` or after the back-off time",
		holdBackPacket:     "Discard the data, and hold back requests for the same QoS flow and PPI",
		muteUnreachable:    "Mute: the UE is unreachable",
		muteNonAllowedArea: "Mute: non-allowed area",
		muteSession:        "Mute this session only",
		forgetSession:      "Release the session",
	}
	messageWords = map[reaction]string{
		awaitPeer:          "Delivered",
		awaitPaging:        "Delivered when the UE shows up",
		awaitConnection:    "Delivered when the UE shows up",
		guardRegistration:  setupWords[guardRegistration],
		guardHandover:      setupWords[guardHandover],
		waitForPriority:    setupWords[waitForPriority],
		retry:              "Retry",
		retrySlowly:        setupWords[retrySlowly],
		relocate:           "`Relocate`; failed",
		muteUnreachable:    "Failed; mute",
		muteNonAllowedArea: "Failed; mute",
		skip:               "Skipped",
		fail:               "Failed",
		failAndPause:       "Failed; the next waits for retryAfter",
		forgetSession:      "Failed; release the session",
	}
	releaseWords = map[reaction]string{
		awaitPeer:        "Wait for the AN",
		retry:            "Retry",
		nothingToRelease: "Done",
		forgetSession:    "Release the session",
	}
)

// answersTable draws meanings. Causes that mean the same share a row.
func answersTable(t *testing.T) string {
	row := func(m meaning) string {
		cells := []string{setupWords[m.setup], messageWords[m.message], releaseWords[m.release]}
		require.NotContains(t, cells, "", "%+v", m)
		return strings.Join(cells, " | ")
	}
	var rows []string
	causes := map[string][]string{}
	for cause := session.TransferCause(1); cause.Validate() == nil; cause++ {
		text := row(meanings[cause])
		if causes[text] == nil {
			rows = append(rows, text)
		}
		causes[text] = append(causes[text], cause.String())
	}

	table := "| Cause | Setup request | N1 message | Release command |\n|---|---|---|---|\n"
	for _, text := range rows {
		table += fmt.Sprintf("| %s | %s |\n", strings.Join(causes[text], ", "), text)
	}
	return table + fmt.Sprintf("| A 404 without a cause | %s |\n", row(bare404))
}

func TestTheManualShowsTheTablesOfTheCode(t *testing.T) {
	blocks := map[string]string{"answers": answersTable(t)}
	for name, draw := range map[string]func() (string, error){
		"State": stateTable.Diagram, "lifecycle": lifecycleTable.Diagram, "anResources": anTable.Diagram,
		"n2Handover": handoverTable.Diagram, "n4": n4Table.Diagram, "pending": pendingTable.Diagram,
		"serviceRequest": dataTable.Diagram, "muting": mutingTable.Diagram, "ladnPresence": ladnTable.Diagram,
		"amfBackoff": backoffTable.Diagram, "n1n2": n1n2Table.Diagram, "peer": peerTable.Diagram,
		"flowSync": flowSyncTable.Diagram, "subscription": subscriptionTable.Diagram, "n4Deletion": deletionTable.Diagram,
		"tunnelSet": tunnelSetTable.Diagram, "forwarding": forwardingRequestTable.Diagram,
	} {
		diagram, err := draw()
		require.NoError(t, err)
		blocks[name] = "```mermaid\n" + diagram + "```\n"
	}
	testenv.Drawn(t, "upcnx.md", blocks, *update)
}
