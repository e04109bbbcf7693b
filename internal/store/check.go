package store

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"headend/internal/metering"
)

const (
	// checkTime is how long the database has to take a trial write.
	checkTime = 5 * time.Second
	// checkLife is how long a verdict is reused, since anyone may ask for one.
	checkLife = 250 * time.Millisecond
	// roomWanted is what must fit before a disk that was full counts as cleared.
	roomWanted = 1 << 20
)

// Failing reports, at no cost, whether a write has met an outage since the last good Check.
func (s *Store) Failing() bool { return s.health.failing.Load() }

// Check makes a trial write, and gives the outage that keeps it from being stored.
func (s *Store) Check(ctx context.Context) error {
	h := &s.health
	h.checking.Lock()
	defer h.checking.Unlock()
	if time.Since(h.checkedAt) < checkLife && (h.verdict != nil || !s.Failing()) {
		return h.verdict
	}
	ctx, cancel := context.WithTimeout(WithUrgency(context.WithoutCancel(ctx), true), checkTime)
	defer cancel()
	err := s.CheckSecretKey(ctx)
	if errors.Is(err, errKeyRotated) {
		err = outage(err.Error(), err)
	} else if err == nil {
		err = s.tryWriting(ctx)
	}
	if errors.Is(err, context.DeadlineExceeded) && !s.postgres {
		// The one writer is busy, as with a large import, and that is no outage.
		h.checkedAt = time.Now()
		return h.verdict
	}
	if err = NameOutage(err); err != nil && metering.CodeOf(err) != metering.CodeUnavailable {
		err = outage("the database does not take writes; the server's log has the details", err)
	}
	h.failing.Store(err != nil)
	h.checkedAt, h.verdict = time.Now(), err
	return err
}

// tryWriting writes much after an outage, as a disk that is too full for
// readings may still take a few bytes.
func (s *Store) tryWriting(ctx context.Context) error {
	const save = `INSERT INTO settings (name, value) VALUES ('trial write', ?) ON CONFLICT (name) DO UPDATE SET value = excluded.value`
	if s.Failing() {
		var filler []byte
		for len(filler) < roomWanted {
			filler = append(filler, rand.Text()...)
		}
		if err := s.write(ctx, func(c conn) error { return c.exec(save, string(filler)) }); err != nil {
			return err
		}
	}
	return s.write(ctx, func(c conn) error { return c.exec(save, rand.Text()) })
}
