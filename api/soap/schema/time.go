package schema

import (
	"encoding/json"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"time"

	"headend/internal/metering"
)

// Zone gives the zone of a request's times that have no offset.
type Zone func() (*time.Location, error)

const midnight = "T00:00:00"

var (
	instant = &scalar{
		base: "dateTime",
		write: func(out []byte, v reflect.Value) []byte {
			t, _ := reflect.TypeAssert[time.Time](v)
			return t.AppendFormat(out, time.RFC3339Nano)
		},
		read: readInstant,
	}
	// A moment keeps its lack of an offset, so that each meter of a group can read it in its own zone.
	moment = &scalar{
		base: instant.base,
		write: func(out []byte, v reflect.Value) []byte {
			text := strings.Replace(strings.TrimSuffix(v.String(), metering.LocalMark), " ", "+", 1)
			if out = AppendText(out, text); len(text) == len(time.DateOnly) {
				return append(out, midnight...)
			}
			return out
		},
		read: func(text string, _ Zone) (json.RawMessage, error) {
			m, _, err := readMoment(text)
			if err != nil {
				return nil, err
			}
			return json.Marshal(m)
		},
	}
	date = &scalar{
		base: "date", write: writeString, takesEmpty: true,
		read: func(text string, _ Zone) (json.RawMessage, error) {
			if parts := timePattern.FindStringSubmatch(text); parts != nil && (parts[2] == "" || "T"+parts[2] == midnight) {
				text = parts[1]
			}
			if err := new(metering.Date).UnmarshalText([]byte(text)); err != nil {
				return nil, err
			}
			return json.Marshal(text)
		},
	}
	// A duration is not an xsd:duration, which several generators of clients lack.
	duration = &scalar{
		base: "string", write: writeString,
		read: func(text string, _ Zone) (json.RawMessage, error) {
			if err := new(metering.Duration).UnmarshalText([]byte(text)); err != nil {
				return nil, err
			}
			return json.Marshal(text)
		},
	}
)

var timePattern = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d:\d\d(?:\.\d+)?))?(Z|[+-]\d\d:\d\d)?$`)

// readMoment takes the forms of xsd:dateTime and xsd:date.
func readMoment(text string) (m metering.Moment, hasOffset bool, err error) {
	if parts := timePattern.FindStringSubmatch(text); parts != nil {
		day, clock, offset := parts[1], parts[2], parts[3]
		if parsed, err := metering.ParseDate(day); err == nil && clock == "24:00:00" {
			day, clock = parsed.AddDays(1).String(), ""
		}
		switch {
		case clock != "" && offset == "":
			day += "T" + clock + metering.LocalMark
		case clock != "":
			day += "T" + clock
		case offset != "":
			day += midnight
		}
		m = metering.Moment(day + offset)
		if _, err := m.In(time.UTC); err == nil {
			return m, offset != "", nil
		}
	}
	return "", false, fmt.Errorf("%.60q is not a time; write 2026-06-01T00:15:00+02:00, or leave out the offset for the meter's local time, or give a date", text)
}

func readInstant(text string, local Zone) (json.RawMessage, error) {
	m, hasOffset, err := readMoment(text)
	zone := time.UTC
	if err == nil && !hasOffset {
		zone, err = local()
	}
	if err != nil {
		return nil, err
	}
	t, err := m.In(zone)
	if err != nil {
		return nil, err
	}
	// Before standard time a zone's offset had seconds, which RFC 3339 would drop.
	if _, offset := t.Zone(); offset%60 != 0 {
		t = t.UTC()
	}
	return json.Marshal(t)
}
