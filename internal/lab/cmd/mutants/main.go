// Mutants shows that the search for races can fail. It puts known faults into the machines, one at a time
// and through a build overlay, and checks that the search finds each. Run it in the module's root.
//
// It exits 1 when a fault goes unnoticed or cannot be put in.
package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

func main() {
	caught := 0
	for _, f := range faults {
		violation, err := f.hunt()
		if err != nil {
			fmt.Printf("MISSED  %s\n        %v\n", f.name, err)
			continue
		}
		fmt.Printf("caught  %s\n        %s\n", f.name, violation)
		caught++
	}
	fmt.Printf("%d of %d faults caught\n", caught, len(faults))
	if caught < len(faults) {
		os.Exit(1)
	}
}

// hunt searches with the fault in, and returns the violation that it causes.
func (f fault) hunt() (violation string, err error) {
	dir, err := os.MkdirTemp("", "mutant")
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	overlay, err := f.writeOverlay(dir)
	if err != nil {
		return "", err
	}
	args := append([]string{"run", "-overlay", overlay, "./internal/lab/cmd/explore"}, strings.Fields(f.search)...)
	out, err := exec.Command("go", args...).CombinedOutput()
	_, rest, found := strings.Cut(string(out), "VIOLATION: ")
	if !found {
		return "", errors.Join(err, errors.New(string(bytes.TrimSpace(out))))
	}
	violation, _, _ = strings.Cut(rest, "\n")
	return violation, nil
}

// apply returns the files that the fault changes, read under root, by name.
func (f fault) apply(root string) (map[string]string, error) {
	sources := map[string]string{}
	for _, e := range f.edits {
		if _, read := sources[e.file]; !read {
			data, err := os.ReadFile(filepath.Join(root, e.file))
			if err != nil {
				return nil, err
			}
			sources[e.file] = strings.ReplaceAll(string(data), "\r\n", "\n")
		}
		if n := strings.Count(sources[e.file], e.old); n != 1 {
			return nil, fmt.Errorf("%s has %q %d times: want once", e.file, e.old, n)
		}
		sources[e.file] = strings.Replace(sources[e.file], e.old, e.new, 1)
	}
	return sources, nil
}

// writeOverlay writes the changed files into dir, and returns the path of their list for go's -overlay.
func (f fault) writeOverlay(dir string) (string, error) {
	sources, err := f.apply(".")
	if err != nil {
		return "", err
	}
	overlay := struct{ Replace map[string]string }{map[string]string{}}
	for name, text := range sources {
		overlay.Replace[name] = filepath.Join(dir, strconv.Itoa(len(overlay.Replace))+".go")
		if err := os.WriteFile(overlay.Replace[name], []byte(text), 0o600); err != nil {
			return "", err
		}
	}
	list, err := json.Marshal(overlay)
	if err != nil {
		return "", err
	}
	path := filepath.Join(dir, "overlay.json")
	return path, os.WriteFile(path, list, 0o600)
}
