package store

import (
	"os"
	"sync"
	"sync/atomic"
	"time"
)

// health is whether the database takes writes.
type health struct {
	// path and file are SQLite's, as they were at the start.
	path string
	file os.FileInfo
	// failing is set by a write that met an outage, and cleared by a check.
	failing atomic.Bool

	checking  sync.Mutex
	checkedAt time.Time
	verdict   error
}

// watchFile makes writes fail while path is not the file that it is now.
// SQLite would go on committing to a deleted one.
func (h *health) watchFile(path string) (err error) {
	h.path = path
	h.file, err = os.Stat(path)
	return err
}

func (h *health) fileInPlace() error {
	if h.file == nil {
		return nil
	}
	if found, err := os.Stat(h.path); err != nil || !os.SameFile(found, h.file) {
		h.failing.Store(true)
		return errFileLost
	}
	return nil
}

// note takes a write's failure.
func (h *health) note(err error) {
	if nameOutage(err) != nil {
		h.failing.Store(true)
	}
}
