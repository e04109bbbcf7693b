package store

import (
	"context"
	"strconv"

	"headend/internal/metering"
)

const (
	selectDiscoveries = `SELECT d.id, l.address, d.link_address, d.point_address, d.finding, d.serial, d.meter_id,
		d.sealed_key, d.seen_at
		FROM discoveries d JOIN lines l ON l.id = d.line_id`
	discoveryLabel = "a discovered meter's key"
)

func (s *core) scanDiscovery(row scanner) (d metering.Discovery, at position, err error) {
	var sealed []byte
	err = row.Scan(&d.ID, lineAddress{&d.Line}, &d.LinkAddress, &d.PointAddress, &d.Finding, &d.Serial, &d.Meter,
		&sealed, instant{&d.SeenAt})
	if err == nil && len(sealed) > 0 {
		var keys metering.Keys
		keys, err = s.unsealKeys(discoveryLabel, sealed)
		d.Key = &keys.Read
	}
	return d, position{Seq: d.ID}, err
}

// Discovery returns one discovery.
func (s Fleet) Discovery(ctx context.Context, id int64) (metering.Discovery, error) {
	discovery, _, err := s.scanDiscovery(s.read(ctx).row(selectDiscoveries+` WHERE d.id = ?`, id))
	return discovery, orNotFound(err, "discovery", strconv.FormatInt(id, 10))
}

// Discoveries lists what scans have found that is not as on record.
func (s Fleet) Discoveries(
	ctx context.Context, finding metering.ScanOutcome, paging metering.Paging,
) (metering.Page[metering.Discovery], error) {
	list := listing[metering.Discovery]{query: selectDiscoveries, order: bySeq("d.id"), scan: s.scanDiscovery}
	list.where.match("d.finding", string(finding))
	return list.page(s.read(ctx), paging)
}

// DeleteDiscovery dismisses a discovery, until a scan finds the same again.
func (s Fleet) DeleteDiscovery(ctx context.Context, id int64) error {
	return s.write(ctx, func(c conn) error { return (&Tx{c}).DeleteDiscovery(id) })
}

// DeleteDiscovery is Fleet.DeleteDiscovery within a transaction.
func (tx *Tx) DeleteDiscovery(id int64) error {
	return orNotFound(tx.change(`DELETE FROM discoveries WHERE id = ?`, id), "discovery", strconv.FormatInt(id, 10))
}

// NoteMeterFound clears the fault and the discoveries of a meter that has been given its new address.
func (tx *Tx) NoteMeterFound(meterID string) error {
	if err := tx.setFault(nil, `id = ?`, meterID); err != nil {
		return err
	}
	return tx.exec(`DELETE FROM discoveries WHERE meter_id = ?`, meterID)
}

// ReplaceDiscoveries stores what a scan found, in place of the earlier discoveries at the addresses that it tried.
func (tx *Tx) ReplaceDiscoveries(lineID int64, r metering.Readings) error {
	for _, probe := range r.Scanned {
		err := tx.exec(`DELETE FROM discoveries WHERE line_id = ? AND link_address = ? AND point_address = ?`,
			lineID, probe.LinkAddress, probe.PointAddress)
		if err != nil {
			return err
		}
	}
	var rows [][]any
	for _, d := range r.Discoveries {
		var sealed []byte
		if d.Key != nil {
			sealed = tx.sealKeys(discoveryLabel, metering.Keys{Read: *d.Key})
		}
		rows = append(rows, []any{lineID, d.LinkAddress, d.PointAddress, d.Finding, d.Serial, d.Meter, sealed,
			millis(d.SeenAt)})
	}
	return tx.insertAll(`INSERT INTO discoveries (line_id, link_address, point_address, finding, serial, meter_id,
		sealed_key, seen_at)`, rows, "")
}

// MetersAt returns the meters on record behind one link address of a line.
func (s Fleet) MetersAt(ctx context.Context, lineID int64, linkAddress uint16) ([]metering.Meter, error) {
	return collect(s.read(ctx), s.scanMeter, selectMeters+` WHERE m.line_id = ? AND m.link_address = ?
		AND m.address = '' AND m.removed_at = 0 ORDER BY m.id`, lineID, linkAddress)
}

// MetersWithSerial returns the meters on record with a serial number: one for each measuring point of that recorder.
func (s Fleet) MetersWithSerial(ctx context.Context, serial string) ([]metering.Meter, error) {
	return collect(s.read(ctx), s.scanMeter, selectMeters+` WHERE m.serial = ? AND m.removed_at = 0 ORDER BY m.id`, serial)
}
