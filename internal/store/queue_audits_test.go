package store

import (
	"fmt"
	"strings"
	"testing"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/store/storetest"
)

func TestDifferingAuditsAreFoundByTheirOwnIndex(t *testing.T) {
	s := openTestStore(t, storetest.SQLite(t))
	list := differingMeters("b")
	for _, query := range []string{
		list.query + " WHERE " + list.where.String() + " ORDER BY meter_id",
		"SELECT COUNT(*) FROM commands WHERE " + list.where.String(),
	} {
		plan := must(collect(s.read(t.Context()), func(row scanner) (step string, err error) {
			var ignored int
			err = row.Scan(&ignored, &ignored, &ignored, &step)
			return step, err
		}, "EXPLAIN QUERY PLAN "+query, list.where.args...))
		if len(plan) != 1 || !strings.Contains(plan[0], "INDEX commands_differing ") {
			t.Errorf("%s: %q", query, plan)
		}
	}
}

// BenchmarkAuditOfAFleet has 100,000 audits of the usual size, of which one in three differs.
func BenchmarkAuditOfAFleet(b *testing.B) {
	b.Run("sqlite", func(b *testing.B) { benchmarkAudit(b, storetest.SQLite(b)) })
	b.Run("postgres", func(b *testing.B) { benchmarkAudit(b, storetest.Postgres(b)) })
}

func benchmarkAudit(b *testing.B, database string) {
	s, ctx := must(Open(b.Context(), testConfig(database, storetest.SecretKey))), b.Context()
	b.Cleanup(func() { _ = s.Close() })
	id := must(s.Queue.AddBatch(ctx, metering.Batch{Group: metering.AllMeters, CheckedRequest: metering.CheckedRequest{Type: command.AuditTariff.Name, Params: []byte("{}")}}, IdempotencyKey{}))
	padded := func(head string, size int) string { return head + `"rest":"` + strings.Repeat("x", size) + `"}` }
	err := s.write(ctx, func(c conn) error {
		if err := c.exec(`UPDATE batches SET total = 100000`); err != nil {
			return err
		}
		return c.exec(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100000)
			INSERT INTO commands (id, meter_id, line_id, batch_id, type, params, urgent, status, requested_by,
				created_at, not_before, as_of, deadline, due_at, ended_at, result)
			SELECT 'c' || i, 'm' || i, 1, ?, 'audit_tariff', ?, FALSE, 'succeeded', '', 1, 1, 1, 1, 1, 1,
				CASE WHEN i % 3 = 0 THEN ? ELSE ? END FROM n`,
			id, padded("{", 1500), padded(`{"matches":false,`, 3800), padded(`{"matches":true,`, 150))
	})
	if err != nil {
		b.Fatal(err)
	}
	b.Run("counts", func(b *testing.B) {
		for b.Loop() {
			if got := fmt.Sprint(*must(s.Queue.Batch(ctx, id)).Audit); got != "{66667 33333 0}" {
				b.Fatal(got)
			}
		}
	})
	b.Run("page", func(b *testing.B) {
		for b.Loop() {
			must(s.Queue.DifferingMeters(ctx, id, metering.Paging{Limit: 100, Cursor: position{ID: "m9"}.cursor()}))
		}
	})
}
