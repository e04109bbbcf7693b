package store

import (
	"cmp"
	"context"

	"headend/internal/metering"
)

func (c conn) addCall(call metering.Call) error {
	cause := failureOf(call.Error)
	return c.exec(`INSERT INTO calls (line_id, node, started_at, duration_ms, bytes_sent, bytes_received, exchanges,
		retries, commands, error_code, error_message, error_translatable) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		call.LineID, call.Node, millis(call.StartedAt), wholeMillis(call.DurationSeconds), call.BytesSent,
		call.BytesReceived, call.Exchanges, call.Retries, call.Commands, cause.code, cause.message, cause.translatable)
}

// Calls lists the calls that started in r, on one line or with 0 on any, newest first.
func (s Queue) Calls(
	ctx context.Context, lineID int64, r metering.Range, paging metering.Paging,
) (metering.Page[metering.Call], error) {
	list := listing[metering.Call]{
		query: `SELECT id, line_id, node, started_at, duration_ms, bytes_sent, bytes_received, exchanges, retries, commands,
			error_code, error_message, error_translatable FROM calls`,
		order: newestFirst("id"),
		scan: func(row scanner) (c metering.Call, at position, err error) {
			var duration int64
			var cause failure
			err = row.Scan(&c.ID, &c.LineID, &c.Node, instant{&c.StartedAt}, &duration, &c.BytesSent, &c.BytesReceived,
				&c.Exchanges, &c.Retries, &c.Commands, &cause.code, &cause.message, &cause.translatable)
			c.DurationSeconds, c.Outcome, c.Error = float64(duration)/1000, cmp.Or(cause.code, "ok"), cause.asError()
			return c, position{Seq: c.ID}, err
		},
	}
	if lineID != 0 {
		list.where.add("line_id = ?", lineID)
	}
	list.where.within("started_at", r)
	return list.page(s.read(ctx), paging)
}
