package main

import (
	"fmt"
	"runtime/debug"

	"headend/internal/store/sqldb"
)

type versionCommand struct{}

func (versionCommand) Run(term console) error {
	_, err := fmt.Fprintln(term.out, thisBuild())
	return err
}

// build is what Go recorded of a binary. The commit is empty if it is not known.
type build struct {
	version, commit, committedAt, builtWith string
	modified                                bool
}

func thisBuild() build {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		info = &debug.BuildInfo{}
	}
	return describeBuild(info)
}

func describeBuild(info *debug.BuildInfo) build {
	setting := map[string]string{}
	for _, one := range info.Settings {
		setting[one.Key] = one.Value
	}
	return build{
		version: info.Main.Version, commit: setting["vcs.revision"],
		committedAt: setting["vcs.time"], modified: setting["vcs.modified"] == "true",
		builtWith: fmt.Sprintf("%s for %s/%s", info.GoVersion, setting["GOOS"], setting["GOARCH"]),
	}
}

// String describes the build. The packaging reads the version from its first line.
func (b build) String() string {
	commit := b.commit + " of " + b.committedAt
	switch {
	case b.commit == "":
		commit = "unknown: Go records it only with -buildvcs, in a git clone; use make build"
	case b.modified:
		commit += ", with uncommitted changes"
	}
	return fmt.Sprintf("headend %s\ncommit %s\ndatabase format %d\nbuilt with %s",
		b.version, commit, sqldb.FormatVersion(), b.builtWith)
}
