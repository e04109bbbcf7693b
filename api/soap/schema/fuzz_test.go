package schema

import (
	"encoding/json"
	"encoding/xml"
	"math/big"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"headend/internal/metering"
)

func inMadrid() (*time.Location, error) { return metering.LoadZone(metering.DefaultZone) }

// survives reads text as a T, and checks that writing and reading that gives the same again.
func survives[T any](t *testing.T, text string, same func(a, b T) bool) (value T, accepted bool) {
	s := scalarOf(reflect.TypeFor[T](), Open)
	data, err := s.read(text, inMadrid)
	if err != nil {
		return value, false
	}
	if err := json.Unmarshal(data, &value); err != nil {
		t.Fatalf("%q gives %s, which is no %T: %v", text, data, value, err)
	}
	var written string
	var again T
	if err = xml.Unmarshal([]byte("<a>"+string(s.write(nil, reflect.ValueOf(value)))+"</a>"), &written); err == nil {
		data, err = s.read(written, inMadrid)
	}
	if err != nil || json.Unmarshal(data, &again) != nil || !same(value, again) {
		t.Fatalf("%q gives %v, is written %q, and then gives %v, %v", text, value, written, again, err)
	}
	return value, true
}

func equal[T comparable](a, b T) bool { return a == b }

func FuzzValueSurvivesBeingWritten(f *testing.F) {
	for _, seed := range []string{
		"true", "+007", "-2147483648", "1.5e3", "1h30m", "2026-06-01", "2026-06-01+02:00", "2026-06-01T24:00:00Z", "2026-10-25T02:30:00", "2026-06-01 08:00:00.125",
	} {
		f.Add(seed)
	}
	decimal := regexp.MustCompile(`^[-+]?[0-9]+$`)
	madrid, _ := inMadrid()
	f.Fuzz(func(t *testing.T, text string) {
		if text == "" {
			return
		}
		survives(t, text, equal[bool])
		survives(t, text, equal[float64])
		survives(t, text, equal[uint16])
		survives(t, text, func(a, b metering.Decimal) bool { return a.Cmp(b) == 0 })
		survives(t, text, equal[metering.Duration])
		if number, accepted := survives(t, text, equal[int]); accepted {
			if want, _ := new(big.Int).SetString(text, 10); !decimal.MatchString(text) || want.Int64() != int64(number) {
				t.Fatalf("%q gives %d", text, number)
			}
		}
		if date, accepted := survives(t, text, equal[metering.Date]); accepted && !strings.HasPrefix(text, date.String()) {
			t.Fatalf("%q gives %s", text, date)
		}
		instant, isInstant := survives(t, text, time.Time.Equal)
		moment, _ := survives(t, text, func(a, b metering.Moment) bool {
			first, errA := a.In(madrid)
			second, errB := b.In(madrid)
			return (errA == nil) == (errB == nil) && first.Equal(second)
		})
		if same, err := moment.In(madrid); isInstant && (err != nil || !same.Equal(instant)) {
			t.Fatalf("%q is the instant %s, and as a moment %s, %v", text, instant, same, err)
		}
	})
}
