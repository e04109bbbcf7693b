package main

import (
	"fmt"
	"runtime/debug"

	"headend/internal/store"
)

type versionCommand struct{}

func (versionCommand) Run(term console) error {
	build, ok := debug.ReadBuildInfo()
	if !ok {
		build = &debug.BuildInfo{}
	}
	_, err := fmt.Fprint(term.out, describeBuild(build))
	return err
}

// describeBuild's first line is also what packages take their version from.
func describeBuild(build *debug.BuildInfo) string {
	setting := map[string]string{}
	for _, one := range build.Settings {
		setting[one.Key] = one.Value
	}
	commit := setting["vcs.revision"] + " of " + setting["vcs.time"]
	switch {
	case setting["vcs.revision"] == "":
		commit = "unknown: Go records it only with -buildvcs, in a git clone; use make build"
	case setting["vcs.modified"] == "true":
		commit += ", with uncommitted changes"
	}
	return fmt.Sprintf("headend %s\ncommit %s\ndatabase format %d\nbuilt with %s for %s/%s\n",
		build.Main.Version, commit, store.FormatVersion(), build.GoVersion, setting["GOOS"], setting["GOARCH"])
}
