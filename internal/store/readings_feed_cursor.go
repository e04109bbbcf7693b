package store

import (
	"context"
	"database/sql"
	"encoding/base64"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"

	"headend/internal/metering"
)

const (
	// feedFromNow is the cursor that skips all past changes.
	feedFromNow = "now"
	// feedKind tells a cursor of the feed from a cursor of a list.
	feedKind = "feed"
)

var errLostHistory = metering.Errorf(metering.CodeConflict,
	"the cursor has passed changes that this database does not have, "+
		"as after a failover or when a copy is put back; drop what you hold from the feed, and start again with no cursor")

// feedCursor is a place in the feed. Its mark shows whether the database still has all the changes that it has passed.
// A cursor from format 5 has only Kind and After.
type feedCursor struct {
	Kind  string `json:"t"`
	After int64  `json:"s,omitempty"`
	feedMark
	// Restored is the To of the database's last restore, if it has had one.
	Restored int64 `json:"r,omitempty"`
}

func (f feedCursor) String() string { return base64.RawURLEncoding.EncodeToString([]byte(jsonText(f))) }

func parseFeedCursor(text string) (cursor feedCursor, err error) {
	plain, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil || json.Unmarshal(plain, &cursor) != nil || cursor.Kind != feedKind || strings.ContainsRune(cursor.ID, 0) {
		return cursor, metering.Invalid("cursor",
			"this is not a cursor of the feed; pass the last one that it gave, unchanged, or none to start from the beginning")
	}
	return cursor, nil
}

// resumeAfter returns the number after which a cursor goes on.
//
// If the database has lost changes that the cursor has passed, as in a failover, the cursor is refused. Going back to
// the last shared number would not be enough: the client has applied revisions and withdrawals that no longer exist.
func (c conn) resumeAfter(text string, end int64, restores feedRestores) (int64, error) {
	switch text {
	case "":
		return 0, nil
	case feedFromNow:
		return end, nil
	}
	cursor, err := parseFeedCursor(text)
	if err != nil {
		return 0, err
	}
	var held bool
	if cursor.ID == "" {
		held, err = c.exists(`SELECT 1 FROM counters WHERE name = 'feed before marks' AND value >= ?`, cursor.After)
	} else {
		held, err = c.hasMark(cursor.feedMark)
	}
	switch {
	case err != nil:
		return 0, err
	case cursor.After > end:
		return 0, errLostHistory
	case held:
		return cursor.After, nil
	}
	return restores.resumeAfter(cursor)
}

// feedRestore is the jump that a restore made in the feed's numbers.
type feedRestore struct {
	From int64 `json:"from"`
	To   int64 `json:"to"`
}

// feedRestores are a database's restores, oldest first. They are kept in settings, which every format has, since a
// restore does not migrate.
type feedRestores []feedRestore

const selectFeedRestores = `SELECT COALESCE((SELECT value FROM settings WHERE name = 'feed restores'), '')`

func (r feedRestores) last() int64 {
	if len(r) == 0 {
		return 0
	}
	return r[len(r)-1].To
}

// resumeAfter takes a cursor whose mark the database lacks. It accepts one that was given out after a backup that has
// since been restored.
func (r feedRestores) resumeAfter(cursor feedCursor) (int64, error) {
	for i, restore := range r {
		if cursor.Restored == r[:i].last() && restore.From <= cursor.LastNumber && cursor.LastNumber < restore.To {
			return cursor.After, nil
		}
	}
	known := cursor.Restored == 0 || slices.ContainsFunc(r, func(one feedRestore) bool { return one.To == cursor.Restored })
	if !known && cursor.Restored < r.last() {
		// The cursor comes from an earlier restore, perhaps of an older backup. It may have missed anything, so it
		// starts again.
		return 0, nil
	}
	return 0, errLostHistory
}

// SkipFeedAhead prepares a restored SQLite file. It moves the feed's numbers past any that were used after the backup,
// so that a cursor given out since then misses no new change. It takes the time in microseconds, which no counter
// outruns.
func SkipFeedAhead(ctx context.Context, db *sql.DB) error {
	var restores feedRestores
	var jump feedRestore
	if err := db.QueryRowContext(ctx, `SELECT (`+selectFeedRestores+`), `+feedCounter).Scan(asJSON(&restores), &jump.From); err != nil {
		return err
	}
	jump.To = max(jump.From+1, time.Now().UnixMicro())
	_, skipErr := db.ExecContext(ctx, `UPDATE counters SET value = ? WHERE name = 'feed'`, jump.To)
	_, noteErr := db.ExecContext(ctx, `INSERT OR REPLACE INTO settings (name, value) VALUES ('feed restores', ?)`,
		jsonText(append(restores, jump)))
	return errors.Join(skipErr, noteErr)
}
