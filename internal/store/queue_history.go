package store

import (
	"context"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
)

// allowHistoryIndexes always holds. It is the condition of some partial indexes of commands, so only a query that
// includes it can use them. That keeps the planner from choosing them for other queries.
const allowHistoryIndexes = `type <> ''`

// byAge always holds too. It is the condition of the partial index on created_at.
const byAge = `deadline > 0`

// Commands lists the history, newest first.
func (s Queue) Commands(
	ctx context.Context, filter metering.CommandFilter, paging metering.Paging,
) (metering.Page[metering.Command], error) {
	return s.history(filter, paging.Cursor != "").page(s.read(ctx), paging)
}

func (s *core) history(filter metering.CommandFilter, resumed bool) listing[metering.Command] {
	list := listing[metering.Command]{query: selectCommands, order: newestFirst("seq"), scan: s.scanCommand}
	index := historyIndex(filter)
	if index != "" {
		list.where.add(index + " AND " + allowHistoryIndexes)
	}
	if index == byAge {
		list.order.columns = []string{"created_at", "seq"}
		list.order.values = func(p position) []any { return []any{p.Number, p.Seq} }
		if resumed {
			// The cursor is a tighter bound than To, and SQLite might start its search from either.
			filter.Created.To = time.Time{}
		}
	}
	list.where.match("meter_id", filter.Meter)
	if filter.Meter != "" {
		// A meter has far fewer commands than a batch. Appending '' stops the planner from using the batch's index.
		list.where.match("batch_id || ''", filter.Batch)
	} else {
		list.where.match("batch_id", filter.Batch)
	}
	list.where.match("type", filter.Type)
	list.where.match("requested_by", filter.RequestedBy)
	list.where.match("status", string(filter.Status))
	list.where.match("error_code", string(filter.ErrorCode))
	if filter.OmitDiffering {
		list.where.add("NOT (" + auditDiffers + ")")
	}
	list.where.within("created_at", filter.Created)
	return list
}

// historyIndex returns the condition of the partial index that suits a filter best, or nothing.
func historyIndex(filter metering.CommandFilter) string {
	switch {
	case filter.Meter != "" || filter.Batch != "" && filter.Status != "":
		return ""
	case filter.Batch != "":
		return `batch_id <> ''`
	case filter.ErrorCode != "":
		return `error_code <> ''`
	case filter.Status != "" && filter.Status != metering.Succeeded:
		return `status <> 'succeeded'`
	case filter.Type != "" && !command.TypeOf(filter.Type).Collects:
		return typeIsNot(func(t command.Type) bool { return t.Collects })
	case filter.RequestedBy != "":
		return `requested_by <> ''`
	case !filter.Created.From.IsZero() || !filter.Created.To.IsZero():
		return byAge
	}
	return ""
}

// EachResult visits the results of a meter's commands of some types, oldest first, with the time at which each started.
// It leaves out those from before a correction of the meter's time zone, since their times are wrong.
func (s Queue) EachResult(
	ctx context.Context, meterID string, ofType func(command.Type) bool, visit func(at time.Time, result []byte) error,
) error {
	return s.read(ctx).each(func(row scanner) error {
		var at time.Time
		var result []byte
		if err := row.Scan(instant{&at}, &result); err != nil {
			return err
		}
		return visit(at, result)
	}, `SELECT started_at, result FROM commands WHERE meter_id = ? AND result <> '' AND `+typeIs(ofType)+`
		AND NOT EXISTS (SELECT 1 FROM curve_revisions r
			WHERE r.meter_id = commands.meter_id AND r.reason = 'zone_changed' AND r.replaced_at >= commands.started_at)
		ORDER BY started_at`, meterID)
}
