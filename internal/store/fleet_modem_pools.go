package store

import (
	"context"
	"encoding/json"

	"headend/internal/metering"
)

const selectPools = `SELECT id, sealed FROM modem_pools`

func poolLabel(id string) string { return "modem pool " + id }

// addressStarts is the condition that a line's address has a prefix. It takes the prefix twice.
const addressStarts = `substr(address, 1, length(CAST(? AS TEXT))) = ?`

func poolPrefix(id string) string {
	return metering.LineAddress{Kind: metering.LineModem, Pool: id}.String()
}

func (s *core) scanPool(row scanner) (pool metering.ModemPool, at position, err error) {
	var sealed []byte
	if err := row.Scan(&at.ID, &sealed); err != nil {
		return pool, at, err
	}
	plain, err := s.secrets.Unseal(poolLabel(at.ID), sealed)
	if err == nil {
		err = json.Unmarshal(plain, &pool)
	}
	return pool, at, err
}

// ModemPool returns one pool.
func (s Fleet) ModemPool(ctx context.Context, id string) (metering.ModemPool, error) {
	pool, _, err := s.scanPool(s.read(ctx).row(selectPools+` WHERE id = ?`, id))
	return pool, orNotFound(err, "modem pool", id)
}

// ModemPools lists the pools by id.
func (s Fleet) ModemPools(ctx context.Context, paging metering.Paging) (metering.Page[metering.ModemPool], error) {
	return listing[metering.ModemPool]{query: selectPools, order: byID("id"), scan: s.scanPool}.page(s.read(ctx), paging)
}

// SaveModemPool adds or replaces a pool.
func (s Fleet) SaveModemPool(ctx context.Context, pool metering.ModemPool) (created bool, err error) {
	sealed := s.secrets.Seal(poolLabel(pool.ID), []byte(jsonText(pool)))
	return writeValue(ctx, s.core, func(c conn) (bool, error) {
		found, err := c.exists(`SELECT 1 FROM modem_pools WHERE id = ?`, pool.ID)
		if err != nil {
			return false, err
		}
		err = c.exec(`INSERT INTO modem_pools (id, sealed) VALUES (?, ?)
			ON CONFLICT (id) DO UPDATE SET sealed = excluded.sealed`, pool.ID, sealed)
		if err != nil {
			return false, err
		}
		return !found, c.reroute(poolReach(pool), addressStarts, poolPrefix(pool.ID), poolPrefix(pool.ID))
	})
}

// DeleteModemPool removes a pool that no meter is dialled through.
func (s Fleet) DeleteModemPool(ctx context.Context, id string) error {
	return s.write(ctx, func(c conn) error {
		if err := c.change(`DELETE FROM modem_pools WHERE id = ?`, id); err != nil {
			return orNotFound(err, "modem pool", id)
		}
		used, err := c.exists(`SELECT 1 FROM meters
			WHERE removed_at = 0 AND line_id IN (SELECT id FROM lines WHERE `+addressStarts+`)`, poolPrefix(id), poolPrefix(id))
		if used {
			return metering.Errorf(metering.CodeConflict,
				"meters are dialled through pool %q; move them to another first", id)
		}
		return err
	})
}
