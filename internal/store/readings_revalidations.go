package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"headend/internal/metering"
)

const selectRevalidations = `SELECT seq, body FROM revalidations`

// storedRevalidation is a revalidation as it is stored. Its Error takes the place of the embedded one.
type storedRevalidation struct {
	metering.Revalidation
	Error *storedError `json:"error,omitempty"`
}

func scanRevalidation(row scanner) (v metering.Revalidation, at position, err error) {
	var stored storedRevalidation
	err = row.Scan(&at.Seq, asJSON(&stored))
	v = stored.Revalidation
	v.Error = stored.Error.asError()
	return v, at, err
}

// RevalidationClaim is one node's exclusive right to run a revalidation.
type RevalidationClaim struct {
	metering.Revalidation
	// LastMeter is the id of the last meter that has been dealt with.
	LastMeter string
	until     time.Time
}

// AddRevalidation stores a new revalidation, claimed by the caller until some time.
func (s Readings) AddRevalidation(ctx context.Context, v metering.Revalidation, until time.Time) (*RevalidationClaim, error) {
	v.ID = NewID()
	return &RevalidationClaim{Revalidation: v, until: until}, s.write(ctx, func(c conn) error {
		return c.exec(`INSERT INTO revalidations (id, body, claimed_until) VALUES (?, ?, ?)`,
			v.ID, jsonText(v), millis(until))
	})
}

// Revalidation returns one revalidation.
func (s Readings) Revalidation(ctx context.Context, id string) (metering.Revalidation, error) {
	v, _, err := scanRevalidation(s.read(ctx).row(selectRevalidations+` WHERE id = ?`, id))
	return v, orNotFound(err, "revalidation", id)
}

// Revalidations lists the revalidations, newest first.
func (s Readings) Revalidations(ctx context.Context, paging metering.Paging) (metering.Page[metering.Revalidation], error) {
	return listing[metering.Revalidation]{query: selectRevalidations, order: newestFirst("seq"),
		scan: scanRevalidation}.page(s.read(ctx), paging)
}

// ClaimRevalidation claims the oldest unfinished revalidation that is free, until some time. It returns nil if there is
// none.
func (s Readings) ClaimRevalidation(ctx context.Context, until time.Time) (*RevalidationClaim, error) {
	const free = `ended_at = 0 AND claimed_until <= ?`
	now := millis(s.now())
	waiting, err := collect(s.read(ctx), scanValue[string], `SELECT id FROM revalidations WHERE `+free+`
		ORDER BY seq LIMIT 1`, now)
	if err != nil || len(waiting) == 0 {
		return nil, err
	}
	claim := RevalidationClaim{until: until}
	err = s.write(ctx, func(c conn) error {
		return c.row(`UPDATE revalidations SET claimed_until = ? WHERE id = ? AND `+free+` RETURNING body, last_meter`,
			millis(until), waiting[0], now).
			Scan(asJSON(&claim.Revalidation), &claim.LastMeter)
	})
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return &claim, err
}

// ReleaseRevalidation stores a claim's progress and ends it, unless another node has taken over.
func (s Readings) ReleaseRevalidation(ctx context.Context, claim *RevalidationClaim) error {
	return s.write(ctx, func(c conn) error {
		return c.exec(`UPDATE revalidations SET body = ?, last_meter = ?, ended_at = ?, claimed_until = 0
			WHERE id = ? AND claimed_until = ?`,
			jsonText(storedRevalidation{claim.Revalidation, storedErrorOf(claim.Error)}),
			claim.LastMeter, millis(claim.EndedAt), claim.ID, millis(claim.until))
	})
}
