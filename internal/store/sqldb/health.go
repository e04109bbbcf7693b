package sqldb

import (
	"context"
	"crypto/rand"
	"errors"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"headend/internal/metering"
)

// health tracks whether the database takes writes.
type health struct {
	// path and file are SQLite's, as they were at the start.
	path string
	file os.FileInfo
	// failing is set by a write that met an outage, and cleared by a check.
	failing atomic.Bool

	checking   sync.Mutex
	checkedAt  time.Time
	lastResult error
}

// watchFile makes writes fail whenever the file at path has been deleted or replaced. SQLite itself would go on
// committing to the deleted file.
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

// note marks the database as failing if a write's error is an outage.
func (h *health) note(err error) {
	if nameOutage(err) != nil {
		h.failing.Store(true)
	}
}

const (
	// checkTime is how long the database has to take a trial write.
	checkTime = 5 * time.Second
	// checkLife is how long the result of a Check is reused. Anyone can trigger a check, without signing in.
	checkLife = 250 * time.Millisecond
	// trialWriteSize is how many bytes must fit before a disk that was full counts as having room.
	trialWriteSize = 1 << 20
)

// Failing reports, at no cost, whether a write has met an outage since the last good Check.
func (db *DB) Failing() bool { return db.health.failing.Load() }

// Check runs first, and then makes a trial write. It returns the outage that stops either.
func (db *DB) Check(ctx context.Context, first func(context.Context) error) error {
	h := &db.health
	h.checking.Lock()
	defer h.checking.Unlock()
	if time.Since(h.checkedAt) < checkLife && (h.lastResult != nil || !db.Failing()) {
		return h.lastResult
	}
	ctx, cancel := context.WithTimeout(WithUrgency(context.WithoutCancel(ctx), true), checkTime)
	defer cancel()
	err := first(ctx)
	if err == nil {
		err = db.tryWriting(ctx)
	}
	if errors.Is(err, context.DeadlineExceeded) && !db.postgres {
		// The one writer is busy, as with a large import, and that is no outage.
		h.checkedAt = time.Now()
		return h.lastResult
	}
	if err = NameOutage(err); err != nil && metering.CodeOf(err) != metering.CodeUnavailable {
		err = outage("the database does not take writes; the server's log has the details", err)
	}
	h.failing.Store(err != nil)
	h.checkedAt, h.lastResult = time.Now(), err
	return err
}

// tryWriting makes the trial write. After an outage it is a large one, since a disk that is too full for readings may
// still take a few bytes.
func (db *DB) tryWriting(ctx context.Context) error {
	const save = `INSERT INTO settings (name, value) VALUES ('trial write', ?)
		ON CONFLICT (name) DO UPDATE SET value = excluded.value`
	if db.Failing() {
		var filler []byte
		for len(filler) < trialWriteSize {
			filler = append(filler, rand.Text()...)
		}
		if err := db.Write(ctx, func(c Conn) error { return c.Exec(save, string(filler)) }); err != nil {
			return err
		}
	}
	return db.Write(ctx, func(c Conn) error { return c.Exec(save, rand.Text()) })
}
