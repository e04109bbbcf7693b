package asdu_test

import (
	"testing"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

func TestStampIsStandardOffsetPlusSummerBit(t *testing.T) {
	const madrid, canary = "Europe/Madrid", "Atlantic/Canary"
	for name, test := range map[string]struct{ zone, tag, instant, wall string }{
		"first 02:30":           {madrid, "1E 82 19 0A 1A", "2026-10-25T00:30:00Z", "2026-10-25T00:30:00Z"},
		"second 02:30":          {madrid, "1E 02 19 0A 1A", "2026-10-25T01:30:00Z", "2026-10-25T01:30:00Z"},
		"first 01:30, Canaries": {canary, "1E 81 19 0A 1A", "2026-10-25T00:30:00Z", "2026-10-25T00:30:00Z"},
		"spring, old clock":     {madrid, "00 02 1D 03 1A", "2026-03-29T01:00:00Z", "2026-03-29T01:00:00Z"},
		"spring, new clock":     {madrid, "00 83 1D 03 1A", "2026-03-29T01:00:00Z", "2026-03-29T01:00:00Z"},
		"bit clear in summer":   {madrid, "00 0C 01 06 1A", "2026-06-01T11:00:00Z", "2026-06-01T10:00:00Z"},
		"filler in spare bits":  {madrid, "00 6C E1 F1 9A", "2026-01-01T11:00:00Z", "2026-01-01T11:00:00Z"},
		"year 99":               {canary, "00 00 01 01 63", "1999-01-01T00:00:00Z", "1999-01-01T00:00:00Z"},
		"all zero":              {madrid, "00 00 00 00 00", "", ""},
		"30 February":           {madrid, "00 00 1E 02 1A", "", ""},
		"day 0":                 {madrid, "00 00 20 03 11", "", ""},
		"hour 24":               {madrid, "00 18 01 03 11", "", ""},
		"minute 60":             {madrid, "3C 00 01 03 11", "", ""},
	} {
		var tag asdu.Time
		if err := (asdu.ASDU{Body: unhex(test.tag)}).DecodeInto(&tag); err != nil {
			t.Fatal(err)
		}
		text := func(instant time.Time, ok bool) string {
			if !ok {
				return ""
			}
			return instant.UTC().Format(time.RFC3339)
		}
		zone := metering.Meter{TimeZone: test.zone}.Zone()
		if instant, wall := text(tag.Instant(zone)), text(tag.Wall(zone)); instant != test.instant || wall != test.wall {
			t.Errorf("%s: got %q and %q, want %q and %q", name, instant, wall, test.instant, test.wall)
		}
	}
}

func TestSundayIsWeekday7(t *testing.T) {
	if got := asdu.TimeOf(time.Date(2026, time.June, 7, 0, 0, 0, 0, time.UTC)).Weekday; got != 7 {
		t.Errorf("got %d", got)
	}
}
