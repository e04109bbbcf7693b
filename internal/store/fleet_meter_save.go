package store

import (
	"context"
	"errors"
	"slices"

	"headend/internal/metering"
)

// MeterChange is a checked input. Line is set when the input names one.
type MeterChange struct {
	metering.MeterInput
	Line *LineInput
}

// MeterSave is a set of changes that are made together or not at all.
type MeterSave struct {
	Changes []MeterChange
	SaveTerms
	// By is who the history names for the commands that read withdrawn days again.
	By string
}

// SaveTerms can make a save report what it would do, and change nothing.
type SaveTerms struct {
	DryRun bool
	// Agreed, if set, is the digest of the only withdrawal that the save may make.
	Agreed *string
}

// Saved says what a save did, or would do.
type Saved struct {
	metering.SaveReport
	// Last is the last meter that it names, as it leaves it.
	Last metering.Meter
}

// ErrNotAgreed means that nothing was changed, because the user has not agreed to what would be withdrawn. It is
// returned with the report that says what that is.
var ErrNotAgreed = errors.New("the save would withdraw readings that were not agreed to")

// Check returns ErrNotAgreed if a save with that report is outside the terms.
func (t SaveTerms) Check(report metering.SaveReport) error {
	if t.Agreed != nil && report.Withdrawn.Meters > 0 && report.Withdrawn.Digest != *t.Agreed {
		return ErrNotAgreed
	}
	return nil
}

// SaveMeters adds and changes a few meters, with their lines and groups, in one transaction. For many, use PlanImport.
func (s Fleet) SaveMeters(ctx context.Context, save MeterSave) (Saved, error) {
	if save.DryRun {
		_, saved, err := (&meterPlan{conn: s.read(ctx)}).compareAll(save.Changes)
		return saved, err
	}
	return writeValue(ctx, s.core, func(c conn) (Saved, error) { return (&Tx{c}).SaveMeters(save) })
}

// SaveMeters is Fleet.SaveMeters within a transaction. It ignores DryRun.
func (tx *Tx) SaveMeters(save MeterSave) (Saved, error) {
	edits, saved, err := (&meterPlan{conn: tx.conn}).compareAll(save.Changes)
	if err == nil {
		err = save.Check(saved.SaveReport)
	}
	if err != nil {
		return saved, err
	}
	return saved, tx.applyEdits(edits, save.By)
}

func (c conn) applyEdits(edits []meterEdit, by string) error {
	var lines []LineInput
	for _, edit := range edits {
		if edit.change.Line != nil {
			lines = append(lines, *edit.change.Line)
		}
	}
	lineIDs, err := c.ensureLines(lines)
	if err != nil {
		return err
	}
	meters := make([]metering.Meter, len(edits))
	for i, edit := range edits {
		if meters[i] = edit.after; edit.change.Line != nil {
			meters[i].LineID = lineIDs[edit.change.Line.Address.Identity()]
		}
	}
	for chunk := range slices.Chunk(meters, chunkSize) {
		if err := c.writeMeters(chunk); err != nil {
			return err
		}
	}
	for i, edit := range edits {
		if edit.found {
			if err := (&Tx{c}).applyEffects(edit.before, meters[i], by); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c conn) writeMeters(meters []metering.Meter) error {
	var ids []any
	var rows, groups, memberships [][]any
	seen := map[string]bool{}
	for _, m := range meters {
		ids = append(ids, m.ID)
		rows = append(rows, []any{
			m.ID, m.Name, m.Protocol, m.LineID, int64(m.LinkAddress), int64(m.PointAddress),
			c.sealKeys(keysLabel(m.ID), m.Keys), m.TimeZone, m.CUPS, searchable(m.ID + "\n" + m.Name + "\n" + m.CUPS),
			int64(m.InstalledOn), millis(m.CreatedAt), m.Boundary, m.Side, m.ReverseWired, listText(m.ContractedKW),
			m.SummerTime, string(m.Own), c.secrets.Seal(secretsLabel(m.ID), []byte(m.Keys.Own)),
		})
		for _, group := range m.Groups {
			memberships = append(memberships, []any{m.ID, group})
			if !seen[group] {
				seen[group], groups = true, append(groups, []any{group})
			}
		}
	}
	err := c.insertAll(`INSERT INTO meters (id, name, protocol, line_id, link_address, point_address, sealed_keys,
		time_zone, cups, search, installed_on, created_at, boundary, side, reverse_wired, contracted_kw, summer_time,
		address, sealed_secrets)`, rows, `ON CONFLICT (id) DO UPDATE SET
		name = excluded.name, protocol = excluded.protocol, line_id = excluded.line_id, link_address = excluded.link_address,
		point_address = excluded.point_address, sealed_keys = excluded.sealed_keys, time_zone = excluded.time_zone,
		cups = excluded.cups, search = excluded.search, installed_on = excluded.installed_on, removed_at = 0,
		boundary = excluded.boundary, side = excluded.side, reverse_wired = excluded.reverse_wired,
		contracted_kw = excluded.contracted_kw, summer_time = excluded.summer_time, address = excluded.address,
		sealed_secrets = excluded.sealed_secrets`)
	if err != nil {
		return err
	}
	if err := c.insertAll(`INSERT INTO meter_groups (id)`, groups, `ON CONFLICT DO NOTHING`); err != nil {
		return err
	}
	if err := c.exec(`DELETE FROM memberships WHERE meter_id IN `+placeholders(len(ids)), ids...); err != nil {
		return err
	}
	return c.insertAll(`INSERT INTO memberships (meter_id, group_id)`, memberships, `ON CONFLICT DO NOTHING`)
}

// applyEffects deals with what was learnt, read or queued under a meter's old record.
func (tx *Tx) applyEffects(before, after metering.Meter, by string) error {
	effects := metering.EffectsOfChange(before, after)
	if effects.ResetsEquipment {
		if err := tx.ResetEquipment(&before, ""); err != nil {
			return err
		}
	}
	if effects.RestartsCollection {
		if err := tx.RestartCollection(&after); err != nil {
			return err
		}
	}
	if !effects.MovesTimes {
		return nil
	}
	if tx.timesChanged == nil {
		return errors.New("this store was opened without Config.TimesChanged, so it cannot change a meter's time zone or summer time")
	}
	return tx.timesChanged(tx, before, after, by)
}
