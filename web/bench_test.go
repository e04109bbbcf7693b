package web_test

import (
	"cmp"
	"database/sql"
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

const (
	benchMeters = 100_000
	benchNights = 10
)

// copyRows inserts a copy of some rows, known as "t", for each row of another query, with some columns replaced.
func copyRows(b *testing.B, db *sql.DB, table, join string, replaced map[string]string) {
	columns := textsOf(b, db, `SELECT name FROM pragma_table_info(?) WHERE name <> 'seq' AND NOT (name = 'id' AND type = 'INTEGER')`, table)
	var values []string
	for _, column := range columns {
		values = append(values, cmp.Or(replaced[column], "t."+column))
	}
	statement := fmt.Sprintf(`INSERT INTO %[1]s (%s) SELECT %s FROM %[1]s t %[4]s`, table, strings.Join(columns, ", "), strings.Join(values, ", "), join)
	if _, err := db.ExecContext(b.Context(), statement); err != nil {
		b.Fatal(table, err)
	}
}

// startLargeFleet really reads one meter, "live", and copies what that stored to the others: two
// days of curves, a finding for one in a hundred, and ten nightly batches in which one in twenty fails.
// The last of them is all still queued.
func startLargeFleet(b *testing.B) (node *servertest.Node, read string) {
	node = startNode(b, server.Config{Pace: 1})
	node.Must(204, "DELETE /schedules/nightly", "")
	node.AddMeter("live", servertest.StartGateway(b, sim.Options{Now: servertest.Now}, sim.NewMeter(1)).Address, 1, `"contracted_kw": [1]`)
	night := node.AwaitBatch(node.SendBatch("all", `{"type": "collect"}`).ID)
	read = node.Run("live", `{"type": "read_curve", "params": {"period": 15, "from": "`+night.CreatedAt.AddDate(0, -3, 0).Format("2006-01-02")+`"}}`).ID
	var file strings.Builder
	file.WriteString("id,name,line,link_address,read_key,groups,installed_on\n")
	for i := range benchMeters {
		// The pool does not exist, so nothing could be dialled.
		fmt.Fprintf(&file, "m%06d,Meter %d,modem://none/%d,%d,1,area-%d,2020-01-01\n", i, i*7919%benchMeters, 600_000_000+i/10, 1+i%10, i%20)
	}
	node.Must(200, "POST /imports/meters", file.String())

	db := openRecord(b, node)
	node.Stop()
	if _, err := db.ExecContext(b.Context(), `UPDATE meters SET last_contact = created_at - RANDOM() % 1000000, drift_ms = RANDOM() % 9000, serial = 40000000 + rowid,
		fault_code = IIF(id LIKE '%00', 'wrong_key', IIF(SUBSTR(id, -2) < '05', 'no_answer', '')), fault_message = 'it failed' WHERE id <> 'live'`); err != nil {
		b.Fatal(err)
	}
	const everyMeter = `CROSS JOIN meters m WHERE t.meter_id = 'live' AND m.id <> 'live' `
	for n := range benchNights {
		id := fmt.Sprintf("'night-%d'", n)
		copyRows(b, db, "batches", `WHERE t.id = '`+night.ID+`'`, map[string]string{"id": id, "total": fmt.Sprint(benchMeters), "schedule_id": "'nightly'", "final_counts": "''"})
		command := map[string]string{
			"id": id + " || m.id", "batch_id": id, "meter_id": "m.id", "line_id": "m.line_id",
			"status": "IIF(m.fault_code = '', 'succeeded', 'failed')", "error_code": "m.fault_code", "error_message": "m.fault_message",
		}
		if n == benchNights-1 {
			const tomorrow = "t.created_at + 86400000"
			maps.Copy(command, map[string]string{"status": "'queued'", "error_code": "''", "ended_at": "0", "not_before": tomorrow, "due_at": tomorrow, "deadline": tomorrow + " + 1000"})
		}
		copyRows(b, db, "commands", everyMeter+`AND t.batch_id = '`+night.ID+`'`, command)
	}
	since := metering.DateOf(night.CreatedAt).AddDays(-2)
	copyRows(b, db, "curve_days", everyMeter+fmt.Sprintf(`AND m.fault_code = '' AND t.period = 15 AND t.day BETWEEN %d AND %d`, since, since+1), map[string]string{"meter_id": "m.id"})
	copyRows(b, db, "findings", everyMeter+`AND m.id LIKE '%77' AND t.rowid = (SELECT MIN(rowid) FROM findings)`, map[string]string{"meter_id": "m.id"})
	node = node.Restart()
	servertest.Eventually(b, "the node has caught up with its history", func() bool {
		return textsOf(b, db, `SELECT COUNT(*) FROM batches WHERE final_counts = ''`)[0] == "1" && textsOf(b, db, `SELECT COUNT(*) FROM performance_days`)[0] != "0"
	})
	return node, read
}

// BenchmarkPages serves each page with 100,000 meters on record, and a million commands in the history.
func BenchmarkPages(b *testing.B) {
	node, read := startLargeFleet(b)
	admin := signedIn(b, node, metering.Admin)
	blanks := strings.NewReplacer("{read}", read, "{week}", servertest.Now().AddDate(0, 0, -7).Format(time.DateOnly))
	for _, path := range []string{
		"/", "/meters", "/meters?q=99999", "/meters?q=nothing", "/meters?sort=name", "/meters?sort=-last_contact", "/meters?sort=-drift", "/meters?sort=-fault",
		"/meters?fault=any", "/meters?fault=bad_data", "/meters?group=area-7", "/meters?group=area-7&sort=name",
		"/meters/live", "/meters/live?view=month&period=15", "/meters/m000001", "/meters/live/billing", "/meters/live/events", "/meters/live/findings",
		"/meters/live/edit", "/lines", "/lines/1", "/discoveries",
		"/commands", "/commands?status=failed", "/commands?status=running", "/commands?status=cancelled", "/commands?error_code=bad_data",
		"/commands?type=scan", "/commands?requested_by=nobody", "/commands?to=2020-01-01", "/commands?meter=m050000", "/commands/{read}",
		"/batches", "/batches/night-0", "/batches/night-9", "/batches/night-0?status=failed",
		"/groups", "/groups/all", "/groups/area-7", "/schedules", "/tariffs", "/tariffs/3.0TD-peninsula", "/program?meter=live", "/program?group=all",
		"/reports", "/reports/gaps", "/reports/findings", "/reports/energy", "/reports/energy?meter=live", "/reports/power-quality", "/reports/interruptions",
		"/reports/lines", "/reports/unavailabilities", "/reports/exports", "/admin/log", "/reference",
		// Once it is asked for, a report of the whole fleet goes through every meter's data.
		"/reports/energy?from={week}", "/reports?at=",
	} {
		b.Run(strings.ReplaceAll(path, "/", "_"), func(b *testing.B) {
			admin.tb = b
			for b.Loop() {
				admin.get(blanks.Replace(path)).want(200)
			}
		})
	}
}
