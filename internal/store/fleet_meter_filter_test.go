package store

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/store/storetest"
)

func TestGroupTakesAnyNumberOfFilters(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s, ctx := openTestStore(t, database), t.Context()
		var changes []MeterChange
		for i := range 3 {
			address, _, _ := metering.ParseLine(fmt.Sprint("tcp://127.0.0.1:", 5000+i))
			changes = append(changes, MeterChange{Line: &LineInput{Address: address}, MeterInput: metering.MeterInput{
				ID: fmt.Sprint("other", i), Line: new(address.String()), LinkAddress: new(uint16(1)), ReadKey: new(metering.Key(1)),
			}})
		}
		must(s.Fleet.SaveMeters(ctx, MeterSave{Changes: changes}))
		// Together, the widest have more parameters than SQLite allows. All but two match nothing.
		for top, size := range map[string]int{"few": filtersAtOnce, "wide": 3400, "deep": 1001} {
			rows, parent := [][]any{{top, "", ""}}, top
			for i := range size {
				id := fmt.Sprint(top, i)
				filter := metering.MeterFilter{
					Search: id, Model: "a", Firmware: "b", Line: "1", Fault: "no_answer",
					ContactWithin: 1, NoContactFor: 1, CompleteBefore: 1, MinDriftSeconds: 1,
				}
				switch i {
				case 0:
					filter = metering.MeterFilter{Line: "tcp://127.0.0.1:5000"}
				case size - 1:
					filter = metering.MeterFilter{Search: "other2"}
				}
				if rows = append(rows, []any{id, parent, jsonText(filter)}); top == "deep" {
					parent = id
				}
			}
			s.check(s.write(ctx, func(c conn) error {
				return c.insertAll(`INSERT INTO meter_groups (id, parent, saved_filter)`, rows, "")
			}))
			ids := must(s.Reports.MeterIDs(ctx, metering.Scope{Group: top}))
			if slices.Sort(ids); !slices.Equal(ids, []string{"other0", "other2"}) {
				t.Errorf("the meters of %s: %v", top, ids)
			}
			order := metering.Batch{Group: top, CheckedRequest: metering.CheckedRequest{Type: "read_clock", Params: []byte("{}")}, TimeoutSeconds: 60, CreatedAt: s.now(), NotBefore: s.now().Add(time.Hour)}
			if batch := must(s.Queue.Batch(ctx, must(s.Queue.AddBatch(ctx, order, IdempotencyKey{})))); batch.Total != 2 {
				t.Errorf("a batch to %s has %d meters", top, batch.Total)
			}
		}
	})
}
