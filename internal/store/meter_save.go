package store

import (
	"context"
	"errors"
	"slices"
	"time"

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
	// DryRun counts what would change, and changes nothing.
	DryRun bool
	// Reread gives the commands that replace readings which a corrected time
	// zone has withdrawn.
	Reread func(metering.Meter, []metering.Withdrawn) []metering.Command
}

// SaveCounts says what a save did.
type SaveCounts struct {
	Created, Updated, Unchanged int
}

const largeImport = 1000

var errDryRun = errors.New("dry run")

// SaveMeters adds and changes meters, with their lines and groups.
func (s *Store) SaveMeters(ctx context.Context, save MeterSave) (SaveCounts, error) {
	counts, err := writeValue(ctx, s, func(c conn) (SaveCounts, error) {
		counts, err := c.saveMeters(save)
		if err == nil && save.DryRun {
			err = errDryRun
		}
		return counts, err
	})
	if errors.Is(err, errDryRun) {
		err = nil
	} else if err == nil && s.postgres && counts.Created > largeImport {
		// Until autovacuum gets there, lists would be planned for the tables as they were. It can also make up for a failure here.
		_, _ = s.writer.ExecContext(ctx, `ANALYZE (SKIP_LOCKED) meters, lines, memberships`)
	}
	return counts, err
}

// meterSaver carries one save through its chunks.
type meterSaver struct {
	conn
	MeterSave
	lineIDs      map[string]int64
	alteredLines map[int64]bool
	counts       SaveCounts
}

func (c conn) saveMeters(save MeterSave) (counts SaveCounts, err error) {
	var lines []LineInput
	for _, change := range save.Changes {
		if change.Line != nil {
			lines = append(lines, *change.Line)
		}
	}
	saver := meterSaver{conn: c, MeterSave: save}
	if saver.lineIDs, saver.alteredLines, err = c.ensureLines(lines); err != nil {
		return counts, err
	}
	for chunk := range slices.Chunk(save.Changes, chunkSize) {
		if err := saver.saveChunk(chunk); err != nil {
			return counts, err
		}
	}
	return saver.counts, nil
}

func (s *meterSaver) saveChunk(changes []MeterChange) error {
	stored, err := s.lockMeters(changes)
	if err != nil {
		return err
	}
	var changed []metering.Meter
	for _, change := range changes {
		before, found := stored[change.ID]
		after, err := s.apply(change, before, found)
		if err != nil {
			return err
		}
		same := found && sameRecord(before, after)
		switch {
		case !found || !before.RemovedAt.IsZero():
			s.counts.Created++
		case same && !s.alteredLines[after.LineID]:
			s.counts.Unchanged++
		default:
			s.counts.Updated++
		}
		if !same {
			changed = append(changed, after)
		}
	}
	if err := s.writeMeters(changed); err != nil {
		return err
	}
	for _, after := range changed {
		if before, found := stored[after.ID]; found {
			if err := s.followUp(before, after); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *meterSaver) lockMeters(changes []MeterChange) (map[string]metering.Meter, error) {
	ids := make([]any, len(changes))
	for i, change := range changes {
		ids[i] = change.ID
	}
	// Locked apart from the join, which would lose a row whose line has just changed.
	if s.postgres {
		if err := s.exec(`SELECT 1 FROM meters m WHERE m.id IN `+marks(len(ids))+s.forUpdate("m"), ids...); err != nil {
			return nil, err
		}
	}
	meters, err := collect(s.conn, s.scanMeter, selectMeters+` WHERE m.id IN `+marks(len(ids)), ids...)
	if err == nil {
		err = s.addGroups(meters)
	}
	byID := make(map[string]metering.Meter, len(meters))
	for _, meter := range meters {
		byID[meter.ID] = meter
	}
	return byID, err
}

func (s *meterSaver) apply(change MeterChange, meter metering.Meter, found bool) (metering.Meter, error) {
	if !found || !meter.RemovedAt.IsZero() {
		if problems := change.Lacks(); len(problems) > 0 {
			return meter, problems[0]
		}
		fresh := metering.NewMeter(change.ID, s.now())
		if found {
			// These say what the readings that were kept mean.
			fresh.TimeZone, fresh.Site, fresh.InstalledOn = meter.TimeZone, meter.Site, meter.InstalledOn
		}
		meter = fresh
	}
	meter = meter.Apply(change.MeterInput)
	if change.Line != nil {
		meter.LineID = s.lineIDs[change.Line.Address.Identity()]
	}
	meter.RemovedAt = time.Time{}
	if problem := metering.AsError(meter.CheckSite()); problem != nil {
		problem.Message += " (meter " + meter.ID + ")"
		return meter, problem
	}
	return meter, nil
}

func sameRecord(a, b metering.Meter) bool {
	return a.ReachedAs(b) && a.Name == b.Name && a.CUPS == b.CUPS && a.InstalledOn == b.InstalledOn &&
		a.RemovedAt.Equal(b.RemovedAt) && slices.Equal(a.Groups, b.Groups) && a.SameSite(b.Site)
}

func (s *meterSaver) writeMeters(meters []metering.Meter) error {
	if len(meters) == 0 {
		return nil
	}
	var ids []any
	var rows, groups, memberships [][]any
	seen := map[string]bool{}
	for _, m := range meters {
		ids = append(ids, m.ID)
		rows = append(rows, []any{
			m.ID, m.Name, m.Protocol, m.LineID, int64(m.LinkAddress), int64(m.PointAddress), s.secrets.sealKeys(keysLabel(m.ID), m.Keys),
			m.TimeZone, m.CUPS, searchable(m.ID + "\n" + m.Name + "\n" + m.CUPS), int64(m.InstalledOn), millis(m.CreatedAt),
			m.Boundary, m.Side, m.ReverseWired, powersText(m.ContractedKW),
		})
		for _, group := range m.Groups {
			memberships = append(memberships, []any{m.ID, group})
			if !seen[group] {
				seen[group], groups = true, append(groups, []any{group})
			}
		}
	}
	err := s.insertAll(`INSERT INTO meters (id, name, protocol, line_id, link_address, point_address, sealed_keys,
		time_zone, cups, search, installed_on, created_at, boundary, side, reverse_wired, contracted_kw)`, rows, `ON CONFLICT (id) DO UPDATE SET
		name = excluded.name, protocol = excluded.protocol, line_id = excluded.line_id, link_address = excluded.link_address,
		point_address = excluded.point_address, sealed_keys = excluded.sealed_keys, time_zone = excluded.time_zone,
		cups = excluded.cups, search = excluded.search, installed_on = excluded.installed_on, removed_at = 0,
		boundary = excluded.boundary, side = excluded.side, reverse_wired = excluded.reverse_wired, contracted_kw = excluded.contracted_kw`)
	if err != nil {
		return err
	}
	if err := s.insertAll(`INSERT INTO meter_groups (id)`, groups, `ON CONFLICT DO NOTHING`); err != nil {
		return err
	}
	if err := s.exec(`DELETE FROM memberships WHERE meter_id IN `+marks(len(ids)), ids...); err != nil {
		return err
	}
	return s.insertAll(`INSERT INTO memberships (meter_id, group_id)`, memberships, `ON CONFLICT DO NOTHING`)
}

func powersText(kw []float64) string {
	if len(kw) == 0 {
		return ""
	}
	return jsonText(kw)
}

// followUp deals with what was learnt, read or queued under the old record.
func (s *meterSaver) followUp(before, after metering.Meter) error {
	if !before.RemovedAt.IsZero() || before.Protocol != after.Protocol {
		if err := s.forgetDevice(before, ""); err != nil {
			return err
		}
	}
	if before.ReachedAs(after) {
		return nil
	}
	// A new key or address may open what the old one could not.
	if err := s.forgetRecollection(after.ID); err != nil {
		return err
	}
	if err := s.restartCommands(after); err != nil || before.TimeZone == after.TimeZone {
		return err
	}
	withdrawn, err := s.withdrawReadings(after.ID)
	if err != nil || len(withdrawn) == 0 {
		return err
	}
	return s.addCommands(s.Reread(after, withdrawn))
}
