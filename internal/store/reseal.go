package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// sealedColumn says how to open a column's values: by a label made from the row's id.
type sealedColumn struct {
	column
	id    string
	label func(id string) string
}

func always(label string) func(string) string { return func(string) string { return label } }

// sealedColumns has every column whose name starts with "sealed"; a rotation is refused if one is missing.
var sealedColumns = []sealedColumn{
	{column{"meters", "sealed_keys"}, "id", keysLabel},
	{column{"fallbacks", "sealed"}, "meter_id", fallbackLabel},
	{column{"replaced_keys", "sealed_keys"}, "command_id", replacedLabel},
	{column{"discoveries", "sealed_key"}, "id", always(discoveryLabel)},
	{column{"import_parts", "sealed"}, "id", always(importLabel)},
	{column{"commands", "sealed_params"}, "id", always(paramsLabel)},
	{column{"batches", "sealed_params"}, "id", always(paramsLabel)},
	{column{"schedules", "sealed_params"}, "id", always(paramsLabel)},
	{column{"modem_pools", "sealed"}, "id", func(id string) string { return "modem pool " + id }},
	{column{"destinations", "sealed_secret"}, "id", secretLabel},
	{column{"destinations", "sealed_authorization"}, "id", authorizationLabel},
}

func (s *core) reseal(ctx context.Context, newKey string) (values int, err error) {
	next, err := newSecrets(newKey)
	if err != nil {
		return 0, err
	}
	hashKey := newHashKey()
	next.hashKeys = slices.Concat(s.secrets.hashKeys, hashKey)
	err = inTransaction(ctx, s.writer, func(ctx context.Context, tx *sql.Tx) error {
		c := conn{core: s, ctx: ctx, db: tx}
		if err := c.checkSealedColumns(); err != nil {
			return err
		}
		if s.postgres {
			if err := c.lockOutNodes(); err != nil {
				return err
			}
		}
		for _, sealed := range sealedColumns {
			count, err := c.resealColumn(sealed, next)
			if err != nil {
				return fmt.Errorf("%s.%s: %w", sealed.table, sealed.name, err)
			}
			values += count
		}
		if err := c.extendFingerprints(hashKey); err != nil {
			return err
		}
		if err := c.change(`UPDATE settings SET value = ? WHERE name = 'hash_keys'`, next.keyRecord()); err != nil || !s.postgres {
			return err
		}
		return c.admitOnly(next.keyID)
	})
	return values, err
}

func (c conn) checkSealedColumns() error {
	columns, err := c.columns()
	for _, found := range columns {
		if strings.HasPrefix(found.name, "sealed") && !slices.ContainsFunc(sealedColumns, func(s sealedColumn) bool { return s.column == found }) {
			return fmt.Errorf("this headend cannot encrypt %s.%s anew, so the key stays as it is", found.table, found.name)
		}
	}
	return err
}

// lockOutNodes refuses while nodes run: one of them is then the job engine's
// leader. SQLite has its file's lock instead.
func (c conn) lockOutNodes() error {
	running, err := c.exists(`SELECT 1 FROM river_leader WHERE expires_at > now()`)
	if err == nil && running {
		err = errors.New("a node is running on this database; stop them all first (one that was killed counts for up to 20 s)")
	}
	if err == nil {
		err = c.exec(`LOCK TABLE settings, idempotency_keys`)
	}
	if err == nil {
		err = c.alterSealedColumns(`DROP CONSTRAINT IF EXISTS {column}_has_the_current_secret_key`)
	}
	if err != nil {
		return err
	}
	return c.checkSecretKey()
}

// admitOnly has PostgreSQL itself refuse values under any other key, from a
// node that was frozen or cut off during the rotation.
func (c conn) admitOnly(keyID []byte) error {
	return c.alterSealedColumns(fmt.Sprintf(`ADD CONSTRAINT {column}_has_the_current_secret_key
		CHECK (substring({column} FOR %d) IN ('', decode('%x', 'hex')))`, len(keyID), keyID))
}

// alterSealedColumns also locks their tables until the transaction ends.
func (c conn) alterSealedColumns(action string) error {
	for _, sealed := range sealedColumns {
		if err := c.exec(`ALTER TABLE ` + sealed.table + ` ` + strings.ReplaceAll(action, "{column}", sealed.name)); err != nil {
			return err
		}
	}
	return nil
}

func (c conn) resealColumn(sealed sealedColumn, next *secrets) (int, error) {
	type cell struct {
		id    string
		value []byte
	}
	cells, err := collect(c, func(row scanner) (found cell, err error) {
		err = row.Scan(&found.id, &found.value)
		return found, err
	}, fmt.Sprintf(`SELECT %s, %s FROM %s WHERE LENGTH(%[2]s) > 0`, sealed.id, sealed.name, sealed.table))
	update := fmt.Sprintf(`UPDATE %s SET %s = ? WHERE %s = ?`, sealed.table, sealed.name, sealed.id)
	for i := 0; i < len(cells) && err == nil; i++ {
		label := sealed.label(cells[i].id)
		var plain []byte
		if plain, err = c.secrets.unseal(label, cells[i].value); err == nil {
			err = c.change(update, next.seal(label, plain), cells[i].id)
		}
	}
	return len(cells), err
}

// extendFingerprints lets a request that is repeated after the rotation still be recognised.
func (c conn) extendFingerprints(hashKey []byte) error {
	type claim struct {
		actor, name string
		fingerprint []byte
	}
	claims, err := collect(c, func(row scanner) (found claim, err error) {
		err = row.Scan(&found.actor, &found.name, &found.fingerprint)
		return found, err
	}, `SELECT actor, name, fingerprint FROM idempotency_keys`)
	for i := 0; i < len(claims) && err == nil; i++ {
		err = c.change(`UPDATE idempotency_keys SET fingerprint = ? WHERE actor = ? AND name = ?`,
			keyedHash(hashKey, claims[i].fingerprint), claims[i].actor, claims[i].name)
	}
	return err
}
