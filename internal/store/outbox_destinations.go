package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"

	"headend/internal/metering"
)

const selectDestinations = `SELECT id, url, format, topics, COALESCE(LENGTH(sealed_authorization), 0) > 0, saved_by,
	saved_at, (SELECT COUNT(*) FROM deliveries WHERE destination_id = destinations.id AND due_at > 0), ` + isGone + `
	FROM destinations`

// A destination that answered 410 has a row in settings, whose name is gonePrefix and its id.
const (
	gonePrefix = "gone destination "
	isGone     = `EXISTS (SELECT 1 FROM settings WHERE name = '` + gonePrefix + `' || destinations.id)`
)

func secretLabel(id string) string        { return "the secret of destination " + id }
func authorizationLabel(id string) string { return "the authorization of destination " + id }

func scanDestination(row scanner) (d metering.Destination, at position, err error) {
	err = row.Scan(&d.ID, &d.URL, &d.Format, asJSON(&d.Topics), &d.HasAuthorization, &d.SavedBy, instant{&d.SavedAt},
		&d.Pending, &d.Gone)
	return d, position{ID: d.ID}, err
}

// Destination returns one destination, without its secrets.
func (s Outbox) Destination(ctx context.Context, id string) (metering.Destination, error) {
	destination, _, err := scanDestination(s.read(ctx).row(selectDestinations+` WHERE id = ?`, id))
	return destination, orNotFound(err, "destination", id)
}

// Destinations lists the destinations, without their secrets.
func (s Outbox) Destinations(ctx context.Context, paging metering.Paging) (metering.Page[metering.Destination], error) {
	return listing[metering.Destination]{query: selectDestinations, order: byID("id"),
		scan: scanDestination}.page(s.read(ctx), paging)
}

// SaveDestination adds or replaces a destination. A new one that has no secret takes spareSecret.
func (s Outbox) SaveDestination(
	ctx context.Context, in metering.DestinationInput, spareSecret, savedBy string,
) (created bool, err error) {
	return writeValue(ctx, s.core, func(c conn) (bool, error) {
		added, err := c.count(`INSERT INTO destinations (id, url, format, topics, sealed_secret, saved_by, saved_at)
			VALUES (?, '', '', '', ?, '', 0) ON CONFLICT DO NOTHING`,
			in.ID, s.secrets.Seal(secretLabel(in.ID), []byte(cmp.Or(in.Secret, spareSecret))))
		if err != nil {
			return false, err
		}
		set := `url = ?, format = ?, topics = ?, saved_by = ?, saved_at = ?`
		args := []any{in.URL, in.Format, jsonText(in.Topics), savedBy, millis(c.now())}
		if in.Secret != "" {
			if err := c.changeSigningSecret(in.ID, in.Secret); err != nil {
				return false, err
			}
		}
		if in.Authorization != nil {
			set, args = set+`, sealed_authorization = ?`,
				append(args, s.secrets.Seal(authorizationLabel(in.ID), []byte(*in.Authorization)))
		}
		if err := c.exec(`UPDATE destinations SET `+set+` WHERE id = ?`, append(args, in.ID)...); err != nil {
			return false, err
		}
		// The change may have mended the destination, so deliveries that were backing off are tried now.
		if err := c.resumeDestination(in.ID); err != nil {
			return false, err
		}
		now := millis(c.now())
		if err := c.exec(`UPDATE deliveries SET due_at = ?
			WHERE destination_id = ? AND due_at > 0 AND due_at > ?`, now, in.ID, now); err != nil {
			return false, err
		}
		return added > 0, c.forgetUnwatchedSilence()
	})
}

// resumeDestination ends a destination's pause, and forgets any answer of 410.
func (c conn) resumeDestination(id string) error {
	c.signal(deliveriesTopic)
	if err := c.exec(`UPDATE destinations SET lease_until = 0 WHERE id = ? AND lease = ''`, id); err != nil {
		return err
	}
	return c.exec(`DELETE FROM settings WHERE name = ?`, gonePrefix+id)
}

// DeleteDestination removes a destination, with its deliveries.
func (s Outbox) DeleteDestination(ctx context.Context, id string) error {
	err := s.write(ctx, func(c conn) error {
		if err := c.change(`DELETE FROM destinations WHERE id = ?`, id); err != nil {
			return orNotFound(err, "destination", id)
		}
		if err := c.exec(`DELETE FROM settings WHERE name = ?`, gonePrefix+id); err != nil {
			return err
		}
		return c.forgetUnwatchedSilence()
	})
	for deleted := 1; err == nil && deleted > 0; {
		deleted, err = writeValue(context.WithoutCancel(ctx), s.core, func(c conn) (int, error) {
			return c.count(`DELETE FROM deliveries
				WHERE seq IN (SELECT seq FROM deliveries WHERE destination_id = ? LIMIT ?)`, id, 4*chunkSize)
		})
	}
	return err
}

// Endpoint is all that it takes to deliver to a destination.
type Endpoint struct {
	URL    string
	Format metering.NotificationFormat
	// Secrets each sign a notification. There are two for a while after a change.
	Secrets       []string
	Authorization string
	Gone          bool
	// savedAt shows whether the destination has been saved since this was read.
	savedAt int64
}

// endpoint returns the job's destination. Held is false if the job has lost its lease.
func (c conn) endpoint(job DeliveryJob) (e Endpoint, held bool, err error) {
	var sealed, authorization []byte
	err = c.row(`SELECT url, format, sealed_secret, sealed_authorization, saved_at, `+isGone+` FROM destinations
		WHERE id = ? AND lease = ?`, job.Destination, job.Lease).
		Scan(&e.URL, &e.Format, &sealed, &authorization, &e.savedAt, &e.Gone)
	if errors.Is(err, sql.ErrNoRows) {
		return e, false, nil
	}
	var secrets signingSecrets
	if err == nil {
		secrets, err = c.unsealSigningSecrets(job.Destination, sealed)
	}
	if err == nil {
		authorization, err = c.secrets.Unseal(authorizationLabel(job.Destination), authorization)
	}
	e.Secrets, e.Authorization = secrets.inForce(c.now()), string(authorization)
	return e, err == nil, err
}
