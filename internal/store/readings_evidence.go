package store

import (
	"database/sql"
	"errors"
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/store/packed"
)

// DayEvidence is all that is stored of one day of a meter that validation needs.
type DayEvidence struct {
	Curves []metering.CurveReading
	// DayBefore has that day's daily registers, and its curves of energy that have gaps.
	DayBefore []metering.CurveReading
	// Changes are the day's revisions with the reason ValueChanged.
	Changes []ChangedValues
	// HasFindings is true if the day has ever had a finding.
	HasFindings bool
	// HasLaterBilling is true if any billing period ends after the day begins.
	HasLaterBilling bool
}

// ChangedValues is the intervals of one revision.
type ChangedValues struct {
	ID int64
	metering.CurveReading
}

// selectDayEvidence is the only query that validating a sound day costs. Naming every curve lets it use the primary
// key.
const selectDayEvidence = `SELECT 'curve', 0, period, kind, doubts, packed FROM (VALUES
		(5, 'absolute'), (5, 'increment'), (15, 'absolute'), (15, 'increment'), (30, 'absolute'), (30, 'increment'),
		(60, 'absolute'), (60, 'increment'), (1440, 'absolute'), (1440, 'increment')) AS curve
	CROSS JOIN curve_days WHERE meter_id = ? AND period = curve.column1 AND kind = curve.column2 AND day = ?
	UNION ALL SELECT 'before', 0, period, kind, '', packed FROM (VALUES
		(5, 'increment'), (15, 'increment'), (30, 'increment'), (60, 'increment'), (1440, 'absolute')) AS curve
	CROSS JOIN curve_days WHERE meter_id = ? AND period = curve.column1 AND kind = curve.column2 AND day = ?
		AND (complete_at = 0 OR period = 1440)
	UNION ALL SELECT 'revision', seq, period, kind, '', packed FROM curve_revisions
	WHERE meter_id = ? AND day = ? AND reason = 'value_changed' AND time_zone = ?
	UNION ALL SELECT 'findings', 0, 0, '', '', NULL WHERE EXISTS (SELECT 1 FROM findings WHERE meter_id = ? AND subject = ?)
	UNION ALL SELECT 'billing', 0, 0, '', '', NULL WHERE EXISTS (SELECT 1 FROM billing WHERE meter_id = ? AND at > ?)`

// DayEvidence fetches a day for validation. Known returns the day's intervals of a curve if the caller has them
// already, which saves unpacking them, and otherwise nil.
func (tx *Tx) DayEvidence(
	m *metering.Meter, date metering.Date, known func(metering.Curve) []metering.Interval,
) (day DayEvidence, err error) {
	zone := m.Zone()
	err = tx.each(func(row scanner) (err error) {
		var what string
		var found ChangedValues
		var data sql.RawBytes
		if err = row.Scan(&what, &found.ID, &found.Curve.Period, &found.Curve.Kind, asJSON(&found.Doubts), &data); err != nil {
			return err
		}
		if what == "curve" {
			found.Intervals = known(found.Curve)
		}
		if found.Intervals == nil && len(data) > 0 {
			found.Intervals, err = packed.Decode(data, zone)
		}
		switch what {
		case "curve":
			day.Curves = append(day.Curves, found.CurveReading)
		case "before":
			day.DayBefore = append(day.DayBefore, found.CurveReading)
		case "revision":
			day.Changes = append(day.Changes, found)
		case "findings":
			day.HasFindings = true
		case "billing":
			day.HasLaterBilling = true
		}
		return err
	}, selectDayEvidence, m.ID, int64(date), m.ID, int64(date-1), m.ID, int64(date), m.TimeZone,
		m.ID, date.String(), m.ID, millis(date.Start(zone)))
	return day, err
}

// ShortestStoredPeriod returns the shortest of some periods in which a meter has a curve of energy, or zero.
func (tx *Tx) ShortestStoredPeriod(meterID string, among ...metering.Period) (metering.Period, error) {
	return scanValue[metering.Period](tx.row(`SELECT COALESCE((SELECT period FROM curve_days
		WHERE meter_id = ? AND period IN `+placeholders(len(among))+` AND kind = 'increment' ORDER BY period LIMIT 1), 0)`,
		append([]any{meterID}, arguments(among)...)...))
}

// StoredDays is Reports.StoredDays for one meter, within a transaction.
func (tx *Tx) StoredDays(m *metering.Meter, query DayQuery) ([]StoredDay, error) {
	days, err := tx.storedDays([]metering.Meter{*m}, query)
	return days[m.ID], err
}

// TariffInForce is Reports.TariffInForce within a transaction.
func (tx *Tx) TariffInForce(meterID string, contract int) (*metering.Tariff, error) {
	return tx.tariffInForce(meterID, contract)
}

// selectArrivals returns the serial number and the arrival of all that is stored of a meter. It takes the id five
// times.
const selectArrivals = `SELECT serial, arrived_at FROM curve_days WHERE meter_id = ?
	UNION ALL SELECT serial, arrived_at FROM curve_revisions WHERE meter_id = ?
	UNION ALL SELECT serial, arrived_at FROM billing WHERE meter_id = ?
	UNION ALL SELECT serial, arrived_at FROM events WHERE meter_id = ?
	UNION ALL SELECT serial, read_at FROM snapshots WHERE meter_id = ?`

// LastArrivalFromOther describes a meter's last reading from a serial number other than this one. It is zero if there
// is none.
func (tx *Tx) LastArrivalFromOther(meterID, serial string) (last metering.Provenance, err error) {
	err = tx.row(`SELECT serial, arrived_at FROM (`+selectArrivals+`) AS a WHERE serial NOT IN ('', ?)
		ORDER BY arrived_at DESC LIMIT 1`,
		append(slices.Repeat([]any{meterID}, 5), serial)...).Scan(&last.Serial, instant{&last.ArrivedAt})
	if errors.Is(err, sql.ErrNoRows) {
		err = nil
	}
	return last, err
}

// FirstArrivalSince returns when a serial number first gave a reading of a meter, from some time on, or zero.
func (tx *Tx) FirstArrivalSince(meterID, serial string, since time.Time) (first time.Time, err error) {
	err = tx.row(`SELECT COALESCE(MIN(arrived_at), 0) FROM (`+selectArrivals+`) AS a WHERE serial = ? AND arrived_at >= ?`,
		append(slices.Repeat([]any{meterID}, 5), serial, millis(since))...).Scan(instant{&first})
	return first, err
}
