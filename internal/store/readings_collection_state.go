package store

import (
	"context"
	"database/sql"
	"errors"

	"headend/internal/metering"
)

// CollectionState returns what collection need not ask a meter for again.
func (s Readings) CollectionState(ctx context.Context, meterID string) (r metering.CollectionState, err error) {
	err = s.read(ctx).row(`SELECT body FROM recollections WHERE meter_id = ?`, meterID).Scan(asJSON(&r))
	if errors.Is(err, sql.ErrNoRows) {
		err = nil
	}
	return r, err
}

// PutCollectionState replaces a meter's state of collection.
func (tx *Tx) PutCollectionState(meterID string, state metering.CollectionState) error {
	return tx.exec(`INSERT INTO recollections (meter_id, body) VALUES (?, ?)
		ON CONFLICT (meter_id) DO UPDATE SET body = excluded.body`, meterID, jsonText(state))
}

// RestartCollection makes collection ask a meter again for all that is missing, and queues its unfinished commands
// afresh.
func (tx *Tx) RestartCollection(m *metering.Meter) error {
	if err := tx.deleteCollectionState(m.ID); err != nil {
		return err
	}
	return tx.restartCommands(*m)
}

func (c conn) deleteCollectionState(meterID string) error {
	return c.exec(`DELETE FROM recollections WHERE meter_id = ?`, meterID)
}
