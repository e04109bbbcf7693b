package iec102_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// objects serves a group from each object's bytes, refusing a request that names any other.
func objects(held map[byte]string) handler {
	return func(r asdu.ASDU) []asdu.ASDU {
		message := raw(r, len(r.Body), "")
		for _, object := range r.Body {
			if held[object] == "" {
				return refuse(asdu.CauseTypeUnavailable)(r)
			}
			message.Body = append(append(message.Body, object), unhex(held[object])...)
		}
		return []asdu.ASDU{message}
	}
}

func refusedParts(refusals []metering.Refusal) string {
	var parts []string
	for _, refusal := range refusals {
		parts = append(parts, refusal.Part+":"+string(refusal.Code))
	}
	return strings.Join(parts, " ")
}

func TestEventsKeepTheirOrderAndAreFiltered(t *testing.T) {
	p := &peer{serve: map[asdu.Type]handler{102: func(r asdu.ASDU) []asdu.ASDU {
		return listOf(r, raw(r, 6, "03 03 00 00 00 80 21 06 1A"+ // at the range's start, so outside it
			"03 02 00 10 00 87 21 06 1A  03 03 00 10 00 87 21 06 1A"+
			"63 0B 00 00 00 00 00 00 00  12 02 00 00 80 00 21 01 00  01 02 00 04 00 80 42 06 1A"))
	}}}
	p.run(t, func(t *testing.T, s meterSession) {
		events, err := s.ReadEvents(t.Context(), 52, june)
		wantError(t, err, "")
		wantJSON(t, events, `[
			{"time":"2026-06-01T07:00:04+02:00","time_invalid":false,"record":52,"spa":3,"spq":1,"spi":0,"name":"phase_restored","description":"Voltage back on phase 1"},
			{"time":"2026-06-01T07:00:04+02:00","time_invalid":false,"record":52,"spa":3,"spq":1,"spi":1,"name":"phase_lost","description":"No voltage on phase 1"},
			{"time_invalid":false,"record":52,"spa":99,"spq":5,"spi":1,"name":"unknown","description":"Unknown event: SPA 99, SPQ 5, SPI 1"},
			{"time":"2000-01-01T00:00:00+01:00","time_invalid":true,"record":52,"spa":18,"spq":1,"spi":0,"name":"tampering","description":"Tampering detected"}]`)
	})
	// The count is 0, and the range is an hour and a minute wider at each end.
	if got, want := p.asked(102)[0].Bytes(), unhex("66 00 06 01 00 34 3B 96 FF 05 1A 01 81 42 06 1A"); !slices.Equal(got, want) {
		t.Errorf("asked % X, want % X", got, want)
	}
}

func TestEmptyListsAreNoError(t *testing.T) {
	for _, empty := range []handler{refuse(13), refuse(18), func(r asdu.ASDU) []asdu.ASDU { return listOf(r) }} {
		p := &peer{serve: map[asdu.Type]handler{102: empty, 133: empty, 134: empty}}
		p.run(t, func(t *testing.T, s meterSession) {
			events, err := s.ReadEvents(t.Context(), 130, june)
			wantError(t, err, "")
			running, err := s.ReadRunningBilling(t.Context(), 1)
			wantError(t, err, "")
			closed, err := s.ReadClosedBilling(t.Context(), 1, june)
			if err != nil || len(events)+len(running)+len(closed) > 0 {
				t.Errorf("got %v, %v, %v, %v", events, running, closed, err)
			}
		})
	}
}

func TestBillingIsGatheredFilteredAndInKilo(t *testing.T) {
	const april, may, june1 = "00 80 01 04 1A", "00 80 01 05 1A", "00 80 01 06 1A"
	record := func(object, dates string) string {
		return object + "FF FF FF FF 02 00 00 00 01  03 00 00 00 04 00 00 00 00  05 00 00 00 06 00 00 00 02" +
			"00 00 00 00 80  00 00 00 00 80  07 00 00 00 0F 8C 0A 05 1A 00  08 00 00 00 00" + dates
	}
	p := &peer{serve: map[asdu.Type]handler{133: refuse(15), 134: func(r asdu.ASDU) []asdu.ASDU {
		return listOf(r, raw(r, 2, record("15", may+june1)+record("14", may+june1)), raw(r, 1, record("14", april+may)))
	}}}
	p.run(t, func(t *testing.T, s meterSession) {
		billings, err := s.ReadClosedBilling(t.Context(), 3, day("2026-05-31", madrid))
		if err != nil || len(billings) != 1 || len(billings[0].Periods) != 2 || billings[0].Periods[0].TariffPeriod != 0 {
			t.Fatalf("got %+v, %v", billings, err)
		}
		billings[0].Periods = billings[0].Periods[1:]
		wantJSON(t, json.RawMessage(billings[0].StoredForm()), `{"contract":3,"closed":true,"start":"2026-05-01T00:00:00+02:00","end":"2026-06-01T00:00:00+02:00",
			"time_invalid":false,"periods":[{"tariff_period":1,"active":{"absolute":4294967295000,"increment":2000,"quality":1},
			"reactive_inductive":{"absolute":3,"increment":4,"quality":0},"reactive_capacitive":{"absolute":5,"increment":6,"quality":2},
			"reserve_7":{"value":0,"quality":128},"reserve_8":{"value":0,"quality":128},
			"max_demand":{"value":7,"quality":0,"time":"2026-05-10T12:15:00+02:00","time_invalid":false},"excess":{"value":8,"quality":0}}]}`)
		_, err = s.ReadRunningBilling(t.Context(), 2)
		wantError(t, err, metering.CodeRefused, "contract II")
	})
}

func TestInstantGivesTheRestWhenOnePartIsRefused(t *testing.T) {
	p := &peer{serve: map[asdu.Type]handler{162: objects(map[byte]string{
		193: "08 00 00 03 00 00 9A 07  02 00 00 00 00 00 DC 09  03 00 00 01 00 00 E8 83  00 00 00 00 00 00 00 00  37 92 21 06 1A",
		194: "0C 00 00 55 09 00 00  0D 00 00 56 09 00 80  00 00 00 00 00 00 00  B7 92 21 06 1A",
	})}}
	p.run(t, func(t *testing.T, s meterSession) {
		got, err := s.ReadInstant(t.Context())
		wantError(t, err, "")
		wantJSON(t, refusedParts(got.Refused), `"energy:unsupported"`)
		wantJSON(t, []metering.Power{got.Power.Total, got.Power.Phases[0], got.Power.Phases[1]}, `[
			{"active_kw":8,"reactive_kvar":3,"power_factor":0.922,"active_exported":true,"reactive_q3_q4":false,"invalid":false,
			"measures":{"active_kw":8,"reactive_kvar":3}},
			{"active_kw":2,"reactive_kvar":0,"power_factor":0.476,"active_exported":false,"reactive_q3_q4":true,"invalid":false,
			"measures":{"active_kw":2,"reactive_kvar":0}},
			{"active_kw":3,"reactive_kvar":1,"power_factor":1,"active_exported":false,"reactive_q3_q4":false,"invalid":true,
			"measures":{"active_kw":3,"reactive_kvar":1}}]`)
		wantJSON(t, got.VoltageCurrent, `{"time":"2026-06-01T18:55:00+02:00","time_invalid":true,"phases":[
			{"volts":238.9,"amperes":1.2,"invalid":false},{"volts":239,"amperes":1.3,"invalid":true},{"volts":0,"amperes":0,"invalid":false}]}`)
	})
}

func TestIgnoredPartIsNamedAndWaitedForOnce(t *testing.T) {
	ignore := func(asdu.ASDU) []asdu.ASDU { return nil }
	p := &peer{serve: map[asdu.Type]handler{141: curves{}.peer().serve[141], 182: ignore, 156: ignore}}
	p.run(t, func(t *testing.T, s meterSession) {
		for range 2 {
			got, err := s.ReadConfiguration(t.Context())
			if err != nil || got.Device == nil {
				t.Fatalf("got %+v, %v", got, err)
			}
			wantJSON(t, refusedParts(got.Refused), `"clock_changes:unsupported point:no_answer addresses:unsupported outputs:unsupported recorder:no_answer"`)
		}
	})
	if len(p.asked(182)) != 1 || len(p.asked(156)) != 1 {
		t.Errorf("asked %v", p.requests)
	}
}

func TestReadingFailsOnlyWhenEveryPartIsRefused(t *testing.T) {
	new(peer).run(t, func(t *testing.T, s meterSession) {
		_, err := s.ReadInstant(t.Context())
		wantError(t, err, metering.CodeUnsupported)
		_, err = s.ReadConfiguration(t.Context())
		wantError(t, err, metering.CodeUnsupported)
		_, err = s.ReadTariff(t.Context(), 1, false)
		wantError(t, err, metering.CodeUnsupported)
		wantError(t, s.Close(t.Context()), "")
	})
}

func TestConfigurationNamesWhatWasRefusedAndAsksForNoKey(t *testing.T) {
	p := &peer{serve: map[asdu.Type]handler{
		185: answerRaw(1, "00 02 1D 03 1A 00 03 19 0A 1A"),
		182: answerRaw(1, "58 1B"),
		153: objects(map[byte]string{192: "58 1B", 193: "02 00"}),
		159: answerRaw(4, "01 01 19 00  02 06 03 02  03 FF 00 00  04 09 00 00"),
		156: objects(map[byte]string{
			192: "26", 193: "02", 194: "0A", 195: "01 02", 196: "01 02 01", 197: "0F FF", 199: "02", 201: "01",
			200: "50 31" + strings.Repeat("00", 23),
		}),
	}}
	p.run(t, func(t *testing.T, s meterSession) {
		got, err := s.ReadConfiguration(t.Context())
		wantError(t, err, "")
		wantJSON(t, refusedParts(got.Refused), `"device:unsupported point:bad_data recorder.ratios:unsupported"`)
		got.Refused = nil
		wantJSON(t, got, `{"clock_changes":{"to_summer":"2026-03-29T03:00:00+02:00","to_winter":"2026-10-25T02:00:00+01:00","time_invalid":false},
			"addresses":{"link_address":7000,"point_address":2},
			"outputs":[{"pin":1,"function":"active_import","pulse_weight":2.5},{"pin":2,"function":"tariff_period","contract":3,"tariff_period":2},
			{"pin":3,"function":"off"},{"pin":4,"function":"unknown","code":9}],
			"recorder":{"battery_percent":38,"automatic_clock_change":true,"min_minutes_between_closes":10,"critical_alarm":false,
			"non_critical_alarm":true,"phase_failure":[false,true,false],"curve_periods":[15,0],"clock_source":"quartz",
			"program_label":"P1","push_button_close":false}}`)
		wantJSON(t, s.CurvePeriods(), `[15]`)
	})
	if asked := p.asked(153); len(asked) != 1 || !slices.Equal(asked[0].Body, []byte{192, 193}) {
		t.Errorf("asked for %v", asked)
	}
}

func TestTariffTellsEmptyFromRefusedFromNotInUse(t *testing.T) {
	tables := objects(map[byte]string{
		193: "01 02 02  00 00 E1 01 63 11  00 00 EF 06 63 21  01" + strings.Repeat("21", 12) + "00 00 01 F1 1A",
		195: "FF", 197: "01 03 FF 00 0C 41 0C 1A",
	})
	p := &peer{serve: map[asdu.Type]handler{
		150: func(r asdu.ASDU) []asdu.ASDU {
			switch {
			case r.Record != 135:
				return refuse(15)(r)
			case r.Body[0] == 192:
				return refuse(13)(r)
			}
			return tables(r)
		},
		147: only135(answerRaw(3, "00 00 01 91 00  00 00 20 61 1A  00 00 E3 F4 1A")),
	}}
	p.run(t, func(t *testing.T, s meterSession) {
		got, err := s.ReadTariff(t.Context(), 2, false)
		wantError(t, err, "")
		wantJSON(t, refusedParts(got.Refused), `"powers:unsupported"`)
		got.Refused = nil
		wantJSON(t, got, `{"contract":2,"latent":false,"in_use":true,"seasons":{"direction":"import","mode":"yearly","seasons":[
			{"month":1,"day":1,"working_day_type":1,"holiday_day_type":1},{"month":6,"day":15,"working_day_type":1,"holiday_day_type":2}],
			"day_types":[[1,2,1,2,1,2,1,2,1,2,1,2,1,2,1,2,1,2,1,2,1,2,1,2]],"activation":"2026-01-01T00:00:00+01:00"},
			"holidays":[{"month":1,"day":1},{"year":2026,"weekday":1},{"year":2026,"month":4,"day":3}],
			"closing_day":"last","current_period":3,"time_invalid":false}`)
		got, err = s.ReadTariff(t.Context(), 3, true)
		wantError(t, err, "")
		wantJSON(t, got, `{"contract":3,"latent":true,"in_use":false,"time_invalid":false}`)
	})
}

func only135(serve handler) handler {
	return func(r asdu.ASDU) []asdu.ASDU {
		if r.Record != 135 {
			return refuse(15)(r)
		}
		return serve(r)
	}
}
