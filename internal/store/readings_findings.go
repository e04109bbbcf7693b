package store

import (
	"context"
	"strconv"
	"time"

	"headend/internal/metering"
)

const selectFindings = `SELECT f.id, f.meter_id, m.time_zone, f.rule, f.cause, f.period, f.kind, f.contract,
	f.starts_at, f.ends_at, f.message, f.translatable, f.found_at, f.resolved_at, f.accepted_at, f.accepted_by, f.comment
	FROM findings f JOIN meters m ON m.id = f.meter_id`

var findingStates = map[string]string{
	metering.FindingOpen:     "f.resolved_at = 0 AND f.accepted_at = 0",
	metering.FindingAccepted: "f.resolved_at = 0 AND f.accepted_at > 0",
	metering.FindingResolved: "f.resolved_at > 0",
}

func scanFinding(row scanner) (f metering.Finding, at position, err error) {
	var zone, translatable string
	err = row.Scan(&f.ID, &f.Meter, &zone, &f.Rule, &f.Cause, &f.Period, &f.Kind, &f.Contract, instant{&f.From},
		instant{&f.To}, &f.Message, &translatable, instant{&f.FoundAt}, instant{&f.ResolvedAt}, instant{&f.AcceptedAt},
		&f.AcceptedBy, &f.Comment)
	if err != nil {
		return f, at, err
	}
	f.Translatable = messageFrom(translatable)
	switch f.Range = f.In(metering.MustZone(zone)); {
	case !f.ResolvedAt.IsZero():
		f.Status = metering.FindingResolved
	case !f.AcceptedAt.IsZero():
		f.Status = metering.FindingAccepted
	default:
		f.Status = metering.FindingOpen
	}
	return f, position{Seq: f.ID}, nil
}

// UnresolvedFindings returns the open and accepted findings of a subject, which names a day or a billing period.
func (tx *Tx) UnresolvedFindings(meterID, subject string) ([]metering.Finding, error) {
	return collect(tx.conn, withoutCursor(scanFinding),
		selectFindings+` WHERE f.meter_id = ? AND f.subject = ? AND f.resolved_at = 0`, meterID, subject)
}

// ResolveFindings marks findings as no longer holding.
func (tx *Tx) ResolveFindings(ids []int64) error {
	for _, id := range ids {
		if err := tx.exec(`UPDATE findings SET resolved_at = ? WHERE id = ?`, millis(tx.now()), id); err != nil {
			return err
		}
	}
	return nil
}

// AddFindings opens findings of a subject.
func (tx *Tx) AddFindings(meterID, subject string, fresh []metering.Finding) error {
	rows := make([][]any, len(fresh))
	for i, f := range fresh {
		rows[i] = []any{meterID, subject, f.Rule, f.Cause, f.Period, f.Kind, f.Contract, millis(f.From), millis(f.To),
			f.Message, messageText(f.Translatable), millis(tx.now())}
	}
	return tx.insertAll(`INSERT INTO findings (meter_id, subject, rule, cause, period, kind, contract, starts_at, ends_at,
		message, translatable, found_at)`, rows, "")
}

// Finding returns one finding of validation.
func (s Readings) Finding(ctx context.Context, id int64) (metering.Finding, error) {
	finding, _, err := scanFinding(s.read(ctx).row(selectFindings+` WHERE f.id = ?`, id))
	return finding, orNotFound(err, "finding", strconv.FormatInt(id, 10))
}

// Findings lists those that match and overlap r, the last found first.
func (s Readings) Findings(
	ctx context.Context, filter metering.FindingFilter, r metering.Range, paging metering.Paging,
) (page metering.Page[metering.Finding], err error) {
	c := s.read(ctx)
	list := listing[metering.Finding]{query: selectFindings, order: newestFirst("f.id"), scan: scanFinding}
	if list.where, err = c.scopeCondition(filter.Scope); err != nil {
		return page, err
	}
	if state, known := findingStates[filter.Status]; known {
		list.where.add(state)
	} else if filter.Status != "" {
		return page, metering.Invalid("status", "use open, accepted or resolved")
	}
	list.where.match("f.rule", string(filter.Rule))
	list.where.add("f.ends_at > ? AND f.starts_at < ?", millis(r.From), millis(r.To))
	return list.page(c, paging)
}

// AcceptFinding records who accepted an open finding, and reports whether it was open.
func (s Readings) AcceptFinding(ctx context.Context, id int64, by, comment string, at time.Time) (bool, error) {
	changed, err := writeValue(ctx, s.core, func(c conn) (int, error) {
		return c.count(`UPDATE findings SET accepted_at = ?, accepted_by = ?, comment = ?
			WHERE id = ? AND accepted_at = 0 AND resolved_at = 0`,
			millis(at), by, comment, id)
	})
	return changed > 0, err
}

// DaysWithFindings returns the days on which a meter has a finding of some rule that is not resolved.
func (tx *Tx) DaysWithFindings(meter *metering.Meter, rule metering.Rule) ([]metering.Date, error) {
	return collect(tx.conn, func(row scanner) (metering.Date, error) {
		var end time.Time
		err := row.Scan(instant{&end})
		return metering.DayOf(end.In(meter.Zone())), err
	}, `SELECT ends_at FROM findings WHERE meter_id = ? AND rule = ? AND contract = 0 AND resolved_at = 0`, meter.ID, rule)
}
