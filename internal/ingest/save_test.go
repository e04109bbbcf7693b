package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/store"
)

func snapshot(serial string) metering.Readings {
	r := contact(serial)
	r.Snapshots = []metering.Snapshot{{Kind: metering.SnapshotInstant, ReadAt: at(5), Data: []byte(`{"volts":230}`)}}
	return r
}

func (f *fixture) snapshots() int {
	return len(must(f.Readings.Snapshots(f.t.Context(), "m", metering.SnapshotInstant, everything)).Items)
}

// ofEveryKind returns readings with a curve, a closure, an event and a snapshot.
func ofEveryKind(serial string) metering.Readings {
	r := curve(serial, "1=5 2=6")
	r.Billing, r.Events, r.Snapshots = closure(serial, true, 9, 9).Billing, events(serial, 3).Events,
		snapshot(serial).Snapshots
	return r
}

func (f *fixture) subscribe() {
	in := metering.DestinationInput{ID: "d", URL: "http://127.0.0.1/",
		Format: metering.NotifyAsJSON, Topics: metering.Topics()}
	must(f.Outbox.SaveDestination(f.t.Context(), in, "whsec_secret", "admin"))
}

// notifications lists the meter, topic and stretches of each, oldest first.
func (f *fixture) notifications() (texts []string) {
	log := must(f.Outbox.DeliveryLog(f.t.Context(), metering.DeliveryFilter{}, metering.Range{}, everything))
	for _, delivery := range slices.Backward(log.Items) {
		text := delivery.Notification.Data.Meter + " " + string(delivery.Notification.Type)
		for _, stretch := range delivery.Notification.Data.Curves {
			text += fmt.Sprintf(" %d-%d", hourOf(stretch.From), hourOf(stretch.To))
		}
		texts = append(texts, text)
	}
	return texts
}

func TestSaveWithoutALeaseReachesTheFeedAndDestinationsOnce(t *testing.T) {
	onBoth(t, func(f *fixture) {
		f.subscribe()
		before := f.meter()
		f.check(f.saveAs(before, ofEveryKind("A")))
		changes, cursor := f.feed("")
		f.want("the feed", changes, []string{"m curve_day", "m billing", "m event"})
		f.want("the serial number", f.meter().Serial, "A")
		f.want("the last contact", f.meter().LastContact, at(30).UTC())

		f.setClock(at(31))
		f.check(f.saveAs(before, ofEveryKind("A")))
		changes, _ = f.feed(cursor)
		f.want("the feed after a repeat", changes, []string{})
		f.want("snapshots", f.snapshots(), 1)
		f.want("notifications", f.notifications(), []string{"m new_data 0-2", "m meter_event"})
		f.want("commands", f.commands(), []string{})
	})
}

func TestOneTransactionNotifiesOfEachOfItsMeters(t *testing.T) {
	onBoth(t, func(f *fixture) {
		f.subscribe()
		f.addMeter("n")
		m, n := f.meter(), must(f.Fleet.Meter(t.Context(), "n"))
		f.check(f.Update(t.Context(), func(tx *store.Tx) error {
			return errors.Join(Save(tx, m, curve("A", "1=5")), Save(tx, n, curve("B", "24=5 25=5")))
		}))
		f.want("notifications", f.notifications(), []string{"m new_data 0-1", "n new_data 23-25"})
	})
}

func TestFailedTransactionLeavesNothing(t *testing.T) {
	onBoth(t, func(f *fixture) {
		f.subscribe()
		meter, failure := f.meter(), errors.New("the rest of the file is damaged")
		err := f.Update(t.Context(), func(tx *store.Tx) error {
			return errors.Join(Save(tx, meter, ofEveryKind("A")),
				failure)
		})
		changes, _ := f.feed("")
		if !errors.Is(err, failure) || len(changes)+len(f.notifications()) > 0 || f.meter().Serial != "" {
			f.t.Errorf("after %v, the feed has %v, and %v are queued", err, changes, f.notifications())
		}
	})
}

func TestReadingsThatCannotBeTrustedStoreNothing(t *testing.T) {
	withContact := func(r metering.Readings, contact *metering.Contact) metering.Readings {
		r.Contact = contact
		return r
	}
	remove := func(f *fixture) { f.check(f.Fleet.DeleteMeter(f.t.Context(), "m", false)) }
	rezone := func(f *fixture) { f.edit(metering.MeterInput{TimeZone: new("Atlantic/Canary")}) }
	swap := func(f *fixture) { f.swapTo("B", time.Time{}) }
	for name, c := range map[string]struct {
		// meanwhile runs after the meter was fetched, and before its readings are saved.
		meanwhile  func(*fixture)
		readings   metering.Readings
		want       metering.Code
		seenSerial string
	}{
		"nothing at all":             {readings: metering.Readings{}},
		"a curve with no contact":    {readings: withContact(curve("", "1=5"), nil), want: metering.CodeInvalid},
		"a snapshot with no contact": {readings: withContact(snapshot(""), nil), want: metering.CodeInvalid},
		"intervals out of order":     {readings: curve("A", "2=5 1=5"), want: metering.CodeBadData},
		"a repeated interval":        {readings: curve("A", "1=5 1=6"), want: metering.CodeBadData},
		"a contact marked as wrong": {readings: withContact(ofEveryKind(""),
			&metering.Contact{Serial: "B", WrongSerial: true}), seenSerial: "B"},
		"another serial number alone":      {readings: contact("B"), seenSerial: "B"},
		"another serial number's curve":    {readings: ofEveryKind("B"), want: metering.CodeWrongMeter},
		"another serial number's snapshot": {readings: snapshot("B"), want: metering.CodeWrongMeter},
		"a curve after a swap":             {meanwhile: swap, readings: ofEveryKind("A"), want: metering.CodeWrongMeter},
		"a snapshot after a swap":          {meanwhile: swap, readings: snapshot("A"), want: metering.CodeWrongMeter},
		"a wrong contact that was accepted": {meanwhile: swap,
			readings: withContact(contact(""), &metering.Contact{Serial: "B", WrongSerial: true})},
		"a curve after deletion":            {meanwhile: remove, readings: ofEveryKind("A"), want: metering.CodeConflict},
		"a snapshot after deletion":         {meanwhile: remove, readings: snapshot("A"), want: metering.CodeConflict},
		"a contact after deletion":          {meanwhile: remove, readings: contact("A")},
		"a curve after a change of zone":    {meanwhile: rezone, readings: ofEveryKind("A"), want: metering.CodeConflict},
		"a snapshot after a change of zone": {meanwhile: rezone, readings: snapshot("A"), want: metering.CodeConflict},
		"a curve after a change of summer time": {
			meanwhile: func(f *fixture) { f.edit(metering.MeterInput{SummerTime: new(metering.WinterAllYear)}) },
			readings:  ofEveryKind("A"), want: metering.CodeConflict,
		},
	} {
		t.Run(name, func(t *testing.T) {
			onBoth(t, func(f *fixture) {
				f.save(contact("A"))
				fetched := f.meter()
				if c.meanwhile != nil {
					c.meanwhile(f)
				}
				_, cursor := f.feed("")
				f.setClock(at(40))
				f.want("the error", metering.CodeOf(f.saveAs(fetched, c.readings)), c.want)
				changes, _ := f.feed(cursor)
				f.want("the feed", changes, []string{})
				f.want("snapshots", f.snapshots(), 0)
				f.want("the serial number seen", f.meter().SeenSerial, c.seenSerial)
				f.want("the last contact", f.meter().LastContact, at(30).UTC())
			})
		})
	}
}

func TestReadingsOfAPurgedMeterAreRefused(t *testing.T) {
	onBoth(t, func(f *fixture) {
		f.save(contact("A"))
		fetched := f.meter()
		f.check(f.Fleet.DeleteMeter(t.Context(), "m", true))
		for _, r := range []metering.Readings{ofEveryKind("A"), snapshot("A")} {
			f.want("the error", metering.CodeOf(f.saveAs(fetched, r)), metering.CodeNotFound)
		}
	})
}

func TestSaversAtOnceLoseNothing(t *testing.T) {
	onBoth(t, func(f *fixture) {
		fetched := f.meter()
		var savers sync.WaitGroup
		var want []string
		for hour := 1; hour <= 24; hour++ {
			text := fmt.Sprint(hour, "=5")
			want = append(want, text)
			savers.Go(func() { f.check(f.saveAs(fetched, curve("A", text))) })
		}
		savers.Wait()
		f.want("intervals", f.intervals(), strings.Join(want, " "))
		f.want("the last complete day", f.meter().LastCompleteDay, "2026-06-01")
		f.want("revisions", f.revisions(), []string{})
	})
}

func TestReadingsWithoutNotesKeepTheDriversOwn(t *testing.T) {
	onBoth(t, func(f *fixture) {
		call := contact("A")
		call.Contact.Notes = []byte(`{"periods":[60]}`)
		f.save(call, curve("A", "1=5"), contact("A"))
		f.want("the notes", string(f.meter().Notes), `{"periods":[60]}`)
	})
}
