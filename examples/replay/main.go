// Replay holds a capture of N4 and N11 against the SMF's state machine. It draws the ladder of each session, and
// reports where the captured SMF has done something else that matters. README.md is its manual.
package main

import (
	"bufio"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/pdusm/pdusm/examples/replay/internal/wire"
)

// The exit codes.
const (
	same = iota
	different
	unreadable
)

type options struct {
	file    string
	ue      string
	mermaid bool
	wait    time.Duration
}

func main() { os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	opts, err := parse(args, stderr)
	if errors.Is(err, flag.ErrHelp) {
		return same
	} else if err != nil {
		return unreadable
	}
	found, err := replay(opts, stdin, stdout)
	switch {
	case err != nil:
		_, _ = fmt.Fprintln(stderr, "replay:", err)
		return unreadable
	case found.differences > 0:
		return different
	}
	return same
}

// parse reads the command line, and explains a faulty one. Flags may follow the file.
func parse(args []string, stderr io.Writer) (opts options, err error) {
	flags := flag.NewFlagSet("replay", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.StringVar(&opts.ue, "ue", "", "show and count only the sessions of this `SUPI`, with or without imsi-")
	flags.BoolVar(&opts.mermaid, "mermaid", false, "write Markdown with Mermaid diagrams")
	flags.DurationVar(&opts.wait, "wait", 5*time.Second, "how long the SMF may take to react")
	flags.Usage = func() {
		_, _ = fmt.Fprintln(stderr, "usage: replay [flags] FILE\nFILE is a pcap or pcapng capture of N4 and N11, or - for standard input.")
		flags.PrintDefaults()
	}
	var files []string
	for err = flags.Parse(args); err == nil && flags.NArg() > 0; err = flags.Parse(flags.Args()[1:]) {
		files = append(files, flags.Arg(0))
	}
	switch {
	case err != nil:
		return opts, err
	case len(files) != 1:
		err = fmt.Errorf("want one file, got %d", len(files))
	case opts.wait <= 0 || opts.wait > time.Hour:
		err = fmt.Errorf("-wait %v: want more than 0s and at most 1h", opts.wait)
	default:
		opts.file = files[0]
		return opts, nil
	}
	_, _ = fmt.Fprintln(stderr, "replay:", err)
	flags.Usage()
	return opts, err
}

func replay(opts options, in io.Reader, stdout io.Writer) (counts, error) {
	if opts.file != "-" {
		file, err := open(opts.file)
		if err != nil {
			return counts{}, err
		}
		defer func() { _ = file.Close() }()
		in = file
	}
	out := bufio.NewWriter(stdout)
	t := newTracker(opts, out)
	end, err := wire.Read(in, t.take)
	if err != nil {
		return counts{}, fmt.Errorf("cannot read %q: %w", opts.file, err)
	}
	t.close(end)
	if err = out.Flush(); err == nil && opts.ue != "" && !t.shown {
		err = fmt.Errorf("%q has no session of the UE %q", opts.file, opts.ue)
	}
	return t.counts, err
}

// open takes a relative name as the user's shell would. Under "go -C examples/replay run ." the working directory
// is this program's source, and only PWD still names the shell's.
func open(name string) (*os.File, error) {
	here, err := os.Getwd()
	if err != nil || filepath.IsAbs(name) {
		return os.Open(name)
	}
	places := []string{here}
	if shell := os.Getenv("PWD"); filepath.IsAbs(shell) && shell != here && strings.HasSuffix(filepath.ToSlash(here), "/examples/replay") {
		places = []string{shell, here}
	}
	for _, dir := range places {
		// Join would resolve ".." by the name, which differs below a symbolic link.
		if file, err := os.Open(dir + string(filepath.Separator) + name); !errors.Is(err, fs.ErrNotExist) {
			return file, err
		}
	}
	return nil, fmt.Errorf("there is no %q in %s: give its absolute path", name, strings.Join(places, " or in "))
}
