package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/pdusm/pdusm/internal/lab/scenario"
)

// load reads the file of that name, or else the built-in scenario.
func (c *command) load(name string) (*scenario.Scenario, error) {
	if name == "-" {
		return scenario.Read("stdin", c.stdin)
	}
	info, err := os.Stat(name)
	if err == nil && !info.IsDir() {
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }()
		return scenario.Read(name, file)
	}
	switch found := scenario.Find(name); {
	case len(found) == 1:
		return scenario.Builtin(found[0])
	case len(found) > 1:
		return nil, fmt.Errorf("%s: say which you mean: %s", name, strings.Join(found, ", "))
	case err == nil:
		return nil, fmt.Errorf("%s is a directory; name the files in it", name)
	case os.IsNotExist(err):
		return nil, fmt.Errorf("%s: no such file or built-in scenario; -list names the built-in ones", name)
	}
	return nil, err
}

// printList prints a name a line, which a shell can hand back as arguments.
func (c *command) printList() {
	for _, name := range scenario.Names() {
		c.print(name + "\n")
	}
}
