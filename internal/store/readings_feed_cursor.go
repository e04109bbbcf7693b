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
	// feedFromNow is a cursor for whoever wants nothing of the past.
	feedFromNow = "now"
	// feedKind tells the feed's cursors from those of lists.
	feedKind = "feed"
)

var errLostHistory = metering.Errorf(metering.CodeConflict, "the cursor has passed changes that this database does not have, "+
	"as after a failover or when a copy is put back; drop what you hold from the feed, and start again with no cursor")

// feedCursor is a place in the feed, with the proof of which history it is in.
// Those of format 5 have only Kind and After.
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
		return cursor, metering.Invalid("cursor", "this is not a cursor of the feed; pass the last one that it gave, unchanged, or none to start from the beginning")
	}
	return cursor, nil
}

// resumeAfter gives the number from which a cursor goes on.
//
// One from a lost history is refused rather than taken back to the last number
// that both share. Below that number are rows whose revision or withdrawal was
// lost, and which its holder has therefore replaced, dropped or never seen.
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
		held, err = c.holds(cursor.feedMark)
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

// feedRestore is the jump that Restore made in the feed's numbers.
type feedRestore struct {
	From int64 `json:"from"`
	To   int64 `json:"to"`
}

// feedRestores are a database's, oldest first. They are a setting, since Restore does not migrate.
type feedRestores []feedRestore

const selectFeedRestores = `SELECT COALESCE((SELECT value FROM settings WHERE name = 'feed restores'), '')`

func (r feedRestores) last() int64 {
	if len(r) == 0 {
		return 0
	}
	return r[len(r)-1].To
}

// resumeAfter is for a cursor whose mark is not held, as is the case if it was given after a backup.
func (r feedRestores) resumeAfter(cursor feedCursor) (int64, error) {
	for i, restore := range r {
		if cursor.Restored == r[:i].last() && restore.From <= cursor.Drawn && cursor.Drawn < restore.To {
			return cursor.After, nil
		}
	}
	known := cursor.Restored == 0 || slices.ContainsFunc(r, func(one feedRestore) bool { return one.To == cursor.Restored })
	if !known && cursor.Restored < r.last() {
		// It followed an earlier restore, perhaps of an older backup, so it may have missed anything in this one.
		return 0, nil
	}
	return 0, errLostHistory
}

// SkipFeedAhead numbers new changes above any that were made after the backup,
// so that a cursor given since then still misses none. No database makes a
// change every microsecond, so the clock is always ahead.
func SkipFeedAhead(ctx context.Context, db *sql.DB) error {
	var restores feedRestores
	var jump feedRestore
	if err := db.QueryRowContext(ctx, `SELECT (`+selectFeedRestores+`), `+feedCounter).Scan(asJSON(&restores), &jump.From); err != nil {
		return err
	}
	jump.To = max(jump.From+1, time.Now().UnixMicro())
	_, skipErr := db.ExecContext(ctx, `UPDATE counters SET value = ? WHERE name = 'feed'`, jump.To)
	_, noteErr := db.ExecContext(ctx, `INSERT OR REPLACE INTO settings (name, value) VALUES ('feed restores', ?)`, jsonText(append(restores, jump)))
	return errors.Join(skipErr, noteErr)
}
