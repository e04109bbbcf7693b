package store

import (
	"context"
	"slices"
)

// Backlog counts the commands that had not ended when the newest was number Newest.
type Backlog struct{ Urgent, Routine, Newest int64 }

// Backlog reads every unfinished command's entry in an index.
func (s Queue) Backlog(ctx context.Context) (b Backlog, err error) {
	err = s.read(ctx).row(`SELECT COUNT(CASE WHEN urgent THEN 1 END), COUNT(CASE WHEN NOT urgent THEN 1 END),
		(SELECT COALESCE(MAX(seq), 0) FROM commands) FROM commands WHERE ended_at = 0`).Scan(&b.Urgent, &b.Routine, &b.Newest)
	return b, err
}

// Intake gives, cheaply, the newest command's number, and how many commands accepted batches have yet to make.
func (s Queue) Intake(ctx context.Context) (newest, unmade int64, err error) {
	err = s.read(ctx).row(`SELECT (SELECT COALESCE(MAX(seq), 0) FROM commands),
		(SELECT COALESCE(SUM(pending), 0) FROM batches WHERE pending > 0 AND NOT cancelled)`).Scan(&newest, &unmade)
	return newest, unmade, err
}

// IsRepeat reports whether a request's key has been used.
func (s Queue) IsRepeat(ctx context.Context, once IdempotencyKey) (bool, error) {
	return s.read(ctx).exists(`SELECT 1 FROM idempotency_keys WHERE actor = ? AND name = ?`, once.Actor, once.Key)
}

// EndedAmong gives those of the commands that have ended.
func (s Queue) EndedAmong(ctx context.Context, ids []string) (ended []string, err error) {
	for chunk := range slices.Chunk(ids, chunkSize) {
		found, err := collect(s.read(ctx), scanValue[string], `SELECT id FROM commands WHERE ended_at > 0 AND id IN `+marks(len(chunk)), arguments(chunk)...)
		if err != nil {
			return nil, err
		}
		ended = append(ended, found...)
	}
	return ended, nil
}
