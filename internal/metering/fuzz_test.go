package metering

import (
	"bytes"
	"encoding/json"
	"math/big"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"
)

func FuzzStrictJSONTakesOnlyWhatThePlainDecoderTakes(f *testing.F) {
	for _, seed := range []string{
		`{"contracts": [{"contract": 1, "activation": "2027-01-01T00:00:00+01:00", "holidays": [{"month": 1, "day": 6}]}]}`,
		`{"contracts": [{"seasons": {"day_types": [[1, 2]]}}]}`, `{"read_key": 918273645.5}`, `{"nothing": {"a": [1]}}`, `[]`, ` `,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var strict, plain Settings
		if err := DecodeJSON(data, &strict); err != nil {
			if CodeOf(err) != CodeInvalid || len(err.Error()) > 300+10*len(data) {
				t.Fatalf("refused as %s: %v", CodeOf(err), err)
			}
			return
		}
		if err := json.Unmarshal(data, &plain); err != nil && len(bytes.TrimSpace(data)) > 0 || !reflect.DeepEqual(strict, plain) {
			t.Fatalf("taken as %+v, where the plain decoder gives %+v, %v", strict, plain, err)
		}
	})
}

func FuzzLineAddressSurvivesItsPlainForm(f *testing.F) {
	for _, seed := range []string{
		"tcp://Gateway.example.:4001/?timeout=3s&retries=2", "tcp://[fe80::1%25eth0]:1", "tcp://[::ffff:192.0.2.7]:4001",
		"serial://north/dev/../dev/ttyUSB0?baud=4800&format=8e1", "modem://gsm/+34 (600) 111-222,1?pause=0s",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		address, options, err := ParseLine(text)
		if err != nil {
			return
		}
		plain := address.With(options)
		again, sameOptions, err := ParseLine(plain)
		if err != nil || again != address || !reflect.DeepEqual(options, sameOptions) || CheckName(strings.Trim(address.Host, "abcdefghijklmnopqrstuvwxyz0123456789_.-")) != nil {
			t.Fatalf("%+v is written %q, which gives %+v, %v", address, plain, again, err)
		}
	})
}

func FuzzCUPSKeepsItsDigitsAndHasTheirLetters(f *testing.F) {
	f.Add("es 9999-0000 0000 0529 dz 0f")
	f.Add(MakeCUPS(9_999_999_999_999_999))
	notDigits := regexp.MustCompile(`\D`)
	f.Fuzz(func(t *testing.T, text string) {
		cups, err := ParseCUPS(text)
		if err != nil {
			return
		}
		number, _ := new(big.Int).SetString(cups[2:18], 10)
		rest := number.Mod(number, big.NewInt(529)).Int64()
		again, err := ParseCUPS(cups)
		if err != nil || again != cups || cups[18] != cupsLetters[rest/23] || cups[19] != cupsLetters[rest%23] ||
			notDigits.ReplaceAllString(text, "") != notDigits.ReplaceAllString(cups, "") {
			t.Fatalf("%q gives %q, and then %q, %v", text, cups, again, err)
		}
	})
}

func FuzzTimesMeanWhatTheySay(f *testing.F) {
	for _, seed := range []string{
		"2026-03-29", "2026-10-25T02:30:00 local", "2026-06-01T08:00:00.5 local", "2026-06-01T00:15:00 02:00", "9999-12-31T23:59:59Z", "1h30m0.5s", "-2562047h",
	} {
		f.Add(seed)
	}
	madrid := MustZone(DefaultZone)
	f.Fuzz(func(t *testing.T, text string) {
		var duration, again Duration
		if duration.UnmarshalText([]byte(text)) == nil && (again.UnmarshalText([]byte(duration.String())) != nil || again != duration) {
			t.Fatalf("%q gives %s, and then %s", text, duration, again)
		}
		date, dateErr := ParseDate(text)
		if dateErr == nil && (date <= 0 || date.String() != text) {
			t.Fatalf("%q gives the date %s", text, date)
		}
		instant, err := Moment(text).In(madrid)
		if err != nil {
			return
		}
		written, _ := time.Parse(time.RFC3339, strings.Replace(text, " ", "+", 1))
		switch {
		case dateErr == nil:
			if DateOf(instant) != date || DayOf(instant) != date-1 {
				t.Fatalf("%q starts at %s", text, instant)
			}
		case Moment(text).IsLocal():
			if wall, _ := time.Parse(wallLayout+LocalMark, text); wall.Format(wallLayout) != instant.Format(wallLayout) {
				t.Fatalf("%q shows as %s", text, instant)
			}
		case !written.Equal(instant):
			t.Fatalf("%q gives %s", text, instant)
		}
	})
}
