package reports_test

import (
	"bytes"
	"database/sql"
	"fmt"
	"io"
	"net/http"
	"runtime/debug"
	"runtime/metrics"
	"strings"
	"testing"

	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/sqldb"
	"headend/internal/store/storetest"
)

const fleetSize = 100_000

func numberedCUPS(i int) string {
	const letters = "TRWAGMYFPDXBNJZSQVHLCKE"
	number := 9998_0000_0000_0000 + i
	return fmt.Sprintf("ES%d%c%c0F", number, letters[number%529/23], letters[number%23])
}

// inventoryOf gives meters that are never called: their modem pool does not exist.
func inventoryOf(size int) string {
	var file strings.Builder
	file.WriteString("id,line,link_address,read_key,cups,groups\n")
	for i := range size {
		fmt.Fprintf(&file, "n%06d,modem://none/%d,%d,1,%s,fleet\n", i, 600_000_000+i/10, 1+i%10, numberedCUPS(i))
	}
	return file.String()
}

// largeFleet reads 30 days of both curves from one simulated meter, and copies
// them to the others a day at a time, as nights would bring them.
func largeFleet(b *testing.B, database string) fleet {
	f := newFleet(b, server.Config{Database: database}, servertest.Meters(1)...)
	f.change("m1", `"cups": "`+cups+`"`)
	f.read("m1", 15, "2026-05-11", "2026-06-10")
	f.read("m1", 60, "2026-05-11", "2026-06-10")
	f.Must(200, "POST /imports/meters", inventoryOf(fleetSize-1))
	f.Stop()
	driver, source := "sqlite3", database+"?_synchronous=OFF&_journal_mode=OFF&_cache_size=-1000000"
	if sqldb.IsPostgres(database) {
		driver, source = "pgx", database
	}
	db, err := sql.Open(driver, source)
	if err == nil {
		_, err = db.Exec(`INSERT INTO curve_days (meter_id, period, kind, day, serial, time_zone, arrived_at, complete_at, feed, packed)
			SELECT m.id, d.period, d.kind, d.day, d.serial, d.time_zone, d.arrived_at, d.complete_at, d.feed, d.packed
			FROM (SELECT * FROM curve_days ORDER BY day LIMIT 60) d CROSS JOIN meters m WHERE m.id <> 'm1'`)
	}
	if err == nil && driver == "pgx" {
		_, err = db.Exec(`VACUUM ANALYZE curve_days, meters, memberships`)
	}
	if err != nil || db.Close() != nil {
		b.Fatal(err)
	}
	f.Node = f.Restart()
	return f
}

// BenchmarkFleet needs about 5 GB of disk, and some minutes to fill it.
func BenchmarkFleet(b *testing.B) {
	for _, engine := range []struct {
		name     string
		database func(testing.TB) string
	}{{"sqlite", storetest.SQLite}, {"postgres", storetest.Postgres}} {
		b.Run(engine.name, func(b *testing.B) {
			f := largeFleet(b, engine.database(b))
			indicators := func(b *testing.B) {
				for b.Loop() {
					same(b, "P30", terms(f.performance("").P30), "100000/(100000-0+0) 100.0")
				}
			}
			b.Run("indicators", indicators)
			b.Run("p2d", func(b *testing.B) { benchmarkP2D(b, f) })
			b.Run("gaps", func(b *testing.B) {
				for b.Loop() {
					f.wantGaps("from=2026-06-09&to=2026-06-10")
				}
			})
			f.Must(201, "PUT /indicators/month", `{"days": 30, "formula": "100 * complete_days / due_days"}`)
			b.Run("indicators_with_a_formula", indicators)
		})
	}
}

// download counts the rows that are downloaded, and notes the most memory that the process holds.
type download struct {
	rows int
	peak uint64
}

func heldMemory() uint64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return samples[0].Value.Uint64() - samples[1].Value.Uint64()
}

func (m *download) Write(data []byte) (int, error) {
	m.rows, m.peak = m.rows+bytes.Count(data, []byte{'\n'}), max(m.peak, heldMemory())
	return len(data), nil
}

func benchmarkP2D(b *testing.B, f fleet) {
	debug.FreeOSMemory()
	before, got := heldMemory(), download{}
	defer http.DefaultClient.CloseIdleConnections()
	for b.Loop() {
		request, _ := http.NewRequestWithContext(b.Context(), http.MethodGet, f.URL+"/api/v1/exports/p2d?group=all&sender=0031&receiver=0762&"+june8, nil)
		request.Header.Set("Authorization", "Bearer "+f.Token)
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			b.Fatal(err)
		}
		if _, err := io.Copy(&got, response.Body); err != nil || response.Body.Close() != nil {
			b.Fatal(err)
		}
	}
	same(b, "rows", got.rows, b.N*fleetSize*96)
	b.ReportMetric(float64(got.rows)/b.Elapsed().Seconds(), "rows/s")
	b.ReportMetric(float64(max(got.peak, before)-before)/(1<<20), "extra-MiB")
}
