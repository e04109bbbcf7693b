package asdu_test

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

func unhex(text string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

func zeros(count int) string { return strings.Repeat("00", count) }

// tag is noon on Monday 2026-06-01, in summer time.
const tag = " 00 8C 21 06 1A "

var noon = asdu.Time{Year: 26, Month: 6, Day: 1, Hour: 12, Weekday: 1, Summer: true}

// layouts are written out from the specification. Those named for a mistake
// are ones that other readers get wrong.
var layouts = map[string]struct {
	bytes string
	body  asdu.Body
}{
	"login":            {"B7 01 06 01 00 00  04 03 02 01", &asdu.Login{Key: 0x01020304}},
	"logout counts 0":  {"BB 00 06 01 00 00", nil},
	"identity":         {"47 01 05 02 01 00  24 43 01 00 00 80", &asdu.Identity{Edition: asdu.Edition{Year: 2, Month: 4}, Manufacturer: 0x43, Serial: 0x80000001}},
	"102 counts 0":     {"66 00 06 01 00 82" + tag + zeros(5), &asdu.EventRange{Range: asdu.Range{From: noon}}},
	"134 counts 1":     {"86 01 06 01 00 86" + zeros(5) + tag, &asdu.Range{To: noon}},
	"totals request":   {"7B 01 06 01 00 0B  01 08" + tag + tag, &asdu.TotalsRange{First: 1, Last: 8, Range: asdu.Range{From: noon, To: noon}}},
	"blocks request":   {"BD 01 06 01 00 15  0A" + tag + tag, &asdu.BlocksRange{Block: 10, Range: asdu.Range{From: noon, To: noon}}},
	"objects request":  {"9C 02 05 01 00 00  C5 C0", &asdu.Objects{197, 192}},
	"clock changes":    {"83 01 05 01 00 00" + tag + zeros(5), &asdu.ClockChanges{ToSummer: noon}},
	"holidays":         {"94 02 05 01 00 86" + tag + "00 00 19 9C 00", &asdu.Holidays{noon, {Month: 12, Day: 25, Wildcards: asdu.AnyYear | asdu.AnyWeekday}}},
	"powers":           {"91 01 05 01 00 86  15 10 27 00 00" + tag, &asdu.Powers{Powers: []asdu.ContractedPower{{Object: 21, Value: 10000}}, Time: noon}},
	"outputs":          {"A1 01 06 01 00 00  02 06 01 03", &asdu.Outputs{{Pin: 2, Function: 6, Detail: 0x0301}}},
	"access":           {"9B 02 06 01 00 00  C0 58 1B  C3 07 00 00 00", &asdu.Access{LinkAddress: new(uint16(7000)), ReadKey: new(metering.Key(7))}},
	"recorder":         {"9E 02 06 01 00 00  C2 1E  C5 FE 05", &asdu.Recorder{MinMinutesBetweenCloses: new(uint8(30)), CurveMinutes: &[2]uint8{254, 5}}},
	"152, not 15256":   {"98 02 06 01 00 89  C3 FF  C4" + tag, &asdu.Tariff{ClosingDay: new(uint8(255)), Activation: &noon}},
	"tables kept":      {"98 01 06 01 00 86  C0 FF FF", &asdu.Tariff{SpecialDays: &asdu.SpecialDays{KeepDays: true, KeepDayTypes: true}}},
	"point parameters": {"81 01 05 01 00 00  58 1B 01 02 00 09 00 00 00 3C A0 0F" + zeros(234), &asdu.PointParameters{LinkAddress: 7000, Points: 1, PointAddress: 2, Key: 9, Period: 60, Depth: 4000}},
	"seconds are 6 bits above 10 of milliseconds": {
		"48 01 05 01 00 00  E7 EF" + tag,
		&asdu.Clock{Time: asdu.Time{Year: 26, Month: 6, Day: 1, Hour: 12, Second: 59, Millisecond: 999, Weekday: 1, Summer: true}},
	},
	"SPQ keeps all 7 bits": {
		"01 03 05 01 00 83  12 09 00 00" + tag + "07 2A 00 00" + tag + "0F 38 00 00" + tag,
		&asdu.Events{{SPA: 18, SPQ: 4, SPI: 1, Time: noon}, {SPA: 7, SPQ: 21, Time: noon}, {SPA: 15, SPQ: 28, Time: noon}},
	},
	"totals are signed, and keep the whole qualifier": {
		"0B 01 05 01 00 0B  02 FF FF FF FF 1F" + tag,
		&asdu.Totals{Totals: []asdu.Total{{Channel: 2, Value: -1, Quality: 0x1F}}, End: noon},
	},
	"block 11 is channels 1, 3 and 6": {
		"8C 01 05 01 00 0C  0B 01 00 00 00 00 02 00 00 00 00 03 00 00 00 80" + tag,
		&asdu.Blocks{{Object: 11, Totals: [8]asdu.Total{0: {Channel: 1, Value: 1}, 2: {Channel: 3, Value: 2}, 5: {Channel: 6, Value: 3, Quality: 0x80}}, End: noon}},
	},
	"billing is unsigned": {
		"87 01 05 01 00 86  14 FF FF FF FF" + zeros(33) + "09 00 00 00" + tag + "02" + zeros(10) + tag,
		&asdu.Billing{{Object: 20, Active: asdu.BillingEnergy{Absolute: 1<<32 - 1}, MaxDemand: asdu.BillingValue{Value: 9, Quality: 2}, MaxDemandTime: noon, End: noon}},
	},
	"registers have 30 bits, and a flag in bit 31": {
		"A3 01 05 01 00 00  C0 FF C9 9A 3B 01 00 00 80" + zeros(16) + tag,
		&asdu.Instant{Energy: &asdu.InstantEnergy{Registers: [6]asdu.Register{{Value: 999_999_999}, {Value: 1, Invalid: true}}, Time: noon}},
	},
	"a set direction bit means exported": {
		"A3 01 05 01 00 00  C1 01 00 01 02 00 00 E8 07" + zeros(24) + tag,
		&asdu.Instant{Power: &asdu.InstantPower{Total: asdu.Power{ActiveKW: 65537, ReactiveKvar: 2, PowerFactorMilli: 1000, ActiveExported: true}, Time: noon}},
	},
	"voltage and current are object 194": {
		"A3 01 05 01 00 00  C2 32 00 00 FC 08 00 80" + zeros(14) + tag,
		&asdu.Instant{VoltageCurrent: &asdu.VoltageCurrent{Phases: [3]asdu.Phase{{Deciamps: 50, Decivolts: 2300, Invalid: true}}, Time: noon}},
	},
	"port 2 takes 2 bytes": {
		"8E 01 05 01 00 00" + zeros(38) + "03 07 06 08  10 27 00 00" + zeros(12) + "3C 0F 00 12" + zeros(184),
		&asdu.Configuration{
			Ports:  asdu.Ports{Port2: asdu.Port{Speed: 3, Format: 7}, Optical: asdu.Port{Speed: 6, Format: 8}},
			Ratios: asdu.Ratios{PrimaryDecivolts: 10000}, CurveMinutes: [3]uint8{60, 15}, Contracts: [3]asdu.ContractState{2, 0, 1},
		},
	},
	"seasons are packed": {
		"97 01 05 01 00 86  C1 02 02 01 00 00 01 01 63 21 01 43" + zeros(11) + tag,
		&asdu.Tariff{Seasons: &asdu.Seasons{
			Direction: 2, Mode: 2, DayTypes: []asdu.DayType{{3, 4}}, Activation: noon,
			Seasons: []asdu.Season{{Start: asdu.Time{Year: 99, Month: 1, Day: 1}, WorkingDayType: 1, HolidayDayType: 2}},
		}},
	},
	"special days are packed": {
		"97 01 05 01 00 86  C0 01" + tag + "01 01" + zeros(11) + "65",
		&asdu.Tariff{SpecialDays: &asdu.SpecialDays{Days: []asdu.SpecialDay{{Date: noon, DayType: 1}}, DayTypes: []asdu.DayType{{22: 5, 23: 6}}}},
	},
}

func TestLayoutsDecodeAndEncode(t *testing.T) {
	for name, test := range layouts {
		t.Run(name, func(t *testing.T) {
			message, _ := asdu.Parse(unhex(test.bytes))
			body, err := message.Decode()
			if diff := cmp.Diff(test.body, body); err != nil || diff != "" {
				t.Errorf("%v (-want +got):\n%s", err, diff)
			}
			if got := asdu.New(message.Header, test.body).Bytes(); !bytes.Equal(got, unhex(test.bytes)) {
				t.Errorf("encodes as % X", got)
			}
		})
	}
}

func TestCauseHasSixBitsApartFromItsFlags(t *testing.T) {
	message, err := asdu.Parse(unhex("7B 00 F5 01 02 0B"))
	if want := (asdu.Header{Type: 123, Cause: 53, Negative: true, Test: true, Point: 0x0201, Record: 11}); err != nil || message.Header != want {
		t.Errorf("got %+v, %v", message.Header, err)
	}
}

func TestBodyOfTheWrongShapeSaysWhere(t *testing.T) {
	for data, want := range map[string]string{
		"47 01 05":                          "byte 3 of the ASDU: the ASDU ends inside its header",
		"47 01 05 01 00 00 24 42 01":        "byte 9 of the ASDU: the body ends",
		"48 01 05 01 00 00" + zeros(9):      "byte 13 of the ASDU: 2 bytes are left",
		"8C 01 05 01 00 0B 0C" + zeros(35):  "byte 6 of the ASDU: object 12 is no block",
		"0B 02 05 01 00 0B 01" + zeros(10):  "byte 17 of the ASDU: the body ends",
		"9D 02 05 01 00 00 C0 01 C0 01":     "byte 8 of the ASDU: this object is not of the group, or comes twice",
		"97 01 05 01 00 86 C1 01 02 FE 00 ": "byte 11 of the ASDU: the body ends",
	} {
		message, err := asdu.Parse(unhex(data))
		if err == nil {
			_, err = message.Decode()
		}
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s gives %v, want %s", data, err, want)
		}
	}
}

func TestFixedBodiesGoByLengthAndEchoesMayLackTheirs(t *testing.T) {
	for data, hasBody := range map[string]bool{"47 00 05 01 00 00" + zeros(6): true, "88 00 05 01 00 86" + zeros(63): true, "B5 01 07 01 00 00": false} {
		message, _ := asdu.Parse(unhex(data))
		if body, err := message.Decode(); err != nil || (body != nil) != hasBody {
			t.Errorf("%s gives %v, %v", data, body, err)
		}
	}
}

func FuzzDecodedBodySurvivesEncoding(f *testing.F) {
	for _, test := range layouts {
		f.Add(unhex(test.bytes))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		message, err := asdu.Parse(data)
		if err != nil {
			return
		}
		body, err := message.Decode()
		encoded := asdu.New(message.Header, body)
		if err != nil || len(encoded.Body) == 0 {
			return
		}
		again, err := encoded.Decode()
		if diff := cmp.Diff(body, again); err != nil || diff != "" {
			t.Fatalf("%v:\n%s", err, diff)
		}
	})
}
