package store

import (
	"context"

	"headend/internal/metering"
)

const selectUnavailabilities = `SELECT body FROM unavailabilities`

func scanUnavailability(row scanner) (u metering.Unavailability, at position, err error) {
	err = row.Scan(asJSON(&u))
	return u, position{ID: u.ID}, err
}

// Unavailability returns one unavailability.
func (s Fleet) Unavailability(ctx context.Context, id string) (metering.Unavailability, error) {
	u, _, err := scanUnavailability(s.read(ctx).row(selectUnavailabilities+` WHERE id = ?`, id))
	return u, orNotFound(err, "unavailability", id)
}

// Unavailabilities lists those that overlap r, the last posted first.
func (s Fleet) Unavailabilities(
	ctx context.Context, r metering.Range, paging metering.Paging,
) (metering.Page[metering.Unavailability], error) {
	list := listing[metering.Unavailability]{query: selectUnavailabilities, order: byID("id"), scan: scanUnavailability}
	list.order.descending = true
	list.where.add("ends_at > ? AND starts_at < ?", millis(r.From), millis(r.To))
	return list.page(s.read(ctx), paging)
}

// SaveUnavailability adds an unavailability, or replaces it if it has been corrected.
func (s Fleet) SaveUnavailability(ctx context.Context, u metering.Unavailability) error {
	during, err := u.During(metering.MustZone(metering.DefaultZone))
	if err != nil {
		return err
	}
	statement := `INSERT INTO unavailabilities (starts_at, ends_at, body, id) VALUES (?, ?, ?, ?)`
	if !u.CorrectedAt.IsZero() {
		statement = `UPDATE unavailabilities SET starts_at = ?, ends_at = ?, body = ? WHERE id = ?`
	}
	return s.write(ctx, func(c conn) error {
		return orNotFound(c.change(statement, millis(during.From), millis(during.To), jsonText(u), u.ID),
			"unavailability", u.ID)
	})
}

// DeleteUnavailability removes an unavailability.
func (s Fleet) DeleteUnavailability(ctx context.Context, id string) error {
	return s.write(ctx, func(c conn) error {
		return orNotFound(c.change(`DELETE FROM unavailabilities WHERE id = ?`, id), "unavailability", id)
	})
}
