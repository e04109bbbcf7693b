package ingest

import (
	"testing"

	"headend/internal/metering"
)

func TestBillingMergesWithWhatIsStored(t *testing.T) {
	const closed, running = true, false
	for name, c := range map[string]struct {
		stored, fresh     metering.Readings
		current, replaced []int
	}{
		"the same closure is stored once": {closure("A", closed, 9, 4, 5), closure("A", closed, 9, 4, 5),
			[]int{9}, nil},
		"other figures supersede a closure": {closure("A", closed, 9, 4, 5), closure("A", closed, 8, 4, 4),
			[]int{8}, []int{9}},
		"fewer tariff periods replace nothing": {closure("A", closed, 9, 4, 5), closure("A", closed, 8, 8),
			[]int{9}, nil},
		"a hidden serial number replaces nothing": {closure("A", closed, 9, 4, 5), closure("", closed, 8, 4, 4),
			[]int{9}, nil},
		"a running period is simply replaced": {closure("A", running, 8, 8), closure("A", running, 9, 9),
			[]int{9}, nil},
		"a closure stands beside a running period": {closure("A", running, 8, 8), closure("A", closed, 9, 9),
			[]int{8, 9}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			onBoth(t, func(f *fixture) {
				f.save(c.stored, c.fresh, c.fresh)
				f.want("current", f.totals(false), c.current)
				f.want("replaced", f.totals(true), c.replaced)
			})
		})
	}
}

func TestEventsThatAreAlikeStayDistinct(t *testing.T) {
	onBoth(t, func(f *fixture) {
		f.save(events("A", 3, 3), events("A", 3, 3, 4), events("A", 3))
		f.want("events", f.eventHours(), []int{3, 3, 4})
	})
}

func TestRecordThatWasAnHourOutIsReplacedOnceTheSummerTimeIsKnown(t *testing.T) {
	onBoth(t, func(f *fixture) {
		f.save(events("A", 4, 9))
		f.setClock(at(31))
		f.edit(metering.MeterInput{SummerTime: new(metering.OfficialTime)})
		f.want("commands", f.commands(), []string{"read_billing by summer time correction",
			"read_events by summer time correction"})
		_, cursor := f.feed("")

		f.save(events("A", 3, 9))
		f.want("events", f.eventHours(), []int{3, 9})
		changes, _ := f.feed(cursor)
		f.want("the feed", changes, []string{"m readings_withdrawn", "m event", "m event"})
	})
}
