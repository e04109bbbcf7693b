package store

import (
	"context"
	"database/sql"
	"slices"
	"strings"

	"headend/internal/metering"
)

const selectMeters = `SELECT m.id, m.name, m.protocol, m.line_id, l.address, l.options, m.link_address, m.point_address,
	m.sealed_keys, m.time_zone, m.cups, m.installed_on, m.created_at, m.removed_at, m.serial, m.serial_checked,
	m.seen_serial, m.model, m.firmware, m.notes, m.last_contact, m.last_complete_day, m.drift_ms,
	m.fault_code, m.fault_message, m.fault_translatable, m.fault_since, m.boundary, m.side, m.reverse_wired, m.contracted_kw,
	m.summer_time, m.timekeeping, m.swaps, m.address, m.sealed_secrets
	FROM meters m JOIN lines l ON l.id = m.line_id`

func keysLabel(meterID string) string { return "keys of meter " + meterID }

func secretsLabel(meterID string) string { return "secrets of meter " + meterID }

// scanMeter scans a meter without its groups, which addGroups adds.
func (s *core) scanMeter(row scanner) (m metering.Meter, err error) {
	var (
		line              LineInput
		sealed, sealedOwn []byte
		drift             sql.NullInt64
		fault             failure
	)
	err = row.Scan(&m.ID, &m.Name, &m.Protocol, &m.LineID, lineAddress{&line.Address}, asJSON(&line.Options),
		&m.LinkAddress, &m.PointAddress, &sealed, &m.TimeZone, &m.CUPS, &m.InstalledOn, instant{&m.CreatedAt},
		instant{&m.RemovedAt}, &m.Serial, &m.SerialChecked, &m.SeenSerial, &m.Model, &m.Firmware, asJSON(&m.Notes),
		instant{&m.LastContact}, &m.LastCompleteDay, &drift, &fault.code, &fault.message, &fault.translatable,
		instant{&m.FaultSince}, &m.Boundary, &m.Side, &m.ReverseWired, asJSON(&m.ContractedKW),
		&m.SummerTime, asJSON(&m.Timekeeping), asJSON(&m.Swaps), &m.Own, &sealedOwn)
	if err != nil {
		return m, err
	}
	m.Line, m.Fault, m.Groups = line.Address.With(line.Options), fault.asError(), []string{}
	m.DriftSeconds = driftSeconds(drift)
	m.SummerTimeSeen = m.Timekeeping.Seen.Habit
	if m.Keys, err = s.unsealKeys(keysLabel(m.ID), sealed); err != nil || len(sealedOwn) == 0 {
		return m, err
	}
	own, err := s.secrets.Unseal(secretsLabel(m.ID), sealedOwn)
	m.Keys.Own = metering.Secret(own)
	return m, err
}

func (c conn) addGroups(meters []metering.Meter) error {
	for chunk := range slices.Chunk(meters, chunkSize) {
		index := make(map[string]int, len(chunk))
		ids := make([]any, len(chunk))
		for i, meter := range chunk {
			index[meter.ID], ids[i] = i, meter.ID
		}
		err := c.each(func(row scanner) error {
			var meter, group string
			err := row.Scan(&meter, &group)
			chunk[index[meter]].Groups = append(chunk[index[meter]].Groups, group)
			return err
		}, `SELECT meter_id, group_id FROM memberships WHERE meter_id IN `+placeholders(len(ids))+`
			ORDER BY meter_id, group_id`, ids...)
		if err != nil {
			return err
		}
	}
	return nil
}

// meterWithoutGroups returns a meter without its groups, even one that was deleted.
func (c conn) meterWithoutGroups(id string) (metering.Meter, error) {
	meter, err := c.scanMeter(c.row(selectMeters+` WHERE m.id = ?`, id))
	return meter, orNotFound(err, "meter", id)
}

// Meter returns one meter, even one that was deleted.
func (s Fleet) Meter(ctx context.Context, id string) (metering.Meter, error) {
	c := s.read(ctx)
	meter, err := c.meterWithoutGroups(id)
	if err != nil {
		return meter, err
	}
	one := []metering.Meter{meter}
	err = c.addGroups(one)
	return one[0], err
}

// KnownMeters tells which of the ids belong to meters that are not deleted.
func (s Fleet) KnownMeters(ctx context.Context, ids []string) (map[string]bool, error) {
	known := map[string]bool{}
	for chunk := range slices.Chunk(ids, chunkSize) {
		found, err := collect(s.read(ctx), scanValue[string], `SELECT id FROM meters
			WHERE removed_at = 0 AND id IN `+placeholders(len(chunk)), arguments(chunk)...)
		if err != nil {
			return nil, err
		}
		for _, id := range found {
			known[id] = true
		}
	}
	return known, nil
}

// ProtocolsInUse returns the protocols of the meters in service, in order.
func (s Fleet) ProtocolsInUse(ctx context.Context) ([]string, error) {
	return collect(s.read(ctx), scanValue[string], `SELECT DISTINCT protocol FROM meters WHERE removed_at = 0
		ORDER BY protocol`)
}

// meterSort orders meters by one field, and then by id.
type meterSort struct {
	column string
	number func(metering.Meter) int64
	text   func(metering.Meter) string
}

var meterSorts = map[string]meterSort{
	"name":         {column: "m.name", text: func(m metering.Meter) string { return m.Name }},
	"fault":        {column: "m.fault_code", text: func(m metering.Meter) string { return failureOf(m.Fault).code }},
	"last_contact": {column: "m.last_contact", number: func(m metering.Meter) int64 { return millis(m.LastContact) }},
	"last_complete_day": {column: "m.last_complete_day",
		number: func(m metering.Meter) int64 { return int64(m.LastCompleteDay) }},
	"drift": {column: "COALESCE(ABS(m.drift_ms), -1)", number: func(m metering.Meter) int64 {
		if m.DriftSeconds == nil {
			return -1
		}
		return max(wholeMillis(*m.DriftSeconds), -wholeMillis(*m.DriftSeconds))
	}},
}

func (s meterSort) ordering() ordering {
	if s.column == "" {
		return byID("m.id")
	}
	return ordering{columns: []string{s.column, "m.id"}, values: func(p position) []any {
		if s.text != nil {
			return []any{p.Text, p.ID}
		}
		return []any{p.Number, p.ID}
	}}
}

func (s meterSort) position(m metering.Meter) position {
	at := position{ID: m.ID}
	if s.text != nil {
		at.Text = s.text(m)
	}
	if s.number != nil {
		at.Number = s.number(m)
	}
	return at
}

// Meters lists the meters that match.
func (s Fleet) Meters(
	ctx context.Context, query metering.MeterQuery, paging metering.Paging,
) (page metering.Page[metering.Meter], err error) {
	c := s.read(ctx)
	field, descending := strings.CutPrefix(query.Sort, "-")
	sort, known := meterSorts[field]
	if !known && field != "" && field != "id" {
		return page, metering.Invalid("sort", "use id, name, last_contact, last_complete_day, drift or fault, after - for descending order")
	}
	list := listing[metering.Meter]{query: selectMeters, order: sort.ordering(),
		scan: func(row scanner) (metering.Meter, position, error) {
			meter, err := s.scanMeter(row)
			return meter, sort.position(meter), err
		}}
	list.order.descending = descending
	if list.where, err = c.meterCondition(query); err != nil {
		return page, err
	}
	if page, err = list.page(c, paging); err != nil {
		return page, err
	}
	return page, c.addGroups(page.Items)
}
