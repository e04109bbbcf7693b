package store

import (
	"context"

	"headend/internal/metering"
)

// AddEdit adds a line to the log of who changed what.
func (s Accounts) AddEdit(ctx context.Context, e metering.Edit) error {
	return s.write(ctx, func(c conn) error {
		return c.exec(`INSERT INTO edits (at, actor, action, thing, subject, detail) VALUES (?, ?, ?, ?, ?, ?)`,
			millis(e.At), e.Actor, e.Action, e.Thing, storable(e.Subject), storable(e.Detail))
	})
}

// Edits lists the log, newest first; for one actor or subject, if it is named.
func (s Accounts) Edits(ctx context.Context, actor, subject string, paging metering.Paging) (metering.Page[metering.Edit], error) {
	list := listing[metering.Edit]{
		query: `SELECT seq, at, actor, action, thing, subject, detail FROM edits`,
		order: newestFirst("seq"),
		scan: func(row scanner) (e metering.Edit, at position, err error) {
			err = row.Scan(&at.Seq, instant{&e.At}, &e.Actor, &e.Action, &e.Thing, &e.Subject, &e.Detail)
			return e, at, err
		},
	}
	list.where.match("actor", actor)
	list.where.match("subject", subject)
	return list.page(s.read(ctx), paging)
}
