package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/bits"

	"headend/internal/metering"
	"headend/internal/store/sqldb"
)

// An import is too large for one transaction, which would hold SQLite's writer,
// or PostgreSQL's rows, for longer than a call can wait. So it is compared with
// the record first, with nothing written. One short transaction then accepts it,
// by storing its changes in import_parts. From then on it cannot be refused or
// lost: each part is applied and deleted in a transaction of its own, by any node.

// ImportChunk is how many changes Import.Add takes at a time.
const ImportChunk = chunkSize

const (
	importLabel = "part of an import"
	// daysPerMeter is how many withdrawn days take as long as saving one meter.
	daysPerMeter = 4
)

// Import gathers the changes of an inventory, of any size, until they are accepted.
type Import struct {
	plan  meterPlan
	parts [][]byte
	// next gathers the changes of the next part, and work counts what they cost, in meters.
	next   []MeterChange
	work   int
	packer partPacker
}

// PlanImport begins an import. Lines holds every line that the import names, with its options.
func (s Fleet) PlanImport(ctx context.Context, lines *metering.LineSet) (*Import, error) {
	c := s.read(ctx)
	planned, err := c.planLines(lines)
	return &Import{plan: meterPlan{conn: c, lines: planned}}, err
}

// Add compares some changes with the record, and keeps those that make a difference.
func (i *Import) Add(changes []MeterChange) error {
	edits, err := i.plan.compare(changes)
	for _, edit := range edits {
		i.next, i.work = append(i.next, edit.change), i.work+1+edit.lostDays/daysPerMeter
		if i.work >= chunkSize {
			err = cmp.Or(err, i.endPart())
		}
	}
	return err
}

func (i *Import) endPart() error {
	if len(i.next) == 0 {
		return nil
	}
	packed, err := i.packer.pack(i.next)
	i.parts, i.next, i.work = append(i.parts, i.plan.secrets.Seal(importLabel, packed)), i.next[:0], 0
	return err
}

// Report says what the changes so far would do.
func (i *Import) Report() metering.SaveReport { return i.plan.report() }

// Accept stores the import, which is then certain to be applied. FinishImports applies it.
func (i *Import) Accept(ctx context.Context, by string) error {
	if err := i.endPart(); err != nil {
		return err
	}
	return i.plan.write(ctx, func(c conn) error {
		for _, part := range i.parts {
			if err := c.exec(`INSERT INTO import_parts (requested_by, sealed) VALUES (?, ?)`, by, part); err != nil {
				return err
			}
		}
		return nil
	})
}

// HasUnfinishedImport reports whether one has been accepted and is not yet wholly applied.
func (s Fleet) HasUnfinishedImport(ctx context.Context) (bool, error) {
	return s.read(ctx).exists(`SELECT 1 FROM import_parts`)
}

// FinishImports applies the imports that have been accepted, in order, and returns when there are none.
func (s Fleet) FinishImports(ctx context.Context) error {
	ctx = sqldb.WithUrgency(ctx, false)
	for applied := 0; ; applied++ {
		waiting, err := s.HasUnfinishedImport(ctx)
		if s.postgres && applied > 2 && (!waiting || bits.OnesCount(uint(applied)) == 1) {
			// Without this, queries are planned for the tables' old sizes until autovacuum runs. That also makes a
			// failure here harmless.
			_, _ = s.db.Writer().ExecContext(ctx, `ANALYZE (SKIP_LOCKED) meters, lines, memberships`)
		}
		if err != nil || !waiting {
			return err
		}
		if err := s.write(ctx, conn.applyImportPart); err != nil {
			return err
		}
	}
}

func (c conn) applyImportPart() error {
	var id int64
	var by string
	var sealed []byte
	err := c.row(`SELECT id, requested_by, sealed FROM import_parts p ORDER BY id LIMIT 1`+c.forUpdate("p")).Scan(&id,
		&by, &sealed)
	if errors.Is(err, sql.ErrNoRows) {
		// Another node has applied the last one.
		return nil
	} else if err != nil {
		return err
	}
	packed, err := c.secrets.Unseal(importLabel, sealed)
	if err != nil {
		return err
	}
	changes, err := unpackPart(packed)
	if err != nil {
		return fmt.Errorf("read part %d of an import: %w", id, err)
	}
	edits, _, err := (&meterPlan{conn: c, accepted: true}).compareAll(changes)
	if err != nil {
		return err
	}
	if err := c.applyEdits(edits, by); err != nil {
		return err
	}
	return c.exec(`DELETE FROM import_parts WHERE id = ?`, id)
}
