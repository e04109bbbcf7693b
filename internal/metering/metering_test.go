package metering_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"headend/internal/metering"
)

func TestDaysHaveAsManyIntervalsAsTheirClocksAllow(t *testing.T) {
	for _, c := range []struct {
		zone, date string
		quarters   int
	}{
		{"Europe/Madrid", "2026-03-29", 92}, {"Europe/Madrid", "2026-10-25", 100}, {"Europe/Madrid", "2026-06-01", 96},
		{"Atlantic/Canary", "2026-03-29", 92}, {"Atlantic/Canary", "2026-10-25", 100},
		// Here the clocks skip midnight itself.
		{"America/Santiago", "2026-09-05", 96}, {"America/Santiago", "2026-09-06", 92},
	} {
		date, err := metering.ParseDate(c.date)
		day := date.Range(metering.MustZone(c.zone))
		if got := metering.Period(15).Count(day); err != nil || got != c.quarters || metering.Daily.Count(day) != 1 || metering.DayOf(day.To) != date {
			t.Errorf("%s in %s: %d quarters, %v; want %d", c.date, c.zone, got, err, c.quarters)
		}
	}
}

func TestRangesAgreeWithASetOfInstants(t *testing.T) {
	const span = 40
	random := rand.New(rand.NewPCG(1, 2))
	at := func(n int) time.Time { return time.Unix(int64(n)*900, 0).UTC() }
	build := func() (ranges metering.Ranges, set [span + 1]bool) {
		for range random.IntN(6) {
			from := random.IntN(span)
			to := min(span, from+random.IntN(9))
			ranges = ranges.Add(metering.Range{From: at(from), To: at(to)})
			for n := from + 1; n <= to; n++ {
				set[n] = true
			}
		}
		return ranges, set
	}
	for range 2000 {
		a, inA := build()
		b, inB := build()
		var held []metering.Interval
		for n, in := range inA {
			if in {
				held = append(held, metering.Interval{End: at(n)})
			}
		}
		left, missing := a.Without(b), metering.Period(15).Missing(metering.Range{From: at(0), To: at(span)}, held)
		for n := 1; n <= span; n++ {
			if left.Contains(at(n)) != (inA[n] && !inB[n]) || missing.Contains(at(n)) == inA[n] {
				t.Fatalf("at %d: %v without %v is %v, and lacks %v", n, a, b, left, missing)
			}
		}
		for i := 1; i < len(a); i++ {
			if !a[i].From.After(a[i-1].To) {
				t.Fatalf("%v touch or overlap", a)
			}
		}
	}
}

func TestKeyCannotBePrintedLoggedOrMarshalled(t *testing.T) {
	keys := metering.Keys{Read: 123456789, Write: new(metering.Key(123456789))}
	var shown bytes.Buffer
	fmt.Fprintf(&shown, "%v %+v %#v %d %x", keys, keys, keys, keys.Read, *keys.Write)
	slog.New(slog.NewJSONHandler(&shown, nil)).Info("", "key", keys.Read, "keys", keys)
	if text := shown.String(); strings.Contains(text, "123456789") || strings.Contains(text, "75bcd15") {
		t.Errorf("the key shows in %s", text)
	}
}

func TestCUPSControlLettersAreChecked(t *testing.T) {
	for text, want := range map[string]string{
		"ES9999000000000001DS": "ES9999000000000001DS", "es 9998-0000 0000 4242 gb 1p": "ES9998000000004242GB1P", "ES9999999999999999SA0F": "ES9999999999999999SA0F",
		"ES9999000000000001SD": "", "ES9999000000000002DS": "", "ES9999000000000001DS0": "", "PT9999000000000001DS": "",
	} {
		if got, err := metering.ParseCUPS(text); got != want || (err == nil) != (want != "") {
			t.Errorf("%q: %q, %v", text, got, err)
		}
	}
}

func TestLineAddressesAreReadToOnePlainForm(t *testing.T) {
	for text, want := range map[string]string{
		" TCP://Gateway.Example.:04001/?timeout=2000ms ": "tcp://gateway.example:4001?timeout=2s",
		"tcp://[::ffff:192.0.2.7]:1":                     "tcp://192.0.2.7:1",
		"tcp://[2001:DB8:0::1]:1":                        "tcp://[2001:db8::1]:1",
		"serial:///dev/../dev/ttyUSB0?format=8e1":        "serial:///dev/ttyUSB0?format=8E1",
		"serial://north/dev/ttyS1?baud=1200":             "serial://north/dev/ttyS1?baud=1200",
		"modem://gsm/+34 600-111-222":                    "modem://gsm/+34600111222",
		"tcp://host":                                     "",
		"tcp://host:0":                                   "",
		"tcp://user:secret@host:1":                       "",
		"tcp://host:1?timeout=0s":                        "",
		"tcp://host:1?timeuot=2s":                        "",
		"tcp://host:1?retries=1&retries=2":               "",
		"serial://dev/ttyUSB0":                           "",
		"modem://gsm/600%0DATZ":                          "",
		"modem://gsm/600;H":                              "",
		"udp://host:1":                                   "",
	} {
		address, options, err := metering.ParseLine(text)
		if (err == nil) != (want != "") || err == nil && address.With(options) != want {
			t.Errorf("%q: %s, %v; want %q", text, address.With(options), err, want)
		}
	}
}
