package main

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// decodeSample is channels 1 and 3 for the quarter that ends 2026-06-01 00:15, in summer time.
const decodeSample = "68 1A 1A 68 08 01 00 0B 02 05 01 00 0C 01 05 00 00 00 00 03 01 00 00 00 82 0F 80 21 06 1A 84 16"

func runDecode(t *testing.T, input string, args ...string) (string, error) {
	t.Helper()
	var out strings.Builder
	parsed, err := newParser(t.Context(), console{in: strings.NewReader(input), out: &out, err: &out}).Parse(append([]string{"decode"}, args...))
	if err == nil {
		err = parsed.Run()
	}
	return out.String(), err
}

func TestDecodeShowsCodesBesideMeanings(t *testing.T) {
	got, err := runDecode(t, "", strings.Fields(decodeSample)...)
	want := decodeSample + `
  from link address 1: data (function 8)
  ASDU 11 (increments), cause 5 (request or requested), point 1, record 12 (curve 2), count 2
  intervals[1]: end 2026-06-01T00:15:00+02:00, active_import 5, reactive_q1 1 quality 130 (invalid, incomplete)
`
	if err != nil || got != want {
		t.Errorf("got %v\n%s", err, got)
	}
}

func TestDecodeWritesOneJSONObjectForEachFrame(t *testing.T) {
	log, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("TX 10 5B 01 00 5C 16\r\nRX " + decodeSample + "\r\n")
	got, err := runDecode(t, log, "--json", "--zone", "Atlantic/Canary")
	want := `{"line":1,"hex":"10 5B 01 00 5C 16","valid":true,"kind":"fixed","direction":"to_meter","link_address":1,"control":91,` +
		`"function":11,"function_name":"poll class 2","fcb":0,"fcv":1}` + "\n" +
		`{"line":2,"hex":"` + decodeSample + `","valid":true,"kind":"variable","direction":"from_meter","link_address":1,"control":8,` +
		`"function":8,"function_name":"data","acd":0,"dfc":0,"type":11,"type_name":"increments","object_count":2,"cause":5,` +
		`"cause_name":"request or requested","negative":false,"test":false,"point_address":1,"record":12,"record_name":"curve 2",` +
		`"intervals":[{"end":"2026-06-01T00:15:00+01:00","values":{"active_import":5,"reactive_q1":1},` +
		`"measures":{"active_import":5,"reactive_q1":1},` +
		`"quality":{"active_import":0,"reactive_q1":130},"time_invalid":false}]}` + "\n"
	if err != nil || got != want {
		t.Errorf("got %v\n%s", err, got)
	}
}

func TestDecodeFailsOnBadInputAndSaysWhy(t *testing.T) {
	for want, args := range map[string][]string{
		"bad frame at byte 30: the checksum is 85, but the bytes add up to 84": {strings.Replace(decodeSample, "84 16", "85 16", 1)},
		"bad frames: 1 of 2":             {decodeSample, "68 0A"},
		"found no frame":                 {"hello"},
		"byte 5: the frame is cut short": {"104901004A1"},
		`"Mars" is not a time zone`:      {"--zone", "Mars", decodeSample},
	} {
		if _, err := runDecode(t, "", args...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
