package store

import (
	"bytes"
	"context"

	"headend/internal/metering"
)

// IdempotencyKey lets a request be repeated without being carried out twice. With an empty Key it does nothing.
type IdempotencyKey struct {
	Actor, Key string
	// Request is what was asked, which a repeat must match.
	Request []byte
}

// claimKey records that a key made id, and returns id. If an earlier request used the key, it returns that one's id.
func (c conn) claimKey(key IdempotencyKey, id string) (string, error) {
	if key.Key == "" {
		return id, nil
	}
	fingerprint := c.secrets.Fingerprint(key.Request)
	var first []byte
	err := c.row(`INSERT INTO idempotency_keys (actor, name, fingerprint, made_id, created_at) VALUES (?, ?, ?, ?, ?)
		ON CONFLICT (actor, name) DO UPDATE SET made_id = idempotency_keys.made_id RETURNING made_id, fingerprint`,
		key.Actor, key.Key, fingerprint, id, millis(c.now())).Scan(&id, &first)
	if err == nil && !bytes.Equal(first, fingerprint) {
		return "", metering.Errorf(metering.CodeConflict,
			"Idempotency-Key %q was used for a different request; use a new key for each request", key.Key)
	}
	return id, err
}

// ClaimID returns an id for what a request is about to make. A repeated request gets the first one's id.
func (s Queue) ClaimID(ctx context.Context, key IdempotencyKey) (id string, repeat bool, err error) {
	fresh := NewID()
	id, err = writeValue(ctx, s.core, func(c conn) (string, error) { return c.claimKey(key, fresh) })
	return id, id != fresh, err
}

// IsRepeat reports whether a request's key has been used.
func (s Queue) IsRepeat(ctx context.Context, key IdempotencyKey) (bool, error) {
	return s.read(ctx).exists(`SELECT 1 FROM idempotency_keys WHERE actor = ? AND name = ?`, key.Actor, key.Key)
}
