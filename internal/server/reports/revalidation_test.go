package reports_test

import (
	"database/sql"
	"strings"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

// alter runs SQL on the node's SQLite file.
func (f fleet) alter(statements ...string) {
	f.tb.Helper()
	f.awaitIdle()
	db, err := sql.Open("sqlite3", f.Config.Database+"?_busy_timeout=60000")
	if err != nil {
		f.tb.Fatal(err)
	}
	defer db.Close()
	for _, statement := range statements {
		if _, err := db.ExecContext(f.tb.Context(), statement); err != nil {
			f.tb.Fatal(err)
		}
	}
}

// forgetEvidence leaves the database with only what format 5 kept.
func (f fleet) forgetEvidence() {
	f.tb.Helper()
	f.alter(`DELETE FROM findings`, `UPDATE curve_days SET doubts = '', stamps_checked = FALSE`, `UPDATE meters SET timekeeping = '', swaps = ''`)
}

func (f fleet) revalidate(body string) metering.Revalidation {
	f.tb.Helper()
	started := servertest.Decode[metering.Revalidation](f.Do("POST /revalidations", body))
	servertest.Eventually(f.tb, "the revalidation has ended", func() bool {
		started = servertest.Get[metering.Revalidation](f.Client, "/revalidations/"+started.ID)
		return started.Done
	})
	same(f.tb, "the revalidation's error", started.Error, nil)
	return started
}

func TestRevalidationChecksTheRangeOfAGroupAndKeepsAcceptances(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		meters := servertest.Meters(3)
		for i := range meters {
			meters[i].Profile = sim.Steady
		}
		f := newFleet(t, server.Config{Database: database}, meters...)
		for _, id := range []string{"m1", "m2", "m3"} {
			f.read(id, 15, "2026-06-07", "2026-06-10")
			f.change(id, `"contracted_kw": [50]`)
		}
		f.change("m1", `"groups": ["north"]`)
		f.change("m3", `"groups": ["north"]`)
		f.wantRefusal(400, "group", "POST /revalidations", `{}`)
		f.wantRefusal(400, "to", "POST /revalidations", `{"group": "north", "from": "2026-06-09", "to": "2026-06-08"}`)
		f.Must(404, "POST /revalidations", `{"group": "south"}`)

		const north = `{"group": "north", "from": "2026-06-08", "to": "2026-06-10"}`
		same(t, "counts", f.revalidate(north).RevalidationCounts, metering.RevalidationCounts{Meters: 2, Days: 4, Found: 4})
		f.Must(200, "POST /findings/1/accept", `{"comment": "agreed with the customer"}`)
		f.change("m3", `"contracted_kw": [70]`)
		same(t, "counts of the second", f.revalidate(north).RevalidationCounts, metering.RevalidationCounts{Meters: 2, Days: 4, Resolved: 2})
		f.wantFindings("meter=m1", "excess_demand 00:00-00:00 accepted", "excess_demand 00:00-00:00 open")
		f.wantFindings("meter=m2")
	})
}

func TestRevalidationThatANodeLeftGoesOnFromItsLastMeter(t *testing.T) {
	t.Parallel()
	f := newFleet(t, server.Config{}, servertest.Meters(3)...)
	id := f.revalidate(`{"group": "all"}`).ID
	f.alter(`UPDATE revalidations SET ended_at = 0, last_meter = 'm1', body = json_set(body, '$.done', json('false'), '$.meters', 10)`)
	servertest.Eventually(t, "the other two meters are checked", func() bool {
		resumed := servertest.Get[metering.Revalidation](f.Client, "/revalidations/"+id)
		return resumed.Done && resumed.Meters == 12
	})
}

func TestRevalidationFindsASwapThatWasNotRecorded(t *testing.T) {
	t.Parallel()
	f := swappedFleet(t, "")
	f.Must(200, "POST /meters/m1/accept-swap", `{"at": "2026-01-01"}`)
	f.readAllSinceMay()
	f.forgetEvidence()
	same(t, "as it was stored", f.market(60, "2026-06-09"), marks(24, 0, ""))

	f.revalidate(`{"meter": "m1"}`)
	same(t, "once found", f.market(60, "2026-06-09"), strings.Repeat("0", 24))
	f.Must(200, "POST /meters/m1/accept-swap", `{"at": "2026-06-10T12:00:00+02:00"}`)
	f.wantOldPast("2026-06-10T10:00:00Z")
	f.wantTrueDay(60, "2026-06-11")
}

func TestRevalidationFindsExtraRecordsAndWrongClocksInTheHistory(t *testing.T) {
	t.Parallel()
	f := steadyFleet(t, "", func(*sim.Meter) {})
	f.readDay(60, "2026-06-08")
	f.gateway.Change(t, 1, func(m *sim.Meter) { m.ExtraRecords = []time.Time{june("08 10:37", "08 10:37").To} })
	f.readDay(60, "2026-06-08")
	for _, step := range []struct {
		now    string
		offset time.Duration
	}{{"2026-06-10T11:01:00+02:00", 0}, {"2026-06-10T12:01:00+02:00", time.Hour}, {"2026-06-10T13:01:00+02:00", 0}} {
		f.jump(step.now)
		f.gateway.Change(t, 1, func(m *sim.Meter) { m.ClockOffset = step.offset })
		f.run("m1", "read_clock", "")
	}
	f.jump("2026-06-11T01:00:00+02:00")
	f.readDay(60, "2026-06-10")
	f.forgetEvidence()
	f.revalidate(`{"meter": "m1"}`)
	same(t, "the extra record's day", f.market(60, "2026-06-08"), marks(24, 10, "0"))
	same(t, "the wrong clock's day", f.market(60, "2026-06-10"), marks(24, 11, "000"))
	same(t, "new findings of a second run", f.revalidate(`{"meter": "m1"}`).Found, 0)
}

func TestReadingOneSummerDayAgainFindsTheOthersThatAreAnHourLate(t *testing.T) {
	t.Parallel()
	f := factoryFleet(t, "", sim.NeverSummerBit)
	f.jump(december)
	for _, day := range []string{"2026-06-08", "2026-06-10", "2026-12-09"} {
		f.readDay(60, day)
	}
	f.forgetEvidence()
	f.revalidate(`{"meter": "m1", "from": "2026-06-10", "to": "2026-06-11", "reread": true}`)
	f.awaitIdle()
	same(t, "the other summer day", f.market(60, "2026-06-08"), strings.Repeat("0", 24))
	f.wantTrueDay(60, "2026-12-09")
}
