package store

import (
	"cmp"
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
	SaveTerms
	// Reread gives the commands that replace readings which a corrected time
	// zone has withdrawn.
	Reread func(metering.Meter, []metering.Withdrawn) []metering.Command
}

// SaveTerms say when a save is only to be reported, and not made.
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

const largeImport = 1000

var errDryRun = errors.New("dry run")

// ErrNotAgreed comes with the report of a save that was not made, since its withdrawal is not the one agreed.
var ErrNotAgreed = errors.New("the save would withdraw readings that were not agreed to")

// SaveMeters adds and changes meters, with their lines and groups.
func (s *Store) SaveMeters(ctx context.Context, save MeterSave) (Saved, error) {
	saved, err := writeValue(ctx, s, func(c conn) (Saved, error) { return c.saveMeters(save) })
	if errors.Is(err, errDryRun) {
		err = nil
	} else if err == nil && s.postgres && saved.Created > largeImport {
		// Until autovacuum gets there, lists would be planned for the tables as they were. It can also make up for a failure here.
		_, _ = s.writer.ExecContext(ctx, `ANALYZE (SKIP_LOCKED) meters, lines, memberships`)
	}
	return saved, err
}

// meterSaver carries one save through its chunks.
type meterSaver struct {
	conn
	MeterSave
	lineIDs      map[string]int64
	alteredLines map[int64]bool
	// oldLines and newLines have the addresses and options of the lines that the save names.
	oldLines, newLines map[int64]string
	tally              saveTally
	last               metering.Meter
}

func (c conn) saveMeters(save MeterSave) (Saved, error) {
	saver := meterSaver{conn: c, MeterSave: save}
	err := saver.saveLines()
	if err != nil {
		return Saved{}, err
	}
	for chunk := range slices.Chunk(save.Changes, chunkSize) {
		if err := saver.saveChunk(chunk); err != nil {
			return Saved{}, err
		}
	}
	saved := Saved{SaveReport: saver.tally.report(), Last: saver.last}
	if saved.Lines, err = c.changedLines(saver.alteredLines, saver.oldLines); err != nil {
		return Saved{}, err
	}
	saved.LinesOmitted = len(saver.alteredLines) - len(saved.Lines)
	switch {
	case save.DryRun:
		return saved, errDryRun
	case save.Agreed != nil && saved.Withdrawn.Meters > 0 && saved.Withdrawn.Digest != *save.Agreed:
		return saved, ErrNotAgreed
	}
	return saved, nil
}

func (s *meterSaver) saveLines() (err error) {
	var lines []LineInput
	for _, change := range s.Changes {
		if change.Line != nil {
			lines = append(lines, *change.Line)
		}
	}
	if s.oldLines, err = s.lineTexts(lines); err != nil {
		return err
	}
	if s.lineIDs, s.alteredLines, err = s.ensureLines(lines); err != nil {
		return err
	}
	s.newLines, err = s.lineTexts(lines)
	return err
}

func (s *meterSaver) saveChunk(changes []MeterChange) error {
	stored, err := s.lockMeters(changes)
	if err != nil {
		return err
	}
	var saved, changed []metering.Meter
	var withdrawing []string
	for _, change := range changes {
		before, found := stored[change.ID]
		if s.last, err = s.apply(change, before, found); err != nil {
			return err
		}
		if saved = append(saved, s.last); found && withdraws(before, s.last) {
			withdrawing = append(withdrawing, change.ID)
		}
	}
	lost, err := s.storedReadings(withdrawing)
	if err != nil {
		return err
	}
	for _, after := range saved {
		if s.compare(stored, after, lost) {
			changed = append(changed, after)
		}
	}
	if s.DryRun && len(s.alteredLines) == 0 {
		// A dry run writes only to count the meters that end up on an altered line.
		return nil
	}
	if err := s.writeMeters(changed); err != nil || s.DryRun {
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

// compare reports whether a meter changes, and adds it to the tally.
func (s *meterSaver) compare(stored map[string]metering.Meter, after metering.Meter, lost map[string]metering.StoredReadings) bool {
	before, found := stored[after.ID]
	if !found {
		s.tally.Created++
		return true
	}
	// The meter was read after its line was saved.
	before.Line = cmp.Or(s.oldLines[before.LineID], before.Line)
	change := metering.ChangedMeter{ID: after.ID, Restored: !before.RemovedAt.IsZero(), Fields: metering.ChangedFields(before, after)}
	switch {
	case change.Restored:
		s.tally.Created++
	case len(change.Fields) > 0:
		s.tally.Updated++
	default:
		s.tally.Unchanged++
		return false
	}
	if readings, loses := lost[after.ID]; loses {
		change.Withdrawn = &readings
	}
	s.tally.add(change)
	return true
}

// withdraws reports whether a change makes the meter's stored readings wrong.
func withdraws(before, after metering.Meter) bool { return before.TimeZone != after.TimeZone }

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
			fresh.TimeZone, fresh.Site, fresh.InstalledOn, fresh.SummerTime = meter.TimeZone, meter.Site, meter.InstalledOn, meter.SummerTime
		}
		meter = fresh
	}
	meter = meter.Apply(change.MeterInput)
	if change.Line != nil {
		meter.LineID = s.lineIDs[change.Line.Address.Identity()]
		meter.Line = s.newLines[meter.LineID]
	}
	meter.RemovedAt, meter.Programmable = time.Time{}, meter.Keys.Write != nil
	if problem := metering.AsError(meter.CheckSite()); problem != nil {
		problem.Message += " (meter " + meter.ID + ")"
		return meter, problem
	}
	return meter, nil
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
			m.Boundary, m.Side, m.ReverseWired, listText(m.ContractedKW), m.SummerTime,
		})
		for _, group := range m.Groups {
			memberships = append(memberships, []any{m.ID, group})
			if !seen[group] {
				seen[group], groups = true, append(groups, []any{group})
			}
		}
	}
	err := s.insertAll(`INSERT INTO meters (id, name, protocol, line_id, link_address, point_address, sealed_keys,
		time_zone, cups, search, installed_on, created_at, boundary, side, reverse_wired, contracted_kw, summer_time)`, rows, `ON CONFLICT (id) DO UPDATE SET
		name = excluded.name, protocol = excluded.protocol, line_id = excluded.line_id, link_address = excluded.link_address,
		point_address = excluded.point_address, sealed_keys = excluded.sealed_keys, time_zone = excluded.time_zone,
		cups = excluded.cups, search = excluded.search, installed_on = excluded.installed_on, removed_at = 0,
		boundary = excluded.boundary, side = excluded.side, reverse_wired = excluded.reverse_wired, contracted_kw = excluded.contracted_kw,
		summer_time = excluded.summer_time`)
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
	if err := s.restartCommands(after); err != nil {
		return err
	}
	if !withdraws(before, after) {
		return s.followHabit(before, after)
	}
	withdrawn, err := s.withdrawReadings(after.ID)
	if err != nil || len(withdrawn) == 0 {
		return err
	}
	return s.addCommands(s.Reread(after, withdrawn))
}

// followHabit acts on a habit that an operator has set or cleared.
func (s *meterSaver) followHabit(before, after metering.Meter) error {
	if before.SummerTime == after.SummerTime {
		return nil
	}
	if err := s.lockEquipment(&after); err != nil {
		return err
	}
	return s.changeHabit(before, &after)
}
