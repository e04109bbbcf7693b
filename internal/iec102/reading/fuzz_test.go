package reading_test

import (
	"encoding/binary"
	"encoding/json"
	"testing"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
	"headend/internal/metering"
)

// checkInterval compares a period with the bytes that it came in: an address, an amount and a quality for each channel, and a tag.
func checkInterval(t *testing.T, totals *asdu.Totals, body []byte, zone *time.Location) {
	interval, placed := reading.Interval(totals.Totals, totals.End, zone)
	if reading.CheckChannels(totals.Totals) != nil {
		return
	}
	for ; len(body) > 5; body = body[6:] {
		want := metering.Value{Amount: metering.Whole(int64(int32(binary.LittleEndian.Uint32(body[1:])))), Quality: metering.Quality(body[5])}
		unused := body[0] > 6 && want == metering.Value{Quality: 0x80}
		if got, sent := interval.Get(metering.Channel(body[0] - 1)); sent == unused || sent && got != want {
			t.Fatalf("% X gives %+v, %v", body[:6], got, sent)
		}
	}
	if !placed {
		return
	}
	wall := interval.End.In(time.FixedZone("", 3600*(1+int(body[1]>>7))))
	got := [5]int{wall.Minute(), wall.Hour(), wall.Day(), int(wall.Month()), wall.Year() % 100}
	if want := [5]int{int(body[0] & 0x3F), int(body[1] & 0x1F), int(body[2] & 0x1F), int(body[3] & 0x0F), int(body[4] & 0x7F)}; got != want || body[0]&0x80 != 0 {
		t.Fatalf("the tag % X is placed at %s", body, interval.End)
	}
}

func FuzzReadingsAreWhatTheBytesSay(f *testing.F) {
	const tag = "\x00\x8c\x21\x06\x1a"
	f.Add([]byte("\x0b\x02\x05\x01\x00\x0b\x02\xff\xff\xff\xff\x1f\x07\x00\x00\x00\x00\x80" + tag))
	f.Add([]byte("\x01\x01\x05\x01\x00\x83\x12\x09\x00\x00" + tag))
	f.Add([]byte("\x98\x02\x06\x01\x00\x89\xc3\xff\xc4" + tag))
	f.Add([]byte("\x9e\x02\x06\x01\x00\x00\xc2\x1e\xc5\xfe\x05"))
	// Each type is seeded with the shortest body that it takes, since a fuzzer seldom hits on the right length.
	for kind := range 256 {
		for _, object := range []byte{20, 0xC0, 0xC1, 0xC2} {
			message := asdu.ASDU{Header: asdu.Header{Type: asdu.Type(kind), Cause: asdu.CauseRequest, Record: 134}, Count: 1, Body: []byte{object}}
			for ; len(message.Body) <= asdu.MaxBody; message.Body = append(message.Body, 1) {
				if body, _ := message.Decode(); body != nil {
					f.Add(message.Bytes())
					break
				}
			}
		}
	}
	zone := metering.MustZone("Europe/Madrid")
	f.Fuzz(func(t *testing.T, data []byte) {
		message, err := asdu.Parse(data)
		if err != nil {
			return
		}
		body, _ := message.Decode()
		if totals, is := body.(*asdu.Totals); is {
			checkInterval(t, totals, message.Body, zone)
		}
		// A reading is stored as JSON, so one that cannot be written would be lost.
		if stored, err := json.Marshal(readingsOf(t, message, body, zone)); err != nil || len(stored) > 2000+200*len(data) {
			t.Fatalf("stored as %d bytes, %v", len(stored), err)
		}
	})
}

type readings struct {
	Billing  []metering.Billing
	Events   []metering.Event
	Tariff   *metering.Tariff
	Instant  *metering.Instant
	Recorder *metering.Recorder
	Device   *metering.Device
	Changes  *metering.ClockChanges
	Outputs  []metering.Output
}

func readingsOf(t *testing.T, message asdu.ASDU, body asdu.Body, zone *time.Location) (out readings) {
	switch body := body.(type) {
	case *asdu.Billing:
		for i, record := range *body {
			billing, err := reading.Billing(record, message.Header, zone)
			raw := message.Body[63*i:]
			want := int64(binary.LittleEndian.Uint32(raw[1:])) * [2]int64{1, 1000}[raw[9]&1]
			if err == nil && (billing.Periods[0].Active.Absolute.Round() != want || billing.Periods[0].TariffPeriod != int(raw[0])-20) {
				t.Fatalf("% X gives %+v", raw, billing)
			}
			out.Billing = append(out.Billing, billing)
		}
	case *asdu.Events:
		for i, entry := range *body {
			event, raw := reading.Event(entry, message.Record, zone), message.Body[9*i:]
			if event.Name == "" || event.SPA != int(raw[0]) || event.SPQ*2+event.SPI != int(raw[1]) {
				t.Fatalf("% X gives %+v", raw, event)
			}
			out.Events = append(out.Events, event)
		}
	case *asdu.Tariff:
		out.Tariff = new(reading.Tariff(message.Record, *body, nil, asdu.Powers{}, zone))
	case *asdu.Holidays:
		out.Tariff = new(reading.Tariff(message.Record, asdu.Tariff{}, *body, asdu.Powers{}, zone))
	case *asdu.Powers:
		out.Tariff = new(reading.Tariff(message.Record, asdu.Tariff{}, nil, *body, zone))
	case *asdu.Instant:
		out.Instant = new(reading.Instant(*body, zone))
	case *asdu.Recorder:
		out.Recorder = new(reading.Recorder(*body))
	case *asdu.Configuration:
		out.Device = new(reading.Device(*body))
	case *asdu.ClockChanges:
		out.Changes = new(reading.ClockChanges(*body, zone))
	case *asdu.Outputs:
		out.Outputs = reading.Outputs(*body)
	}
	return out
}
