package store

import (
	"context"

	"headend/internal/metering"
)

// Snapshots lists a meter's snapshots of one kind, newest first.
func (s Readings) Snapshots(
	ctx context.Context, meterID string, kind metering.SnapshotKind, paging metering.Paging,
) (metering.Page[metering.Snapshot], error) {
	list := listing[metering.Snapshot]{
		query: `SELECT seq, kind, read_at, serial, body FROM snapshots`,
		order: newestFirst("seq"),
		scan: func(row scanner) (v metering.Snapshot, at position, err error) {
			err = row.Scan(&at.Seq, &v.Kind, instant{&v.ReadAt}, &v.Serial, asJSON(&v.Data))
			return v, at, err
		},
	}
	list.where.add("meter_id = ? AND kind = ?", meterID, kind)
	return list.page(s.read(ctx), paging)
}

// AddSnapshot stores a snapshot, unless it repeats one of the newest of its kind. Older ones are not searched, since
// a meter can have very many, and no index orders them by time.
func (tx *Tx) AddSnapshot(meterID string, s metering.Snapshot) error {
	at, body := millis(s.ReadAt), string(s.Data)
	return tx.exec(`INSERT INTO snapshots (meter_id, kind, read_at, serial, body)
		SELECT CAST(? AS TEXT), CAST(? AS TEXT), CAST(? AS BIGINT), CAST(? AS TEXT), CAST(? AS TEXT) WHERE NOT EXISTS (
			SELECT 1 FROM (SELECT read_at, body FROM snapshots WHERE meter_id = ? AND kind = ?
			ORDER BY seq DESC LIMIT 10) AS newest
			WHERE read_at = ? AND body = ?)`, meterID, s.Kind, at, s.Serial, body, meterID, s.Kind, at, body)
}
