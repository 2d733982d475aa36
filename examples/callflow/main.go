// Callflow plays scenarios on the library's machines, and draws their call flows.
//
//	go run ./examples/callflow                   # downlink data wakes an idle UE
//	go run ./examples/callflow -list
//	go run ./examples/callflow -hex guard-expires my-scenario.txt
//
// docs/scenarios.md describes the language of the files.
package main

import (
	"bufio"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/pdusm/pdusm/internal/lab/ladder"
	"github.com/pdusm/pdusm/internal/lab/scenario"
)

// The exit codes.
const (
	passed = iota
	failed
	notUnderstood
)

const usage = `Usage: callflow [-mermaid] [-hex] [FILE | NAME | -]...
       callflow -list

Plays each scenario and draws its call flow. NAME is a built-in scenario, and - is standard input.
With none, downlink data wakes an idle UE. docs/scenarios.md describes the language.

  -list      name the built-in scenarios
  -mermaid   print a Mermaid sequence diagram instead of the ladder
  -hex       add the bytes of PFCP and of the N2 containers, and the JSON of N11

In the ladder, ---> is a message, <=== user data, ---x lost, ..... held, and [words] a new state.
Exits with 0 when every expectation holds, 1 when one fails, and 2 when a scenario is not understood.
`

func main() { os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

// command is one call of the program.
type command struct {
	list, mermaid, hex bool
	names              []string

	stdin  io.Reader
	stdout *bufio.Writer // it keeps the first error for Flush
	stderr io.Writer
	code   int
}

func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	c := command{stdin: stdin, stdout: bufio.NewWriter(stdout), stderr: stderr}
	switch err := c.parse(args); {
	case errors.Is(err, flag.ErrHelp):
		c.print(usage)
	case err != nil:
		c.report(notUnderstood, fmt.Errorf("callflow: %w\n\n%s", err, usage))
	case c.list:
		c.printList()
	default:
		c.playAll()
	}
	if err := c.stdout.Flush(); err != nil {
		c.report(notUnderstood, err)
	}
	return c.code
}

// parse takes flags before and after the names.
func (c *command) parse(args []string) error {
	flags := flag.NewFlagSet("callflow", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.BoolVar(&c.list, "list", false, "")
	flags.BoolVar(&c.mermaid, "mermaid", false, "")
	flags.BoolVar(&c.hex, "hex", false, "")
	for {
		if err := flags.Parse(args); err != nil {
			return err
		}
		if flags.NArg() == 0 {
			break
		}
		c.names, args = append(c.names, flags.Arg(0)), flags.Args()[1:]
	}
	if c.list && len(c.names) > 0 {
		return errors.New("-list takes no scenario")
	}
	if len(c.names) == 0 {
		c.names = []string{"basic/wake-up"}
	}
	return nil
}

func (c *command) print(s string) { _, _ = c.stdout.WriteString(s) }

func (c *command) report(code int, err error) {
	_ = c.stdout.Flush()
	_, _ = fmt.Fprintln(c.stderr, err)
	c.code = max(c.code, code)
}

func (c *command) playAll() {
	for _, name := range c.names {
		if s, err := c.load(name); err != nil {
			c.report(notUnderstood, err)
		} else {
			c.play(s)
		}
	}
}

func (c *command) play(s *scenario.Scenario) {
	result := s.Play(scenario.Options{})
	for _, err := range result.Failures {
		if errors.Is(err, scenario.ErrTooLong) {
			c.report(notUnderstood, err)
			return
		}
	}
	_ = ladder.Write(c.stdout, result.Entries, ladder.Options{Title: s.Title(), Hex: c.hex, Mermaid: c.mermaid})
	if len(c.names) > 1 {
		c.print("\n")
	}
	for _, err := range result.Failures {
		c.report(failed, err)
	}
}
