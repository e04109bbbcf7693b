package store

import (
	"context"

	"headend/internal/metering"
)

// LastFileVersion is the highest that a market file can have.
const LastFileVersion = 9999

// ErrNoVersionLeft is the cause when a file would pass LastFileVersion.
var ErrNoVersionLeft = metering.Problemf("no version is left")

// VersionChoice says how to number market files.
type VersionChoice struct {
	// Wanted, if set, is given in place of the next version.
	Wanted *int
	// Least is the lowest that the next version may be.
	Least int
	// Peek returns the next version without using it up.
	Peek bool
}

// FileVersions assigns a version to a new market file of each name. It assigns all of them or none.
func (s Outbox) FileVersions(ctx context.Context, names []string, choice VersionChoice) (versions []int, err error) {
	number := func(c conn) error {
		versions = make([]int, len(names))
		for i, name := range names {
			if versions[i], err = c.fileVersion(name, choice); err != nil {
				return err
			}
			if versions[i] > LastFileVersion {
				return metering.Errorf(metering.CodeConflict,
					"%s: %w, since they stop at %d; download it with a version of your choice",
					name, ErrNoVersionLeft, LastFileVersion)
			}
		}
		return nil
	}
	if choice.Peek {
		err = number(s.read(ctx))
	} else {
		err = s.write(ctx, number)
	}
	return versions, err
}

func (c conn) fileVersion(name string, choice VersionChoice) (int, error) {
	const insert = `INSERT INTO file_versions (name, version) VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET version = `
	switch {
	case choice.Wanted != nil && choice.Peek:
		return *choice.Wanted, nil
	case choice.Wanted != nil:
		return *choice.Wanted, c.exec(insert+`excluded.version WHERE file_versions.version < excluded.version`,
			name, *choice.Wanted)
	case choice.Peek:
		next, err := scanValue[int](c.row(`SELECT COALESCE(MAX(version) + 1, 0) FROM file_versions WHERE name = ?`, name))
		return max(next, choice.Least), err
	}
	return scanValue[int](c.row(insert+`CASE WHEN file_versions.version < excluded.version THEN excluded.version
		ELSE file_versions.version + 1 END RETURNING version`, name, choice.Least))
}

// HighestFileVersion returns the highest version of the names from first to last, or -1 if they have had none.
func (s Outbox) HighestFileVersion(ctx context.Context, first, last string) (int, error) {
	return scanValue[int](s.read(ctx).row(`SELECT COALESCE(MAX(version), -1) FROM file_versions
		WHERE name BETWEEN ? AND ?`, first, last))
}
