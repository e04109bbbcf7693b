package store

import (
	"context"
	"math"

	"headend/internal/metering"
)

// LineUsage lists each line's calls that started in r, added up.
func (s Reports) LineUsage(ctx context.Context, r metering.Range, paging metering.Paging) (metering.Page[metering.LineUsage], error) {
	c := s.read(ctx)
	page, err := listing[metering.LineUsage]{
		query: `SELECT id, address FROM lines`, order: bySeq("id"),
		scan: func(row scanner) (u metering.LineUsage, at position, err error) {
			var address metering.LineAddress
			err = row.Scan(&u.LineID, lineAddress{&address})
			u.Address, u.Kind = address.String(), address.Kind
			return u, position{Seq: u.LineID}, err
		},
	}.page(c, paging)
	for i := 0; i < len(page.Items) && err == nil; i++ {
		u := &page.Items[i]
		var duration int64
		err = c.row(`SELECT COUNT(*), COUNT(NULLIF(error_code, '')), COUNT(CASE WHEN error_code = ? THEN 1 END), COALESCE(SUM(duration_ms), 0),
			COALESCE(SUM(CASE WHEN bytes_sent + bytes_received > 0 THEN (CASE WHEN duration_ms > 0 THEN duration_ms ELSE 1 END + 59999) / 60000 END), 0),
			COALESCE(SUM(bytes_sent), 0), COALESCE(SUM(bytes_received), 0) FROM calls WHERE line_id = ? AND started_at > ? AND started_at <= ?`,
			metering.CodeNoConnection, u.LineID, millis(r.From), millis(r.To)).
			Scan(&u.Calls, &u.Failures, &u.NotConnected, &duration, &u.StartedMinutes, &u.BytesSent, &u.BytesReceived)
		u.Minutes = math.Round(float64(duration)/60) / 1000
	}
	return page, err
}
