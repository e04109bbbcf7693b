package store

import (
	"context"

	"headend/internal/command"
	"headend/internal/metering"
)

// auditDiffers must match the condition of the index commands_differing. An audit's result starts with its field
// "matches". Appending an empty string to the status stops the planner from choosing the index of a batch's statuses
// instead.
var auditDiffers = typeIs(command.Gives[command.AuditResult]) + ` AND status || '' = 'succeeded'
	AND substr(result, 1, 16) = '{"matches":false'`

// countAudit must run after the statuses are counted. An audit that ends between the two is then never taken for a
// match.
func (c conn) countAudit(b metering.Batch) (*metering.AuditCounts, error) {
	var counts metering.AuditCounts
	err := c.row(`SELECT COUNT(*) FROM commands WHERE batch_id = ? AND `+auditDiffers, b.ID).Scan(&counts.Differ)
	counts.Match = max(0, b.Counts[metering.Succeeded]-counts.Differ)
	counts.NotAudited = b.Total - counts.Match - counts.Differ
	return &counts, err
}

// DifferingMeters lists, by id, the meters of an audit's batch whose tariff differs.
func (s Queue) DifferingMeters(
	ctx context.Context, batchID string, paging metering.Paging,
) (metering.Page[metering.DifferingMeter], error) {
	return differingMeters(batchID).page(s.read(ctx), paging)
}

func differingMeters(batchID string) listing[metering.DifferingMeter] {
	list := listing[metering.DifferingMeter]{
		query: `SELECT meter_id, id, result FROM commands`,
		order: byID("meter_id"),
		scan: func(row scanner) (m metering.DifferingMeter, at position, err error) {
			// The other fields have the same names in the result.
			err = row.Scan(&m.Meter, &m.Command, asJSON(&m))
			return m, position{ID: m.Meter}, err
		},
	}
	list.where.add(`batch_id = ? AND `+auditDiffers, batchID)
	return list
}
