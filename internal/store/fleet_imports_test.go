package store

import (
	"fmt"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"headend/internal/metering"
	"headend/internal/store/storetest"
)

func TestEveryFieldComesBackFromAPart(t *testing.T) {
	address, options, err := metering.ParseLine("modem://gsm/600111222?timeout=2s")
	if err != nil {
		t.Fatal(err)
	}
	full := MeterChange{Line: &LineInput{address, options}, MeterInput: metering.MeterInput{
		ID: "full", Name: new("Peña <&>"), Protocol: new("iec102"), Line: new("modem://gsm/600111222?timeout=2s"), LinkAddress: new(uint16(7)), PointAddress: new(uint16(2)),
		ReadKey: new(metering.Key(4294967295)), WriteKey: new(metering.Key(9)), TimeZone: new("Atlantic/Canary"), CUPS: new("ES"), Groups: &[]string{"a"},
		InstalledOn: new(metering.Date(20_000)), Boundary: new("customer"), Side: new("network"), ReverseWired: new(true), ContractedKW: &[]float64{15.001},
		SummerTime: new(metering.SummerTime("never")), Properties: []metering.PropertyInput{{Name: "other.key", Value: "secret"}},
	}}
	// Every field of cleared is given, as its zero value.
	cleared := MeterChange{MeterInput: metering.MeterInput{ID: "cleared"}}
	for field, value := range reflect.ValueOf(full.MeterInput).Fields() {
		if value.IsZero() {
			t.Errorf("give %s a value in this test", field.Name)
		} else if field.Type.Kind() == reflect.Pointer && field.Name != "Line" {
			reflect.ValueOf(&cleared.MeterInput).Elem().FieldByName(field.Name).Set(reflect.New(field.Type.Elem()))
		}
	}
	want := []MeterChange{full, cleared, {MeterInput: metering.MeterInput{ID: "untouched"}}}
	if diff := cmp.Diff(want, must(unpackPart(must(new(partPacker).pack(want)))), cmpopts.EquateEmpty()); diff != "" {
		t.Error(diff)
	}
}

// planImport plans so many new meters on the test's line, after the changes given.
func (s *testStore) planImport(meters int, changes ...MeterChange) *Import {
	line := must(s.Fleet.Line(s.t.Context(), 1))
	for i := range meters {
		changes = append(changes, MeterChange{Line: &LineInput{Address: line.Address}, MeterInput: metering.MeterInput{
			ID: fmt.Sprint("new", i), Line: new(line.Address.String()), LinkAddress: new(uint16(i)), ReadKey: new(metering.Key(i)),
		}})
	}
	planned := must(s.Fleet.PlanImport(s.t.Context(), &metering.LineSet{}))
	for chunk := range slices.Chunk(changes, ImportChunk) {
		s.check(planned.Add(chunk))
	}
	return planned
}

func (s *testStore) wantMeters(want int) {
	s.t.Helper()
	if got := must(scanValue[int](s.read(s.t.Context()).row(`SELECT COUNT(*) FROM meters WHERE removed_at = 0`))); got != want {
		s.t.Errorf("there are %d meters, want %d", got, want)
	}
}

func TestDryRunsNeedNoWriter(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := openTestStore(t, database)
		s.check(s.db.Writer().Close())
		if created := s.planImport(600).Report().Created; created != 600 {
			t.Errorf("the import would create %d", created)
		}
		address, options, _ := metering.ParseLine("tcp://127.0.0.1:4001?retries=7")
		saved := must(s.Fleet.SaveMeters(t.Context(), MeterSave{
			SaveTerms: SaveTerms{DryRun: true}, Changes: []MeterChange{{MeterInput: metering.MeterInput{ID: "m"}, Line: &LineInput{address, options}}},
		}))
		if want := []metering.ChangedLine{{Old: "tcp://127.0.0.1:4001", New: "tcp://127.0.0.1:4001?retries=7", Meters: 1}}; !cmp.Equal(saved.Lines, want) {
			t.Errorf("the lines are %v", saved.Lines)
		}
	})
}

func TestAcceptedImportIsFinishedByWhoeverComesNext(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s, ctx := openTestStore(t, database), t.Context()
		s.check(s.planImport(1200).Accept(ctx, "admin"))
		s.wantMeters(1)
		s.check(s.write(ctx, conn.applyImportPart))
		s.wantMeters(501)
		s.check(s.Close())

		next := openTestStore(t, database)
		var helpers sync.WaitGroup
		for range 3 {
			helpers.Go(func() { next.check(next.Fleet.FinishImports(ctx)) })
		}
		helpers.Wait()
		next.wantMeters(1201)
		if key := must(next.Fleet.Meter(ctx, "new1199")).Keys.Read; key != 1199 {
			t.Errorf("the last meter's key is %d", uint32(key))
		}
	})
}

func TestLaterEditDoesNotStopAnAcceptedImport(t *testing.T) {
	save := func(s *testStore, in metering.MeterInput) {
		must(s.Fleet.SaveMeters(s.t.Context(), MeterSave{Changes: []MeterChange{{MeterInput: in}}}))
	}
	for want, edit := range map[string]func(*testStore){
		"deleted: true, , customer network":     func(s *testStore) { s.check(s.Fleet.DeleteMeter(s.t.Context(), "m", false)) },
		"deleted: false, Imported, generation ": func(s *testStore) { save(s, metering.MeterInput{ID: "m", Boundary: new("generation")}) },
	} {
		s, ctx := openTestStore(t, storetest.SQLite(t)), t.Context()
		save(s, metering.MeterInput{ID: "m", Boundary: new("customer"), Side: new("network")})
		s.check(s.planImport(1, MeterChange{MeterInput: metering.MeterInput{ID: "m", Name: new("Imported"), Side: new("customer")}}).Accept(ctx, "admin"))
		edit(s)
		s.check(s.Fleet.FinishImports(ctx))
		m := must(s.Fleet.Meter(ctx, "m"))
		if got := fmt.Sprintf("deleted: %t, %s, %s %s", !m.RemovedAt.IsZero(), m.Name, m.Boundary, m.Side); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
		must(s.Fleet.Meter(ctx, "new0"))
	}
}
