package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"headend/internal/metering"
	"headend/internal/store/packed"
)

// MostIntervalsInAPageOfDays ends a page of the feed or of revisions early, so that its size has a bound.
const MostIntervalsInAPageOfDays = 50_000

// feedEntry is a change whose intervals are still packed.
type feedEntry struct {
	metering.Change
	number int64
	zone   string
	packed []byte
}

// feedSources are the tables whose rows make up the feed. Each query is completed with a range of numbers.
var feedSources = []struct {
	query string
	scan  func(scanner) (feedEntry, error)
}{
	{`SELECT feed, meter_id, arrived_at, serial, period, kind, day, complete_at > 0, time_zone, packed
		FROM curve_days WHERE`,
		func(row scanner) (e feedEntry, err error) {
			d := &metering.CurveDay{}
			err = row.Scan(&e.number, &e.Meter, instant{&e.At}, &e.Serial, &d.Period, &d.Kind, &d.Day, &d.Complete,
				&e.zone, &e.packed)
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

// Changes returns what was stored, revised or withdrawn after a cursor.
//
// Every number up to feedEnd has been committed, so reading no further than that skips nothing, though the tables are
// read at different moments. A row that changes meanwhile moves to a later number, and is found there.
func (s Readings) Changes(ctx context.Context, paging metering.Paging) (page metering.ChangePage, err error) {
	c := s.read(ctx)
	end, err := s.feedEnd(ctx)
	if err != nil {
		return page, err
	}
	var restores feedRestores
	if err := c.row(selectFeedRestores).Scan(asJSON(&restores)); err != nil {
		return page, err
	}
	after, err := c.resumeAfter(paging.Cursor, end.LastNumber, restores)
	if err != nil {
		return page, err
	}
	entries, err := c.feedEntries(after, end.LastNumber, paging.Limit+1)
	if err != nil {
		return page, err
	}
	cursor := feedCursor{Kind: feedKind, After: end.LastNumber, Restored: restores.last()}
	if cursor.feedMark, err = c.markPage(end); err != nil {
		return page, err
	}
	page.Items = []metering.Change{}
	intervals := 0
	for i, entry := range entries {
		if i == paging.Limit || intervals >= MostIntervalsInAPageOfDays {
			cursor.After = entries[i-1].number
			page.Next = cursor.String()
			break
		}
		if day := entry.CurveDay; day != nil {
			if day.Intervals, err = packed.Decode(entry.packed, metering.MustZone(entry.zone)); err != nil {
				return page, err
			}
			day.Units, intervals = metering.ChannelsOf(day.Intervals), intervals+len(day.Intervals)
		}
		page.Items = append(page.Items, entry.Change)
	}
	page.Cursor = cursor.String()
	return page, nil
}

// feedEntries returns, in order, the first entries of each source in a range of numbers.
func (c conn) feedEntries(after, last int64, limit int) (entries []feedEntry, err error) {
	for _, source := range feedSources {
		found, err := collect(c, source.scan, source.query+` feed > ? AND feed <= ? ORDER BY feed LIMIT ?`,
			after, last, limit)
		if err != nil {
			return nil, err
		}
		entries = append(entries, found...)
	}
	slices.SortFunc(entries, func(a, b feedEntry) int { return cmp.Compare(a.number, b.number) })
	return entries, nil
}

// markPage returns the mark for a page that has just been read. The mark must be taken after the page, since a change
// made meanwhile may have moved a row out of it. If that change were lost, the row would be back behind the cursor.
func (c conn) markPage(end feedMark) (feedMark, error) {
	mark, err := c.markFeed(c.sql.Context(), false)
	if err != nil || mark == end {
		return mark, err
	}
	// The database may have failed over since the page was begun.
	held, err := c.hasMark(end)
	if err == nil && !held {
		err = errLostHistory
	}
	return mark, err
}
