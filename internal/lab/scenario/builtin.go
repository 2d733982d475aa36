package scenario

import (
	"io/fs"
	"strings"

	"github.com/pdusm/pdusm/testdata"
)

const folder, extension = "scenarios/", ".txt"

// Names returns the names of the built-in scenarios, such as "basic/downlink-idle", in order.
func Names() []string {
	names, _ := fs.Glob(testdata.Files, folder+"*/*"+extension) // it fails only for a bad pattern
	for i, name := range names {
		names[i] = name[len(folder) : len(name)-len(extension)]
	}
	return names
}

// Find returns the built-in scenarios that a name stands for, in any letter case and with or without
// its group and extension.
func Find(name string) (found []string) {
	name = strings.TrimSuffix(strings.ToLower(name), extension)
	for _, full := range Names() {
		if full == name || strings.HasSuffix(full, "/"+name) {
			found = append(found, full)
		}
	}
	return found
}

// Builtin returns the scenario with one of the [Names].
func Builtin(name string) (*Scenario, error) {
	data, err := testdata.Files.ReadFile(folder + name + extension)
	if err != nil {
		return nil, err
	}
	return Parse(name, data)
}
