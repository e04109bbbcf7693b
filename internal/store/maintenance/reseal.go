package maintenance

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"headend/internal/store"
	"headend/internal/store/seal"
	"headend/internal/store/sqldb"
)

// resealer encrypts a database's secrets with another key, within one transaction.
type resealer struct {
	sqldb.Conn
	old, next *seal.Sealer
}

// reseal returns how many values it encrypted anew.
func reseal(ctx context.Context, db *sqldb.DB, old *seal.Sealer, newKey string) (values int, err error) {
	next, err := old.Rotated(newKey)
	if err != nil {
		return 0, err
	}
	err = db.WriteOnce(ctx, func(c sqldb.Conn) (err error) {
		values, err = resealer{c, old, next}.run()
		return err
	})
	return values, err
}

func (r resealer) run() (values int, err error) {
	if err := r.checkSealedColumns(); err != nil {
		return 0, err
	}
	if r.Postgres() {
		if err := r.lockOutNodes(); err != nil {
			return 0, err
		}
	}
	for _, sealed := range store.SealedColumns {
		count, err := r.resealColumn(sealed)
		if err != nil {
			return values, fmt.Errorf("%s.%s: %w", sealed.Table, sealed.Name, err)
		}
		values += count
	}
	if err := r.extendFingerprints(); err != nil {
		return values, err
	}
	err = r.Change(`UPDATE settings SET value = ? WHERE name = 'hash_keys'`, r.next.KeyRecord())
	if err != nil || !r.Postgres() {
		return values, err
	}
	return values, r.refuseOtherKeys(r.next.KeyID())
}

func (r resealer) checkSealedColumns() error {
	columns, err := listColumns(r.Conn)
	for _, found := range columns {
		if strings.HasPrefix(found.name, "sealed") &&
			!slices.ContainsFunc(store.SealedColumns,
				func(s store.SealedColumn) bool { return found == column{s.Table, s.Name} }) {
			return fmt.Errorf("this headend cannot encrypt %s.%s anew, so the key stays as it is", found.table, found.name)
		}
	}
	return err
}

// lockOutNodes fails if any node is running on PostgreSQL, which shows as River having a leader. It then locks the
// tables. On SQLite, the file's lock does this job.
func (r resealer) lockOutNodes() error {
	running, err := r.Exists(`SELECT 1 FROM river_leader WHERE expires_at > now()`)
	if err == nil && running {
		err = errors.New("a node is running on this database; stop them all first (one that was killed counts for up to 20 s)")
	}
	if err == nil {
		err = r.Exec(`LOCK TABLE settings, idempotency_keys`)
	}
	if err == nil {
		err = r.alterSealedColumns(`DROP CONSTRAINT IF EXISTS {column}_has_the_current_secret_key`)
	}
	if err != nil {
		return err
	}
	return r.old.CheckCurrent(r.Conn)
}

// refuseOtherKeys makes PostgreSQL refuse values sealed with any other key. They could come from a node that was frozen
// or cut off during the rotation.
func (r resealer) refuseOtherKeys(keyID []byte) error {
	return r.alterSealedColumns(fmt.Sprintf(`ADD CONSTRAINT {column}_has_the_current_secret_key
		CHECK (substring({column} FOR %d) IN ('', decode('%x', 'hex')))`, len(keyID), keyID))
}

// alterSealedColumns runs an ALTER TABLE for each sealed column. That also locks the tables until the transaction ends.
func (r resealer) alterSealedColumns(action string) error {
	for _, sealed := range store.SealedColumns {
		if err := r.Exec(`ALTER TABLE ` + sealed.Table + ` ` + strings.ReplaceAll(action, "{column}", sealed.Name)); err != nil {
			return err
		}
	}
	return nil
}

func (r resealer) resealColumn(sealed store.SealedColumn) (int, error) {
	type cell struct {
		id    string
		value []byte
	}
	cells, err := sqldb.Collect(r.Conn, func(row sqldb.Scanner) (found cell, err error) {
		err = row.Scan(&found.id, &found.value)
		return found, err
	}, fmt.Sprintf(`SELECT %s, %s FROM %s WHERE LENGTH(%[2]s) > 0`, sealed.IDColumn, sealed.Name, sealed.Table))
	update := fmt.Sprintf(`UPDATE %s SET %s = ? WHERE %s = ?`, sealed.Table, sealed.Name, sealed.IDColumn)
	for i := 0; i < len(cells) && err == nil; i++ {
		label := sealed.Label(cells[i].id)
		var plain []byte
		if plain, err = r.old.Unseal(label, cells[i].value); err == nil {
			err = r.Change(update, r.next.Seal(label, plain), cells[i].id)
		}
	}
	return len(cells), err
}

// extendFingerprints lets a request that is repeated after the rotation still be recognised.
func (r resealer) extendFingerprints() error {
	type claim struct {
		actor, name string
		fingerprint []byte
	}
	claims, err := sqldb.Collect(r.Conn, func(row sqldb.Scanner) (found claim, err error) {
		err = row.Scan(&found.actor, &found.name, &found.fingerprint)
		return found, err
	}, `SELECT actor, name, fingerprint FROM idempotency_keys`)
	for i := 0; i < len(claims) && err == nil; i++ {
		err = r.Change(`UPDATE idempotency_keys SET fingerprint = ? WHERE actor = ? AND name = ?`,
			r.next.Extend(claims[i].fingerprint), claims[i].actor, claims[i].name)
	}
	return err
}
