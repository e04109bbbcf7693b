package store

import (
	"reflect"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/store/storetest"
)

func TestAnErrorInsideStoredJSONKeepsItsID(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s, ctx := openTestStore(t, database), t.Context()
		want, until := metering.AsError(metering.Invalid("folder", "there is no group %q", "north")), s.now().Add(time.Hour)

		revalidation := must(s.Readings.AddRevalidation(ctx, metering.Revalidation{}, until))
		revalidation.Error = want
		s.check(s.Readings.ReleaseRevalidation(ctx, revalidation))

		s.check(s.Outbox.SaveExportSchedule(ctx, metering.ExportSchedule{ID: "daily", NextRun: s.now()}))
		export := must(s.Outbox.ClaimDueExport(ctx, until))
		export.Error = want
		s.check(s.Outbox.SaveExportProgress(ctx, export, time.Time{}, until))

		for _, got := range []*metering.Error{
			must(s.Readings.Revalidation(ctx, revalidation.ID)).Error, must(s.Outbox.ExportSchedule(ctx, "daily")).Error,
		} {
			if !reflect.DeepEqual(got, want) {
				t.Errorf("got %#v", got)
			}
		}
	})
}
