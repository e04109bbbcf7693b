package store

import (
	"bytes"
	"context"

	"headend/internal/metering"
)

// IdempotencyKey makes a repeated request harmless. With no Key, it does nothing.
type IdempotencyKey struct {
	Actor, Key string
	// Request is what was asked, which a repeat must match.
	Request []byte
}

// claimOnce gives id, or the id that an earlier request made under the same key.
func (c conn) claimOnce(once IdempotencyKey, id string) (string, error) {
	if once.Key == "" {
		return id, nil
	}
	fingerprint := c.secrets.Fingerprint(once.Request)
	var first []byte
	err := c.row(`INSERT INTO idempotency_keys (actor, name, fingerprint, made_id, created_at) VALUES (?, ?, ?, ?, ?)
		ON CONFLICT (actor, name) DO UPDATE SET made_id = idempotency_keys.made_id RETURNING made_id, fingerprint`,
		once.Actor, once.Key, fingerprint, id, millis(c.now())).Scan(&id, &first)
	if err == nil && !bytes.Equal(first, fingerprint) {
		return "", metering.Errorf(metering.CodeConflict, "Idempotency-Key %q was used for a different request; use a new key for each request", once.Key)
	}
	return id, err
}

// ClaimID gives an id for what a request is about to make: that of the first, if the request is a repeat.
func (s Queue) ClaimID(ctx context.Context, once IdempotencyKey) (id string, repeat bool, err error) {
	fresh := NewID()
	id, err = writeValue(ctx, s.core, func(c conn) (string, error) { return c.claimOnce(once, fresh) })
	return id, id != fresh, err
}

// IsRepeat reports whether a request's key has been used.
func (s Queue) IsRepeat(ctx context.Context, once IdempotencyKey) (bool, error) {
	return s.read(ctx).exists(`SELECT 1 FROM idempotency_keys WHERE actor = ? AND name = ?`, once.Actor, once.Key)
}
