// Command notices prints the licences and notices of all that is built into a
// binary. Run it in the module, with the Go that built the binary:
//
//	go run ./packaging/notices bin/headend
package main

import (
	"bytes"
	"debug/buildinfo"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime/debug"
	"slices"
	"strings"
)

const preface = `Third-party notices

headend is built with the software below, each part under its own terms. The source
code of each module is public, at the address that is its name; "go mod download
NAME@VERSION" fetches it. That includes the modules under the Mozilla Public License,
whose source code is available under that licence. The system's C library is linked
when headend starts, and is not part of it.
`

// goPackage is what "go list" says of a package.
type goPackage struct {
	ImportPath, Dir, Root                        string
	Standard                                     bool
	GoFiles, CgoFiles, SFiles, CFiles, SysoFiles []string
	Module                                       *goModule
}

type goModule struct {
	Path, Version, Dir string
	Main               bool
}

// library is a module, or Go itself, with those of its packages that are linked.
type library struct {
	name, version, dir string
	packages           []goPackage
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "notices:", err)
		os.Exit(1)
	}
}

func run(arguments []string) error {
	if len(arguments) != 1 {
		return errors.New("give the binary's path")
	}
	build, err := buildinfo.ReadFile(arguments[0])
	if err != nil {
		return err
	}
	libraries, err := listLibraries(build.Path, build.GoVersion)
	if err != nil {
		return err
	}
	if err := checkAllListed(build.Deps, libraries); err != nil {
		return err
	}
	text, err := document(libraries)
	if err == nil {
		_, err = os.Stdout.WriteString(text)
	}
	return err
}

// listLibraries gives what a program imports, directly or not, with Go first.
func listLibraries(program, goVersion string) ([]library, error) {
	list := exec.Command("go", "list", "-deps", "-json", program)
	list.Stderr = os.Stderr
	listed, err := list.Output()
	if err != nil {
		return nil, fmt.Errorf("go list: %w", err)
	}
	var libraries []library
	for decoder := json.NewDecoder(bytes.NewReader(listed)); decoder.More(); {
		var p goPackage
		if err := decoder.Decode(&p); err != nil {
			return nil, err
		}
		owner := library{name: "Go", version: goVersion, dir: p.Root}
		if !p.Standard {
			if p.Module.Main {
				continue
			}
			owner = library{name: p.Module.Path, version: p.Module.Version, dir: p.Module.Dir}
		}
		at := slices.IndexFunc(libraries, func(l library) bool { return l.name == owner.name })
		if at < 0 {
			at, libraries = len(libraries), append(libraries, owner)
		}
		libraries[at].packages = append(libraries[at].packages, p)
	}
	slices.SortFunc(libraries, func(a, b library) int { return strings.Compare(a.name, b.name) })
	return libraries, nil
}

// checkAllListed holds the source tree's list to the binary's own.
func checkAllListed(linked []*debug.Module, libraries []library) error {
	for _, module := range linked {
		if !slices.ContainsFunc(libraries, func(l library) bool { return l.name == module.Path && l.version == module.Version }) {
			return fmt.Errorf("the binary has %s %s, and this source tree does not; build it again", module.Path, module.Version)
		}
	}
	return nil
}

func document(libraries []library) (string, error) {
	var contents, texts strings.Builder
	for _, l := range libraries {
		notices, err := l.notices()
		if err != nil {
			return "", fmt.Errorf("%s %s: %w", l.name, l.version, err)
		}
		fmt.Fprintf(&contents, "    %s %s\n", l.name, l.version)
		fmt.Fprintf(&texts, "\n%[1]s\n%[2]s %[3]s\n%[1]s\n", strings.Repeat("=", 80), l.name, l.version)
		for _, n := range notices {
			fmt.Fprintf(&texts, "\n--- %s ---\n\n%s\n", n.source, n.text)
		}
	}
	return preface + "\n" + contents.String() + texts.String(), nil
}
