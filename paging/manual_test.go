package paging_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// decisionTable draws Decide for an ordinary UE. A cell says where a policy changes it.
func decisionTable() string {
	words := func(s paging.Situation, p paging.Policy) string {
		d := must(paging.Decide(s, p))
		switch d.Verdict {
		case paging.VerdictDeliver:
			return fmt.Sprintf("deliver over %v", d.Over)
		case paging.VerdictPage:
			return fmt.Sprintf("page for %v", d.For)
		case paging.VerdictNotify:
			return fmt.Sprintf("notify over %v for %v", d.Over, d.For)
		}
		return fmt.Sprintf("%d %v", d.Status, d.Cause)
	}
	table := "| Session on | 3GPP | Non-3GPP | Data | Signalling | AN control |\n|---|---|---|---|---|---|\n"
	for _, a := range []session.Access{cell, wifi} {
		for _, own := range []paging.CM{paging.Connected, paging.Idle, paging.Deregistered} {
			var rows, cells []string
			for _, other := range []paging.CM{paging.Connected, paging.Idle, paging.Deregistered} {
				s := paging.Situation{Access: a, On3GPP: own, OnNon3GPP: other}
				if a == wifi {
					s.On3GPP, s.OnNon3GPP = other, own
				}
				text := ""
				for _, s.Content = range []paging.Content{paging.Data, paging.Signalling, paging.ANControl} {
					usual, notifying := words(s, paging.Policy{}), words(s, paging.Policy{NotifyOverNon3GPP: true})
					if text += " " + usual; notifying != usual {
						text += "; with `NotifyOverNon3GPP`, " + notifying
					}
					text += " |"
				}
				cells = append(cells, text)
				rows = append(rows, fmt.Sprintf("| %v | %v | %v |%s\n", a, s.On3GPP, s.OnNon3GPP, text))
			}
			if len(slices.Compact(cells)) == 1 {
				states := map[session.Access]string{cell: "%v | any", wifi: "any | %v"}[a]
				rows = []string{fmt.Sprintf("| %v | "+states+" |%s\n", a, own, cells[0])}
			}
			table += strings.Join(rows, "")
		}
	}
	return table
}

func TestTheManualShowsTheTablesOfTheCode(t *testing.T) {
	blocks := map[string]string{"decisions": decisionTable()}
	for part, table := range paging.Tables {
		blocks[part] = "```mermaid\n" + must(table.Diagram()) + "```\n"
	}
	testenv.Drawn(t, "paging.md", blocks, *update)
}
