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

// feedMark names a commit, and so stands for all that was committed before it.
// A copy of the database that lacks any of that lacks the mark too.
//
// Each process has one row of feed_marks, with a random id, and makes a new
// mark by raising its step. It does so only from the step that it remembers,
// and otherwise starts another row. So no step is made in two histories, and a
// row vouches for all of its earlier steps.
type feedMark struct {
	ID   string `json:"m,omitempty"`
	Step int64  `json:"p,omitempty"`
	// Drawn is the last number that had been given to a change.
	Drawn int64 `json:"d,omitempty"`
}

// ownFeedMark is the last mark that this process made.
type ownFeedMark struct {
	sync.Mutex
	last feedMark
}

// feedEnd gives a mark whose Drawn covers all that is committed, and up to which nothing can still appear.
func (s *core) feedEnd(ctx context.Context) (feedMark, error) { return s.markFeed(ctx, true) }

// markFeed gives a mark that stands for every change committed so far. It writes
// nothing while the feed stands still, and keeps writers waiting only to settle.
func (s *core) markFeed(ctx context.Context, settle bool) (mark feedMark, err error) {
	c := s.read(ctx)
	err = c.row(`SELECT id, step, drawn FROM feed_marks WHERE settled AND drawn = `+c.lastDrawn()+` ORDER BY id LIMIT 1`).Scan(&mark.ID, &mark.Step, &mark.Drawn)
	if !errors.Is(err, sql.ErrNoRows) {
		return mark, err
	}
	s.feedMark.Lock()
	defer s.feedMark.Unlock()
	// It is one transaction, so that a failover cannot come between the number and its mark.
	// The commit also makes the sequence durable, so a crash cannot reuse a number that a cursor has passed.
	mark, err = writeValue(ctx, s, func(c conn) (feedMark, error) {
		drawn, err := scanValue[int64](c.row(`SELECT ` + c.lastDrawn()))
		if err == nil && settle {
			err = c.awaitDrawn()
		}
		if err != nil {
			return feedMark{}, err
		}
		return c.stepMark(s.feedMark.last, drawn, settle || !c.postgres)
	})
	if err == nil {
		s.feedMark.last = mark
	}
	return mark, err
}

func (c conn) stepMark(last feedMark, drawn int64, settled bool) (feedMark, error) {
	err := c.change(`UPDATE feed_marks SET step = step + 1, drawn = ?, settled = ? WHERE id = ? AND step = ?`, drawn, settled, last.ID, last.Step)
	if !errors.Is(err, sql.ErrNoRows) {
		return feedMark{ID: last.ID, Step: last.Step + 1, Drawn: drawn}, err
	}
	mark := feedMark{ID: rand.Text(), Step: 1, Drawn: drawn}
	if err := c.exec(`INSERT INTO feed_marks (id, step, drawn, settled) VALUES (?, ?, ?, ?)`, mark.ID, mark.Step, drawn, settled); err != nil {
		return mark, err
	}
	return mark, c.exec(`DELETE FROM feed_marks WHERE drawn <= (SELECT drawn FROM feed_marks ORDER BY drawn DESC LIMIT 1 OFFSET ?)`, mostFeedMarks)
}

// holds reports whether a mark is part of this database's history.
func (c conn) holds(mark feedMark) (bool, error) {
	return c.exists(`SELECT 1 FROM feed_marks WHERE id = ? AND step >= ?`, mark.ID, mark.Step)
}
