package ingest

import (
	"errors"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/store"
)

// swapTo has other equipment answer now, and accepts it.
func (f *fixture) swapTo(serial string, date time.Time) {
	f.save(contact(serial))
	must(AcceptSwap(f.t.Context(), f.Store, SwapRequest{Meter: "m", Serial: serial, At: date}))
}

// swapped has the old equipment last answer at 2:00, and the new one first at 5:00.
func (f *fixture) swapped(date time.Time) {
	f.setClock(at(2))
	f.save(curve("A", "1=1 2=1"))
	f.setClock(at(5))
	f.swapTo("B", date)
	f.setClock(at(7))
	r := curve("B", "1=2 2=2 3=2 4=2 5=2 6=2")
	r.Events = events("B", 1, 3, 6).Events
	f.save(r)
}

func TestOnlyPartOfNewEquipmentsPastIsTaken(t *testing.T) {
	for name, c := range map[string]struct {
		date      time.Time
		intervals string
		events    []int
		findings  []string
	}{
		"with no date":      {time.Time{}, "1=1 2=1 3=2 4=2 5=2 6=2", []int{3, 6}, []string{"swap_undated 2-5"}},
		"dated on the hour": {at(3), "1=1 2=1 4=2 5=2 6=2", []int{6}, nil},
		"dated within an interval": {at(3).Add(30 * time.Minute), "1=1 2=1 4=2 5=2 6=2",
			[]int{6}, []string{"other_equipment 3-4"}},
	} {
		t.Run(name, func(t *testing.T) {
			onBoth(t, func(f *fixture) {
				f.swapped(c.date)
				f.want("intervals", f.intervals(), c.intervals)
				f.want("events", f.eventHours(), c.events)
				f.want("findings", f.findings(), c.findings)
				f.want("revisions", f.revisions(), []string{"meter_swapped 1=1 2=1"})
			})
		})
	}
}

func TestDatingASwapWithdrawsWhatCameBeforeIt(t *testing.T) {
	onBoth(t, func(f *fixture) {
		f.swapped(time.Time{})
		_, cursor := f.feed("")
		request := SwapRequest{Meter: "m", At: at(4), Agreed: new("")}
		asked, err := AcceptSwap(t.Context(), f.Store, request)
		if !errors.Is(err, store.ErrNotAgreed) {
			f.t.Errorf("without agreement: %v", err)
		}
		f.want("to be withdrawn", asked.StoredReadings, metering.StoredReadings{Days: 1, Events: 1})
		f.want("intervals before agreeing", f.intervals(), "1=1 2=1 3=2 4=2 5=2 6=2")

		request.Agreed = &asked.Digest
		must(AcceptSwap(t.Context(), f.Store, request))
		f.want("intervals", f.intervals(), "1=1 2=1 5=2 6=2")
		f.want("events", f.eventHours(), []int{6})
		f.want("findings", f.findings(), []string{})
		f.want("revisions", f.revisions(), []string{"meter_swapped 1=1 2=1", "before_swap 3=2 4=2"})
		changes, _ := f.feed(cursor)
		f.want("the feed", changes, []string{"m readings_withdrawn", "m curve_day", "m event"})
	})
}

func TestMeterThatReturnsWithOtherEquipmentHasAnUndatedSwap(t *testing.T) {
	onBoth(t, func(f *fixture) {
		f.setClock(at(2))
		f.save(curve("A", "1=1 2=1"))
		f.check(f.Fleet.DeleteMeter(t.Context(), "m", false))
		f.addMeter("m")
		f.setClock(at(4))
		f.save(curve("B", "1=2 2=2 3=2 4=2"))
		f.want("intervals", f.intervals(), "1=1 2=1 3=2 4=2")
		f.want("findings", f.findings(), []string{"swap_undated 2-4"})
	})
}

func TestSwapIsRefusedUnlessItNamesWhatAnswered(t *testing.T) {
	onBoth(t, func(f *fixture) {
		refusal := func(request SwapRequest) metering.Code {
			request.Meter = "m"
			_, err := AcceptSwap(t.Context(), f.Store, request)
			return metering.CodeOf(err)
		}
		f.save(contact("A"))
		f.want("with no other number seen", refusal(SwapRequest{}), metering.CodeConflict)
		f.swapTo("B", at(10))
		f.save(contact("C"))
		f.want("with another number named", refusal(SwapRequest{Serial: "D"}), metering.CodeConflict)
		f.want("dated before the last swap", refusal(SwapRequest{Serial: "C", At: at(9)}), metering.CodeInvalid)
		f.want("the serial number", f.meter().Serial, "B")
	})
}
