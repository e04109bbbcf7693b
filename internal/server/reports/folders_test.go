package reports_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/sqldb"
	"headend/internal/store/storetest"
)

const dailyF1 = `{"format": "f1", "sender": "0031", "folder": "ree/out"}`

func filesIn(t *testing.T, directory string) (names []string) {
	t.Helper()
	err := fs.WalkDir(os.DirFS(directory), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return names
}

func (f fleet) awaitExport(holds func(metering.ExportSchedule) bool) {
	f.tb.Helper()
	servertest.Eventually(f.tb, "the schedule has run", func() bool {
		return holds(servertest.Get[metering.ExportSchedule](f.Client, "/export-schedules/daily"))
	})
}

func TestEachDaysFileIsWrittenOnceAcrossNodesAndStops(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		directory := t.TempDir()
		f := newFleet(t, server.Config{Database: database, ExportDirectory: directory}, servertest.Meters(1)...)
		f.change("m1", `"cups": "`+cups+`"`)
		f.Must(201, "PUT /export-schedules/daily", dailyF1)
		f.clock.Set(servertest.Time("2026-06-11T07:00:00+02:00"))
		f.read("m1", 60, "2026-06-10", "2026-06-11")
		f.Stop()
		f.clock.Set(servertest.Time("2026-06-12T09:00:00+02:00"))
		if f.Node = f.Restart(); sqldb.IsPostgres(database) {
			servertest.Start(t, f.Config)
		}
		f.awaitExport(func(s metering.ExportSchedule) bool {
			return s.NextRun.Equal(servertest.Time("2026-06-13T08:00:00+02:00"))
		})
		same(t, "the files", filesIn(t, directory), []string{
			"ree/out/F1_0031_20260610_20260612.0", "ree/out/F1_0031_20260611_20260612.0", "ree/out/omissions/F1_0031_20260611_20260612.0.csv",
		})
		written, _ := os.ReadFile(filepath.Join(directory, "ree/out/F1_0031_20260610_20260612.0"))
		_, reply := f.download("f1?sender=0031&from=2026-06-10&to=2026-06-11")
		same(t, "the first", []any{len(lines(written)), written}, []any{24, reply.Body})
	})
}

func TestFailedFileIsTriedAgainUnderTheSameName(t *testing.T) {
	t.Parallel()
	directory := t.TempDir()
	f := newFleet(t, server.Config{ExportDirectory: directory})
	f.Must(201, "PUT /export-schedules/daily", dailyF1)
	obstacle := filepath.Join(directory, "ree/out/F1_0031_20260610_20260611.0")
	if err := os.Mkdir(obstacle, 0o700); err != nil {
		t.Fatal(err)
	}
	f.clock.Set(servertest.Time("2026-06-11T08:00:00+02:00"))
	f.awaitExport(func(s metering.ExportSchedule) bool { return s.Error != nil })
	if err := os.Remove(obstacle); err != nil {
		t.Fatal(err)
	}
	f.clock.Set(f.clock.Now().Add(11 * time.Minute))
	f.awaitExport(func(s metering.ExportSchedule) bool { return s.Error == nil })
	same(t, "the files", filesIn(t, directory), []string{"ree/out/F1_0031_20260610_20260611.0"})
}

func TestFolderMustLieWithinTheExportDirectory(t *testing.T) {
	t.Parallel()
	parent := t.TempDir()
	directory := filepath.Join(parent, "exports")
	if err := os.Mkdir(directory, 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(parent, filepath.Join(directory, "link")); err != nil {
		t.Fatal(err)
	}
	f := newFleet(t, server.Config{ExportDirectory: directory})
	for _, folder := range []string{"../out", parent + "/out", "link/out"} {
		f.wantRefusal(400, "folder", "PUT /export-schedules/daily", `{"format": "csv", "folder": "`+folder+`"}`)
	}
	f.wantRefusal(400, "group", "PUT /export-schedules/daily", `{"format": "csv", "group": "south"}`)
	f.wantRefusal(400, "cron", "PUT /export-schedules/daily", `{"format": "csv", "cron": "daily"}`)
	f.As(metering.Operator).Must(403, "PUT /export-schedules/daily", dailyF1)
	newFleet(t, server.Config{}).Must(409, "PUT /export-schedules/daily", dailyF1)
}
