package sim

import (
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// incident is something that happens to every meter once in a fixed number of days.
type incident struct {
	days    metering.Date
	entries []logEntry
}

type logEntry struct {
	after         time.Duration
	record        asdu.Record
	spa, spq, spi int
}

var incidents = []incident{
	// A dip on two phases, too short for its entries to differ in time.
	{9, []logEntry{
		{0, asdu.RecordSupplyEvents, 3, 1, 0},
		{0, asdu.RecordSupplyEvents, 3, 2, 0},
		{0, asdu.RecordSupplyEvents, 3, 1, 1},
		{0, asdu.RecordSupplyEvents, 3, 2, 1},
	}},
	{41, []logEntry{{0, asdu.RecordSupplyEvents, 3, 0, 1}, {2 * time.Second, asdu.RecordSupplyEvents, 1, 2, 1}}},
	{27, []logEntry{{0, asdu.RecordClockEvents, 7, 2, 1}}},
	{45, []logEntry{{0, asdu.RecordParameterEvents, 15, 0, 1}}},
	{60, []logEntry{{0, asdu.RecordFaultEvents, 19, 7, 1}}},
	{90, []logEntry{{0, asdu.RecordTamperEvents, 18, 1, 1}}},
	{180, []logEntry{{0, asdu.RecordSigningKeyEvents, 16, 0, 1}}},
	// A visit with a hand-held reader.
	{28, []logEntry{
		{0, asdu.RecordCommunicationEvents, 18, 3, 1},
		{12 * time.Second, asdu.RecordContractEvents, 18, 21, 1},
		{31 * time.Second, asdu.RecordContractEvents + 1, 18, 22, 1},
		{47 * time.Second, asdu.RecordContractEvents + 2, 18, 23, 1},
		{3 * time.Minute, asdu.RecordCommunicationEvents, 18, 3, 0},
	}},
}

// events gives a record's events in r: the incidents by time, then the logged ones as they came.
func (m Meter) events(record int, r metering.Range, now time.Time) (events []metering.Event) {
	l, past := m.load(), r.Intersect(m.held(now)).In(m.Zone)
	for kind, incident := range incidents {
		phase := metering.Date(l.draw(streamEvent, int64(kind)) * float64(incident.days))
		first := metering.DateOf(past.From)/incident.days*incident.days + phase
		for date := first; date <= metering.DateOf(past.To); date += incident.days {
			// Between 08:00 and 20:00.
			second := 8*3600 + int(l.draw(streamEvent, int64(date)<<4+int64(kind))*12*3600)
			at := time.Date(1970, time.January, 1+int(date), 0, 0, second, 0, m.Zone)
			for _, e := range incident.entries {
				if int(e.record) == record && past.Contains(at.Add(e.after)) {
					events = append(events,
						metering.Event{Time: at.Add(e.after), Record: record, SPA: e.spa, SPQ: e.spq, SPI: e.spi})
				}
			}
		}
	}
	slices.SortStableFunc(events, func(a, b metering.Event) int { return a.Time.Compare(b.Time) })
	for _, event := range m.Events {
		event.Time = event.Time.Truncate(time.Millisecond).In(m.Zone)
		if event.Record == record && r.Contains(event.Time) {
			events = append(events, event)
		}
	}
	return events
}
