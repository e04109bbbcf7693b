package store

import "context"

// ClaimID gives an id for what a request is about to make: that of the first, if the request is a repeat.
func (s Queue) ClaimID(ctx context.Context, once IdempotencyKey) (id string, repeat bool, err error) {
	fresh := NewID()
	id, err = writeValue(ctx, s.core, func(c conn) (string, error) { return c.claimOnce(once, fresh) })
	return id, id != fresh, err
}
