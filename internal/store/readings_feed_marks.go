package store

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"sync"
)

// mostFeedMarks bounds the table, which gains a row at most when a node starts or its database goes back.
const mostFeedMarks = 10_000

// feedMark names a commit, and so stands for all that was committed before it. A copy of the database that lacks any of
// those commits lacks the mark too.
//
// Each process has one row of feed_marks, with a random id, and makes a new mark by adding one to its step. If the
// stored step is not the one that it remembers, the database has gone back, and it starts another row. A step is
// therefore never made twice, and a row proves all its earlier steps.
type feedMark struct {
	ID   string `json:"m,omitempty"`
	Step int64  `json:"p,omitempty"`
	// LastNumber is the last number that had been given to a change.
	LastNumber int64 `json:"d,omitempty"`
}

// ownFeedMark is the last mark that this process made.
type ownFeedMark struct {
	sync.Mutex
	last feedMark
}

// feedEnd returns a mark whose LastNumber covers every committed change. No change with a lower number can appear
// later.
func (s *core) feedEnd(ctx context.Context) (feedMark, error) { return s.markFeed(ctx, true) }

// markFeed returns a mark that stands for every change committed so far. It writes nothing if the feed has not moved.
// With settle, it also waits for the transactions that have taken a number to end.
func (s *core) markFeed(ctx context.Context, settle bool) (mark feedMark, err error) {
	c := s.read(ctx)
	err = c.row(`SELECT id, step, drawn FROM feed_marks WHERE settled AND drawn = `+c.lastFeedNumber()+`
		ORDER BY id LIMIT 1`).Scan(&mark.ID, &mark.Step, &mark.LastNumber)
	if !errors.Is(err, sql.ErrNoRows) {
		return mark, err
	}
	s.feedMark.Lock()
	defer s.feedMark.Unlock()
	// One transaction reads the number and makes its mark, so that no failover can come between them. Its commit also
	// makes the sequence durable, so that a crash cannot reuse a number that a cursor has passed.
	mark, err = writeValue(ctx, s, func(c conn) (feedMark, error) {
		drawn, err := scanValue[int64](c.row(`SELECT ` + c.lastFeedNumber()))
		if err == nil && settle {
			err = c.awaitFeedWriters()
		}
		if err != nil {
			return feedMark{}, err
		}
		return c.nextMark(s.feedMark.last, drawn, settle || !c.postgres)
	})
	if err == nil {
		s.feedMark.last = mark
	}
	return mark, err
}

func (c conn) nextMark(last feedMark, drawn int64, settled bool) (feedMark, error) {
	err := c.change(`UPDATE feed_marks SET step = step + 1, drawn = ?, settled = ? WHERE id = ? AND step = ?`,
		drawn, settled, last.ID, last.Step)
	if !errors.Is(err, sql.ErrNoRows) {
		return feedMark{ID: last.ID, Step: last.Step + 1, LastNumber: drawn}, err
	}
	mark := feedMark{ID: rand.Text(), Step: 1, LastNumber: drawn}
	if err := c.exec(`INSERT INTO feed_marks (id, step, drawn, settled)
		VALUES (?, ?, ?, ?)`, mark.ID, mark.Step, drawn, settled); err != nil {
		return mark, err
	}
	return mark, c.exec(`DELETE FROM feed_marks
		WHERE drawn <= (SELECT drawn FROM feed_marks ORDER BY drawn DESC LIMIT 1 OFFSET ?)`, mostFeedMarks)
}

// hasMark reports whether a mark is part of this database's history.
func (c conn) hasMark(mark feedMark) (bool, error) {
	return c.exists(`SELECT 1 FROM feed_marks WHERE id = ? AND step >= ?`, mark.ID, mark.Step)
}
