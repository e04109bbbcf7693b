package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"headend/internal/metering"
)

const (
	// feedFromNow is a cursor for whoever wants nothing of the past.
	feedFromNow = "now"
	// mostFeedIntervals ends a page early, so that its size has a bound.
	mostFeedIntervals = 50_000
)

// feedEntry is a change whose intervals are still packed.
type feedEntry struct {
	metering.Change
	number int64
	zone   string
	packed []byte
}

// feedSources each give their entries in a range of numbers.
var feedSources = []struct {
	query string
	scan  func(scanner) (feedEntry, error)
}{
	{`SELECT feed, meter_id, arrived_at, serial, period, kind, day, complete_at > 0, time_zone, packed FROM curve_days WHERE`,
		func(row scanner) (e feedEntry, err error) {
			d := &metering.CurveDay{}
			err = row.Scan(&e.number, &e.Meter, instant{&e.At}, &e.Serial, &d.Period, &d.Kind, &d.Day, &d.Complete, &e.zone, &e.packed)
			e.Type, e.CurveDay, e.Key = metering.ChangedCurveDay, d, fmt.Sprintf("%d %s %s", d.Period, d.Kind, d.Day)
			return e, err
		}},
	{`SELECT feed, meter_id, arrived_at, serial, identity, body FROM billing WHERE replaced_at = 0 AND`,
		func(row scanner) (e feedEntry, err error) {
			e.Type = metering.ChangedBilling
			err = row.Scan(&e.number, &e.Meter, instant{&e.At}, &e.Serial, &e.Key, asJSON(&e.Billing))
			return e, err
		}},
	{`SELECT feed, meter_id, arrived_at, serial, identity, body FROM events WHERE replaced_at = 0 AND`,
		func(row scanner) (e feedEntry, err error) {
			e.Type = metering.ChangedEvent
			err = row.Scan(&e.number, &e.Meter, instant{&e.At}, &e.Serial, &e.Key, asJSON(&e.Event))
			return e, err
		}},
	{`SELECT feed, meter_id, at, type FROM withdrawals WHERE`,
		func(row scanner) (e feedEntry, err error) {
			err = row.Scan(&e.number, &e.Meter, instant{&e.At}, &e.Type)
			return e, err
		}},
}

// Changes gives what was stored, revised or withdrawn after a cursor.
//
// Every number up to feedEnd has been committed, so reading no further than
// that skips nothing, though the tables are read at different moments. A
// row that changes meanwhile moves to a later number, and is found there.
func (s *Store) Changes(ctx context.Context, paging metering.Paging) (page metering.ChangePage, err error) {
	c := s.read(ctx)
	after, newest, err := c.feedRange(paging.Cursor)
	if err != nil {
		return page, err
	}
	var entries []feedEntry
	for _, source := range feedSources {
		found, err := collect(c, source.scan, source.query+` feed > ? AND feed <= ? ORDER BY feed LIMIT ?`, after, newest, paging.Limit+1)
		if err != nil {
			return page, err
		}
		entries = append(entries, found...)
	}
	slices.SortFunc(entries, func(a, b feedEntry) int { return cmp.Compare(a.number, b.number) })
	page.Items, page.Cursor = []metering.Change{}, position{Seq: newest, Text: "feed"}.cursor()
	intervals := 0
	for i, entry := range entries {
		if i == paging.Limit || intervals >= mostFeedIntervals {
			page.Next = position{Seq: entries[i-1].number, Text: "feed"}.cursor()
			page.Cursor = page.Next
			break
		}
		if day := entry.CurveDay; day != nil {
			if day.Intervals, err = unpack(entry.packed, metering.MustZone(entry.zone)); err != nil {
				return page, err
			}
			intervals += len(day.Intervals)
		}
		page.Items = append(page.Items, entry.Change)
	}
	return page, nil
}

func (c conn) feedRange(cursor string) (after, newest int64, err error) {
	if newest, err = c.feedEnd(c.ctx); err != nil || cursor == "" {
		return 0, newest, err
	}
	if cursor == feedFromNow {
		return newest, newest, nil
	}
	at, err := parseCursor(cursor)
	switch {
	case err != nil || at.Text != "feed":
		err = metering.Invalid("cursor", "this is not a cursor of the feed; pass the last one that it gave, unchanged, or none to start from the beginning")
	case at.Seq > newest:
		err = metering.Errorf(metering.CodeConflict, "the cursor is ahead of the feed, so this database is another one or was restored from a backup; start again with no cursor")
	}
	return at.Seq, newest, err
}

// noteWithdrawal tells the feed that a meter's readings are gone.
func (c conn) noteWithdrawal(meterID string, why metering.ChangeType) error {
	if why == metering.MeterPurged {
		if err := c.exec(`DELETE FROM silent_meters WHERE meter_id = ?`, meterID); err != nil {
			return err
		}
	}
	feed, err := c.nextInFeed()
	if err != nil {
		return err
	}
	return c.exec(`INSERT INTO withdrawals (feed, meter_id, type, at) VALUES (`+feed+`, ?, ?, ?)`, meterID, why, millis(c.now()))
}
