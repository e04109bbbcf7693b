package store

import (
	"bytes"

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
	fingerprint := c.secrets.fingerprint(once.Request)
	var first []byte
	err := c.row(`INSERT INTO idempotency_keys (actor, name, fingerprint, made_id, created_at) VALUES (?, ?, ?, ?, ?)
		ON CONFLICT (actor, name) DO UPDATE SET made_id = idempotency_keys.made_id RETURNING made_id, fingerprint`,
		once.Actor, once.Key, fingerprint, id, millis(c.now())).Scan(&id, &first)
	if err == nil && !bytes.Equal(first, fingerprint) {
		return "", metering.Errorf(metering.CodeConflict, "Idempotency-Key %q was used for a different request; use a new key for each request", once.Key)
	}
	return id, err
}
