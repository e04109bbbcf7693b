package store

import (
	"context"
	"slices"
	"strconv"
	"time"

	"headend/internal/metering"
	"headend/internal/validation"
)

const selectFindings = `SELECT f.id, f.meter_id, m.time_zone, f.rule, f.cause, f.period, f.kind, f.contract, f.starts_at, f.ends_at, f.message,
	f.found_at, f.resolved_at, f.accepted_at, f.accepted_by, f.comment FROM findings f JOIN meters m ON m.id = f.meter_id`

var findingStates = map[string]string{
	metering.FindingOpen:     "f.resolved_at = 0 AND f.accepted_at = 0",
	metering.FindingAccepted: "f.resolved_at = 0 AND f.accepted_at > 0",
	metering.FindingResolved: "f.resolved_at > 0",
}

func scanFinding(row scanner) (f metering.Finding, at position, err error) {
	var zone string
	err = row.Scan(&f.ID, &f.Meter, &zone, &f.Rule, &f.Cause, &f.Period, &f.Kind, &f.Contract, instant{&f.From}, instant{&f.To}, &f.Message,
		instant{&f.FoundAt}, instant{&f.ResolvedAt}, instant{&f.AcceptedAt}, &f.AcceptedBy, &f.Comment)
	if err != nil {
		return f, at, err
	}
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

// reconcileFindings makes the findings of a day or a closure match its faults.
func (c conn) reconcileFindings(meterID, subject string, faults []validation.Fault) error {
	standing, err := collect(c, withoutCursor(scanFinding), selectFindings+` WHERE f.meter_id = ? AND f.subject = ? AND f.resolved_at = 0`, meterID, subject)
	if err != nil {
		return err
	}
	fresh, resolved := validation.Reconcile(standing, faults)
	c.changed.findings = c.changed.findings.Plus(metering.RevalidationCounts{Found: len(fresh), Resolved: len(resolved)})
	for _, id := range resolved {
		if err := c.exec(`UPDATE findings SET resolved_at = ? WHERE id = ?`, millis(c.now()), id); err != nil {
			return err
		}
	}
	rows := make([][]any, len(fresh))
	for i, f := range fresh {
		rows[i] = []any{meterID, subject, f.Rule, f.Cause, f.Period, f.Kind, f.Contract, millis(f.From), millis(f.To), f.Message, millis(c.now())}
	}
	return c.insertAll(`INSERT INTO findings (meter_id, subject, rule, cause, period, kind, contract, starts_at, ends_at, message, found_at)`, rows, "")
}

// Finding gives one finding of validation.
func (s Readings) Finding(ctx context.Context, id int64) (metering.Finding, error) {
	finding, _, err := scanFinding(s.read(ctx).row(selectFindings+` WHERE f.id = ?`, id))
	return finding, orNotFound(err, "finding", strconv.FormatInt(id, 10))
}

// Findings lists those that match and overlap r, the last found first.
func (s Readings) Findings(ctx context.Context, filter metering.FindingFilter, r metering.Range, paging metering.Paging) (page metering.Page[metering.Finding], err error) {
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
		return c.count(`UPDATE findings SET accepted_at = ?, accepted_by = ?, comment = ? WHERE id = ? AND accepted_at = 0 AND resolved_at = 0`,
			millis(at), by, comment, id)
	})
	return changed > 0, err
}

// FirmnessFindings gives each meter's findings that bear on the firmness of the days from first to last.
func (s Readings) FirmnessFindings(ctx context.Context, meters []metering.Meter, first, last metering.Date) (map[string][]metering.Finding, error) {
	w, rules := ofMeters("f.meter_id", meters), validation.FirmnessRules()
	w.add("f.resolved_at = 0 AND f.rule IN "+marks(len(rules)), arguments(rules)...)
	// A day is widened by one at each end, since the meters may be in any zone.
	from, to := first.AddDays(-1).Start(time.UTC), last.AddDays(2).Start(time.UTC)
	part := selectFindings + ` WHERE ` + w.String()
	return byMeter(s.read(ctx), func(row scanner) (string, metering.Finding, error) {
		f, _, err := scanFinding(row)
		return f.Meter, f, err
	}, part+` AND f.subject BETWEEN ? AND ? UNION ALL `+part+` AND f.contract > 0 AND f.ends_at > ? AND f.starts_at < ?`,
		slices.Concat(w.args, []any{first.String(), last.String()}, w.args, []any{millis(from), millis(to)})...)
}

// daysWithFindings gives the days on which a meter has a finding of some rule that is not resolved.
func (c conn) daysWithFindings(meter metering.Meter, rule metering.Rule) ([]metering.Date, error) {
	return collect(c, func(row scanner) (metering.Date, error) {
		var end time.Time
		err := row.Scan(instant{&end})
		return metering.DayOf(end.In(meter.Zone())), err
	}, `SELECT ends_at FROM findings WHERE meter_id = ? AND rule = ? AND contract = 0 AND resolved_at = 0`, meter.ID, rule)
}
