package packed

import (
	"encoding/hex"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"headend/internal/metering"
)

func at(minute int64) metering.Interval { return metering.Interval{End: time.Unix(minute*60, 0)} }

func wholeDay() []metering.Interval {
	day := []metering.Interval{at(15), at(30)}
	day[0].SetWhole(metering.ActiveImport, 5, 0)
	day[1].SetWhole(metering.ActiveImport, 3, 0)
	day[1].SetWhole(metering.ReactiveQ1, 64, 0x80)
	return day
}

// swapDay has an interval in whole kWh, and then two from a meter that counts Wh.
func swapDay() []metering.Interval {
	day := []metering.Interval{wholeDay()[0], at(30), at(45)}
	day[1].Set(metering.ActiveImport, metering.Value{Amount: metering.Decimal{Digits: 350, Scale: -3}})
	day[1].Set(metering.Voltage.OfPhase(1), metering.Value{Amount: metering.Decimal{Digits: 2297, Scale: -1}, Quality: 0x40})
	day[2].Set(metering.ActiveImport, metering.Value{Amount: metering.Decimal{Digits: 349, Scale: -3}})
	day[2].Status = 8
	return day
}

// same is stricter than Equal: it also wants every scale, and whether the interval is whole.
func same(a, b metering.Interval) bool {
	for channel, value := range a.Values() {
		if other, _ := b.Get(channel); other != value {
			return false
		}
	}
	return a.Equal(b) && a.IsWhole() == b.IsWhole()
}

// The bytes are worked out from the layouts' descriptions. Stored days depend on them.
func TestLayoutsAreAsDescribed(t *testing.T) {
	for name, c := range map[string]struct {
		day []metering.Interval
		hex string
	}{
		"version 1": {wholeDay(), "01" + "1e01000a" + "1e050403800180"},
		"version 2": {swapDay(), "02" + "03" + "0000" + "00fd" + "64ff" + "1e01010a" + "1e0206" + "bc0500" + "f22340" + "1e200201"},
	} {
		if got := hex.EncodeToString(Encode(c.day)); got != c.hex {
			t.Errorf("%s: got %s, want %s", name, got, c.hex)
		}
		data, _ := hex.DecodeString(c.hex)
		if got, err := Decode(data, time.UTC); err != nil || !slices.EqualFunc(got, c.day, same) {
			t.Errorf("%s: read %v, %v", name, got, err)
		}
	}
}

func TestDamageIsReported(t *testing.T) {
	for name, text := range map[string]string{
		"no bytes":                         "",
		"a later version":                  "03",
		"version 1, cut short":             "011e01000a1e05040380",
		"version 2, cut short":             "020100fd1e0001",
		"more columns than bytes":          "02ffffffffffffffff7f0000",
		"a channel that does not exist":    "02013f00",
		"a whole interval with a fraction": "020100fd1e010102",
	} {
		data, _ := hex.DecodeString(text)
		if day, err := Decode(data, time.UTC); !errors.Is(err, ErrDamaged) {
			t.Errorf("%s: read %v, %v", name, day, err)
		}
	}
}

func TestAnyDayUnpacksAsItWas(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	amounts := []int64{0, 1, -1, 12345, math.MaxInt32, math.MaxInt64, math.MinInt64}
	channels := []metering.Channel{0, 1, 2, 7, metering.Frequency, metering.Current.OfPhase(3), metering.OBISChannel([6]byte{1, 0, 1, 7, 0, 255}, metering.KW)}
	for round := range 1000 {
		var day []metering.Interval
		for minute := int64(29_000_000); random.IntN(50) > 0; minute += 5 * (1 + random.Int64N(12)) {
			interval, whole := at(minute), round%2 == 0 || random.IntN(4) == 0
			for range random.IntN(12) {
				digits, quality := amounts[random.IntN(len(amounts))], metering.Quality(random.IntN(2)*random.IntN(256))
				if whole {
					interval.SetWhole(metering.Channel(random.IntN(8)), digits, quality)
					continue
				}
				interval.Status = random.Uint32()
				amount := metering.Decimal{Digits: digits, Scale: int8(random.IntN(12) - 9)}
				interval.Set(channels[random.IntN(len(channels))], metering.Value{Amount: amount, Quality: quality})
			}
			day = append(day, interval)
		}
		data := Encode(day)
		if got, err := Decode(data, time.UTC); err != nil || !slices.EqualFunc(got, day, same) || round%2 == 0 && data[0] != WholeVersion {
			t.Fatalf("%v became %v in version %d, %v", day, got, data[0], err)
		}
	}
}

func FuzzPackedDaySurvivesPackingAgain(f *testing.F) {
	f.Add(Encode(wholeDay()))
	f.Add(Encode(swapDay()))
	f.Add([]byte("\x01\x80\xe4\xd4\x1b\xff\x81\x02\x80\x02\x02\x02\x02\x02\x02\x02\x80"))
	f.Fuzz(func(t *testing.T, data []byte) {
		day, err := Decode(data, time.UTC)
		if err != nil {
			return
		}
		again, err := Decode(Encode(day), time.UTC)
		if err != nil || !slices.EqualFunc(day, again, metering.Interval.Equal) || 2*len(day) > len(data) {
			t.Fatalf("%v became %v, %v", day, again, err)
		}
	})
}
