package reports_test

import (
	"archive/zip"
	"bytes"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/sqldb"
	"headend/internal/store/storetest"
)

// outbox is a fleet with the schedule "daily", whose files are taken away as they come.
type outbox struct {
	fleet
	t *testing.T
}

func newOutbox(t *testing.T, database, schedule string, meters ...sim.Meter) outbox {
	o := outbox{newFleet(t, server.Config{Database: database, ExportDirectory: t.TempDir()}, meters...), t}
	o.change("m1", `"cups": "`+cups+`"`)
	o.Must(201, "PUT /export-schedules/daily", schedule)
	return o
}

func (o outbox) jump(to time.Time) {
	o.AwaitFreeLines()
	o.clock.Set(to)
}

// runOn lets the schedule run on a day of June, and gives the files that it wrote.
func (o outbox) runOn(day int) map[string][]string {
	o.t.Helper()
	at := time.Date(2026, 6, day, 8, 0, 0, 0, madrid)
	o.jump(at)
	o.awaitExport(func(s metering.ExportSchedule) bool { return !s.LastRun.Before(at) })
	// What the test does next is well after this run.
	o.jump(at.Add(time.Hour))
	files := map[string][]string{}
	for _, name := range filesIn(o.t, o.Config.ExportDirectory) {
		path := filepath.Join(o.Config.ExportDirectory, name)
		content, err := os.ReadFile(path)
		if err != nil || os.Remove(path) != nil {
			o.t.Fatalf("take %s: %v", name, err)
		}
		if strings.HasSuffix(name, ".bz2") {
			content = unpacked(o.t, bytes.NewReader(content))
		}
		files[strings.TrimPrefix(name, "ree/out/")] = lines(content)
	}
	return files
}

// wantRevisions runs the schedule, and compares the files of 10 June, each as its name and its count of lines.
func (o outbox) wantRevisions(day int, want ...string) (files map[string][]string) {
	o.t.Helper()
	var got []string
	files = o.runOn(day)
	for name, rows := range files {
		if strings.Contains(name, "_20260610_") {
			got = append(got, fmt.Sprint(name, " ", len(rows)))
		}
	}
	slices.Sort(got)
	same(o.t, fmt.Sprint("the files on June ", day), got, want)
	return files
}

// execute changes the database behind the product's back.
func (o outbox) execute(statement string) {
	driver, address := "sqlite3", o.Config.Database+"?_busy_timeout=10000"
	if sqldb.IsPostgres(o.Config.Database) {
		driver, address = "pgx", o.Config.Database
	}
	db, err := sql.Open(driver, address)
	if err == nil {
		defer db.Close()
		_, err = db.ExecContext(o.t.Context(), statement)
	}
	if err != nil {
		o.t.Fatal(err)
	}
}

func TestLateRevisedAndWithdrawnReadingsGiveTheNextVersion(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		o := newOutbox(t, database, dailyF1, servertest.Meters(2)...)
		o.wantRevisions(11, "F1_0031_20260610_20260611.0 0", "omissions/F1_0031_20260610_20260611.0.csv 3")
		o.read("m1", 60, "2026-06-10", "2026-06-11")
		o.wantRevisions(12, "F1_0031_20260610_20260612.1 24", "omissions/F1_0031_20260610_20260612.1.csv 2")

		// Another curve and a meter with no CUPS change no row.
		o.read("m1", 15, "2026-06-10", "2026-06-11")
		o.read("m2", 60, "2026-06-10", "2026-06-11")
		o.wantRevisions(13)
		o.execute(`UPDATE export_days SET stale = TRUE`)
		o.wantRevisions(14)

		o.Must(204, "DELETE /meters/m2?purge=true", "")
		o.gateway.Change(t, 1, func(m *sim.Meter) {
			m.Marks = []sim.Mark{{Range: june("10 00:00", "10 01:00"), Quality: metering.QualityIntrusion}}
		})
		o.read("m1", 60, "2026-06-10", "2026-06-11")
		o.download("f1?sender=0031&from=2026-06-10&to=2026-06-11&version=4")
		doubted := o.wantRevisions(15, "F1_0031_20260610_20260615.5 24")["F1_0031_20260610_20260615.5"]
		o.wantRevisions(16)
		for _, finding := range o.findings("status=open") {
			o.Must(200, fmt.Sprintf("POST /findings/%d/accept", finding.ID), `{"comment": "a visit"}`)
		}
		firm := o.wantRevisions(17, "F1_0031_20260610_20260617.6 24")["F1_0031_20260610_20260617.6"]
		if !t.Failed() && (!strings.HasSuffix(doubted[0], ";4;0;") || !strings.HasSuffix(firm[0], ";1;1;")) {
			t.Errorf("the first row was %s, and once accepted is %s", doubted[0], firm[0])
		}

		o.execute(`DELETE FROM curve_days; INSERT INTO withdrawals SELECT checked_feed + 1, 'm1', 'readings_withdrawn', checked_at FROM export_schedules`)
		o.wantRevisions(18, "F1_0031_20260610_20260618.7 0", "omissions/F1_0031_20260610_20260618.7.csv 2")
	})
}

func TestOnlyDaysWithAChangeAreReadAgain(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		const daily = `{"format": "p1d", "sender": "0031", "receiver": "0762", "compress": "bz2", "folder": "ree/out"}`
		o := newOutbox(t, database, daily, servertest.Meters(1)...)
		o.Must(200, "PUT /export-schedules/daily", `{"paused": true, `+daily[1:])
		o.jump(servertest.Time("2026-06-14T07:00:00+02:00"))
		o.read("m1", 60, "2026-06-10", "2026-06-14")
		o.Must(200, "PUT /export-schedules/daily", daily)
		same(t, "the first files", len(o.runOn(14)), 4)

		// With no digests, every day that is read again is also written again.
		closure := june("11 00:00", "13 00:00")
		o.execute(fmt.Sprintf(`UPDATE export_days SET digest = '';
			INSERT INTO findings (meter_id, subject, rule, cause, period, kind, contract, starts_at, ends_at, message, found_at, resolved_at)
			VALUES ('m1', 'a closure', 'rule', '', 0, '', 1, %d, %d, '', 1, %d)`, closure.From.UnixMilli(), closure.To.UnixMilli(), o.clock.Now().UnixMilli()))
		days := map[string]string{}
		for name, rows := range o.runOn(15) {
			if !strings.HasPrefix(name, "omissions/") && len(rows) > 0 {
				days[name] = strings.Split(rows[0], ";")[2]
			}
		}
		same(t, "the closure's days, which had the versions 1 and 2", days, map[string]string{
			"P1D_0031_0762_20260615.2.bz2": "2026/06/11 01:00:00", "P1D_0031_0762_20260615.3.bz2": "2026/06/12 01:00:00",
		})
	})
}

func TestFailedRevisionKeepsItsNameAndAFullCountStopsOnlyItsDay(t *testing.T) {
	t.Parallel()
	o := newOutbox(t, storetest.SQLite(t), dailyF1, servertest.Meters(1)...)
	o.runOn(12)
	o.read("m1", 60, "2026-06-10", "2026-06-12")
	o.download("f1?sender=0031&from=2026-06-10&to=2026-06-11&version=9999")
	obstacle := filepath.Join(o.Config.ExportDirectory, "ree/out/F1_0031_20260611_20260613.1")
	if err := os.Mkdir(obstacle, 0o700); err != nil {
		t.Fatal(err)
	}
	o.jump(servertest.Time("2026-06-13T08:00:00+02:00"))
	o.awaitExport(func(s metering.ExportSchedule) bool { return s.Error != nil })
	if err := os.Remove(obstacle); err != nil {
		t.Fatal(err)
	}
	files := o.wantRevisions(14)
	same(t, "the next day's rows", len(files["F1_0031_20260611_20260613.1"]), 24)
	schedule := servertest.Get[metering.ExportSchedule](o.Client, "/export-schedules/daily")
	if !strings.Contains(schedule.Error.Message, "F1_0031_20260610_20260614: no version is left") || schedule.NextRun.In(madrid).Day() != 15 {
		t.Errorf("%+v, next at %v", schedule.Error, schedule.NextRun)
	}
}

func TestDaysWrittenBeforeTheUpgradeAreRevised(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		o := newOutbox(t, database, dailyF1, servertest.Meters(1)...)
		o.runOn(11)
		o.read("m1", 60, "2026-06-09", "2026-06-10")
		o.jump(servertest.Time("2026-06-12T07:00:00+02:00"))
		o.read("m1", 60, "2026-06-11", "2026-06-12")
		o.runOn(12)
		o.execute(`DELETE FROM export_days; UPDATE export_schedules SET checked_feed = 0, checked_at = 0`)
		o.read("m1", 60, "2026-06-08", "2026-06-11")
		files := o.wantRevisions(13, "F1_0031_20260610_20260613.1 24")
		same(t, "the files, with yesterday's and its omissions", len(files), 3)
	})
}

func TestDaysAreNotRevisedUnderAnotherDefinitionOrOncePruned(t *testing.T) {
	t.Parallel()
	o := newOutbox(t, storetest.SQLite(t), dailyF1, servertest.Meters(1)...)
	o.runOn(11)
	o.Must(200, "PUT /export-schedules/daily", strings.Replace(dailyF1, "0031", "0032", 1))
	o.read("m1", 60, "2026-06-10", "2026-06-11")
	o.wantRevisions(12)

	o.read("m1", 60, "2026-06-11", "2026-06-12")
	o.execute(`INSERT INTO settings VALUES ('readings pruned before', '2026-06-12')`)
	same(t, "yesterday's file and its omissions", len(o.runOn(13)), 2)
}

func TestViewersAndRefusedDownloadsTakeNoVersion(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		f := newFleet(t, server.Config{Database: database}, servertest.Meters(2)...)
		f.change("m1", `"cups": "`+cups+`"`)
		f.read("m1", 60, "2026-06-08", "2026-06-10")
		const june8, june9, both = "f1?sender=0031&" + june8, "f1?sender=0031", "f1?sender=0031&from=2026-06-08&to=2026-06-10"
		viewer := f.As(metering.Viewer)
		versions := func(client servertest.Client, path string) (found string) {
			reply := client.Must(200, "GET /exports/"+path, "")
			archive, err := zip.NewReader(bytes.NewReader(reply.Body), int64(len(reply.Body)))
			if err != nil {
				return strings.Trim(filepath.Ext(reply.Header.Get("Content-Disposition")), `"`)
			}
			for _, member := range archive.File {
				found += filepath.Ext(member.Name)
			}
			return found
		}
		f.Must(400, "GET /exports/"+june8+"&meter=m2", "")
		same(t, "a viewer's", []string{versions(viewer, june8), versions(viewer, june8+"&version=9999"), versions(viewer, both), versions(viewer, both+"&version=7")},
			[]string{".0", ".9999", ".0.0", ".7.7"})
		same(t, "an operator's, and then a viewer's", []string{versions(f.As(metering.Operator), june8), versions(viewer, both)}, []string{".0", ".1.0"})

		same(t, "the last", versions(f.Client, june9+"&version=9999"), ".9999")
		for _, path := range []string{june9, both} {
			if reply := f.Must(409, "GET /exports/"+path, ""); !strings.Contains(string(reply.Body), "stop at 9999") {
				t.Errorf("%s", reply.Body)
			}
		}
		same(t, "after a zip that was refused", versions(f.Client, june8), ".1")
	})
}
