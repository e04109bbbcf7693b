package iec102_test

import (
	"slices"
	"testing"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
	"headend/internal/metering"
)

func TestDayOfQuartersFitsTheBudget(t *testing.T) {
	p := curves{}.peer()
	p.serve[100] = identity
	p.run(t, func(t *testing.T, s meterSession) {
		_, err := s.ReadIdentity(t.Context())
		wantError(t, err, "")
		wantCurve(t, s, quarters, june, 96)
		wantError(t, s.Close(t.Context()), "")
	})
	p.wantAsked(t, 183, 100, 190, 187)
	// Block 10 of curve 2, from Monday 00:00 to Tuesday 00:01, both in summer.
	if got, want := p.asked(190)[0].Bytes(), unhex("BE 01 06 01 00 0C 0A 00 80 21 06 1A 01 80 42 06 1A"); !slices.Equal(got, want) {
		t.Errorf("asked % X, want % X", got, want)
	}
	size := 0
	for _, traffic := range p.traffic {
		size += len(traffic.Bytes)
	}
	if len(p.frames) > 28 || size > 4150 {
		t.Errorf("%d exchanges and %d bytes, want 28 and 4150 at most", len(p.frames), size)
	}
}

func TestClockChangeDaysHave92And100Quarters(t *testing.T) {
	for _, zone := range []*time.Location{madrid, canary} {
		for date, count := range map[string]int{"2026-03-29": 92, "2026-10-25": 100} {
			t.Run(zone.String()+" "+date, func(t *testing.T) {
				curves{zone: zone}.peer().run(t, func(t *testing.T, s meterSession) {
					whole := day(date, zone)
					wantCurve(t, s, quarters, whole, count)
					// Steps may start and end inside the changed hour.
					for from := whole.From; from.Before(whole.From.Add(5 * time.Hour)); from = from.Add(15 * time.Minute) {
						wantCurve(t, s, quarters, metering.Range{From: from, To: from.Add(30 * time.Minute)}, 2)
					}
				})
			})
		}
	}
}

func TestDailyAndAbsoluteValuesUseTheirOwnRecordAndTypes(t *testing.T) {
	p := curves{}.peer()
	delete(p.serve, 189)
	p.run(t, func(t *testing.T, s meterSession) {
		week := metering.Range{From: day("2026-10-22", madrid).From, To: day("2026-10-28", madrid).To}
		wantCurve(t, s, metering.Curve{Period: metering.Daily, Kind: metering.Absolute}, week, 7)
	})
	p.wantAsked(t, 183, 189, 189, 122)
	if record := p.asked(122)[0].Record; record != 21 {
		t.Errorf("asked for record %d", record)
	}
}

// only refuses a curve request unless its body starts with the objects given.
func only(serve handler, objects ...byte) handler {
	return func(r asdu.ASDU) []asdu.ASDU {
		if !slices.Equal(r.Body[:len(objects)], objects) {
			return refuse(asdu.CauseObjectUnavailable)(r)
		}
		return serve(r)
	}
}

func TestRefusedWayFallsBackAndIsRemembered(t *testing.T) {
	serve := curves{}.peer().serve[190]
	for name, test := range map[string]struct {
		blocks, totals handler
		asked          []asdu.Type
		channels       []metering.Channel
	}{
		"object 9":       {only(serve, 9), nil, []asdu.Type{183, 190, 190}, []metering.Channel{0, 1, 2, 3, 4, 5}},
		"no blocks":      {refuse(14), serve, []asdu.Type{183, 190, 190, 123}, []metering.Channel{0, 1, 2, 3, 4, 5}},
		"negative":       {func(r asdu.ASDU) []asdu.ASDU { return []asdu.ASDU{r.Echo(7, true)} }, serve, []asdu.Type{183, 190, 190, 123}, []metering.Channel{0, 1, 2, 3, 4, 5}},
		"blocks ignored": {func(asdu.ASDU) []asdu.ASDU { return nil }, serve, []asdu.Type{183, 190, 123}, []metering.Channel{0, 1, 2, 3, 4, 5}},
		"object 11":      {only(serve, 11), refuse(17), []asdu.Type{183, 190, 190, 123, 123, 190}, []metering.Channel{0, 2, 5}},
		"one channel":    {refuse(14), only(serve, 1, 1), []asdu.Type{183, 190, 190, 123, 123, 190, 123, 123}, []metering.Channel{0}},
	} {
		t.Run(name, func(t *testing.T) {
			first := &peer{serve: map[asdu.Type]handler{190: test.blocks, 123: test.totals}}
			second, replaced := &peer{serve: first.serve}, &peer{serve: map[asdu.Type]handler{190: only(serve, 10)}}
			first.run(t, func(t *testing.T, s meterSession) {
				var channels []metering.Channel
				for channel := range wantCurve(t, s, quarters, june, 96).Intervals[0].Values() {
					channels = append(channels, channel)
				}
				if !slices.Equal(channels, test.channels) {
					t.Errorf("got channels %v, want %v", channels, test.channels)
				}
				second.notes, replaced.notes = s.Notes(), s.Notes()
			})
			first.wantAsked(t, test.asked...)
			second.run(t, func(t *testing.T, s meterSession) { wantCurve(t, s, quarters, june, 96) })
			second.wantAsked(t, 183, test.asked[len(test.asked)-1])
			replaced.run(t, func(t *testing.T, s meterSession) { wantCurve(t, s, quarters, june, 96) })
		})
	}
}

func TestEmptyRangeIsNoErrorAndChecksThePeriodsOnce(t *testing.T) {
	for _, cause := range []asdu.Cause{13, 18} {
		p := curves{}.peer()
		p.serve[190], p.serve[123] = refuse(cause), refuse(cause)
		later := &peer{serve: p.serve}
		p.run(t, func(t *testing.T, s meterSession) {
			wantCurve(t, s, quarters, june, 0)
			later.notes = s.Notes()
		})
		later.run(t, func(t *testing.T, s meterSession) { wantCurve(t, s, quarters, june, 0) })
		if len(p.asked(141)) != 1 || len(later.asked(141)) != 0 || len(later.requests) > 11 {
			t.Errorf("cause %d: asked %v, then %v", cause, p.requests, later.requests)
		}
	}
}

func TestMeterThatRefusesAPartlyHeldRangeGivesWhatItHas(t *testing.T) {
	for name, test := range map[string]struct {
		first, last time.Duration
		count       int
	}{
		"not the last minute": {-time.Hour, 24 * time.Hour, 96},
		"not the start":       {10 * time.Hour, 48 * time.Hour, 57},
		"not the end":         {-time.Hour, 7 * time.Hour, 28},
		"from the first end":  {15 * time.Minute, 48 * time.Hour, 96},
	} {
		t.Run(name, func(t *testing.T) {
			holds := func(t time.Time) bool { return t.Sub(june.From) >= test.first && t.Sub(june.From) <= test.last }
			for _, cause := range []asdu.Cause{13, 18} {
				curves{whole: true, holds: holds, empty: cause}.peer().run(t, func(t *testing.T, s meterSession) { wantCurve(t, s, quarters, june, test.count) })
			}
		})
	}
}

func TestMissingIntervalsAreLeftOut(t *testing.T) {
	p := curves{holds: func(end time.Time) bool { return end.Hour() != 9 }}.peer()
	p.run(t, func(t *testing.T, s meterSession) { wantCurve(t, s, quarters, june, 92) })
	p.wantAsked(t, 183, 190)
}

func TestUnusableStampsGoToUnplaced(t *testing.T) {
	curves{edit: func(blocks asdu.Blocks) asdu.Blocks {
		if len(blocks) < 96 {
			return blocks
		}
		blocks[3].End.Invalid = true
		blocks[4].End = asdu.Time{}
		blocks[5].End.Day = 31
		blocks[6].End.Minute++
		return blocks
	}}.peer().run(t, func(t *testing.T, s meterSession) {
		if data := wantCurve(t, s, quarters, june, 92); len(data.Unplaced) != 4 {
			t.Errorf("%d unplaced, want 4", len(data.Unplaced))
		}
	})
}

func TestRepeatedAndUnorderedIntervalsComeOnceInOrder(t *testing.T) {
	curves{edit: func(blocks asdu.Blocks) asdu.Blocks {
		slices.Reverse(blocks)
		return append(blocks, blocks[10:12]...)
	}}.peer().run(t, func(t *testing.T, s meterSession) { wantCurve(t, s, quarters, june, 96) })
}

func TestTwoValuesForOneInstantAreBothSetAside(t *testing.T) {
	curves{edit: func(blocks asdu.Blocks) asdu.Blocks {
		if len(blocks) > 8 {
			blocks[8].End = blocks[7].End
		}
		return blocks
	}}.peer().run(t, func(t *testing.T, s meterSession) {
		data := wantCurve(t, s, quarters, june, 94)
		wantJSON(t, quarters.Period.Missing(june, data.Intervals), `[{"from":"2026-06-01T01:30:00+02:00","to":"2026-06-01T02:00:00+02:00"}]`)
		if len(data.Unplaced) != 2 {
			t.Errorf("unplaced: %v", data.Unplaced)
		}
	})
}

func TestListThatEndsInNothingThereIsAskedForAgain(t *testing.T) {
	cutOnce := func(serve handler) handler {
		asked := false
		return func(r asdu.ASDU) []asdu.ASDU {
			if asked {
				return serve(r)
			}
			asked = true
			return append(serve(r)[:4], r.Echo(asdu.CauseNoData, false))
		}
	}
	p := curves{}.peer()
	p.serve[190], p.serve[102] = cutOnce(p.serve[190]), cutOnce(serveEvents)
	p.run(t, func(t *testing.T, s meterSession) {
		wantCurve(t, s, quarters, june, 96)
		events, err := s.ReadEvents(t.Context(), 52, june)
		wantEvents(t, events, err)
	})
}

func TestDroppedCallGivesNoHalfOfAnInterval(t *testing.T) {
	p := &peer{serve: map[asdu.Type]handler{123: func(r asdu.ASDU) []asdu.ASDU {
		var halves []asdu.ASDU
		for _, block := range (curves{zone: madrid}).blocks(asdu.Range{From: asdu.TimeOf(june.From), To: asdu.TimeOf(june.To)}, 15, 0) {
			halves = append(halves, r.Answer(&asdu.Totals{Totals: block.Totals[:4], End: block.End}), r.Answer(&asdu.Totals{Totals: block.Totals[4:], End: block.End}))
		}
		return listOf(r, halves...)
	}}}
	p.line = func(t turn) []burst {
		if t.answer.Type == asdu.TypeIncrementTotals && t.answer.Body[0] == 5 && len(p.frames) > 20 {
			return []burst{{hangUp: true}}
		}
		return atOnce(t.reply)
	}
	p.run(t, func(t *testing.T, s meterSession) {
		data, err := s.ReadCurve(t.Context(), quarters, june)
		wantError(t, err, metering.CodeNoConnection)
		if _, whole := data.Intervals[len(data.Intervals)-1].Get(metering.ReactiveQ4); !whole {
			t.Errorf("the last interval is %v", data.Intervals[len(data.Intervals)-1])
		}
	})
}

func TestValuesKeepTheirSignQualityAndUsedReserves(t *testing.T) {
	p := &peer{serve: map[asdu.Type]handler{141: curves{}.peer().serve[141], 123: func(r asdu.ASDU) []asdu.ASDU {
		return listOf(r, raw(r, 4, "01 FB FF FF FF 42  02 00 00 00 00 80  07 09 00 00 00 00  08 00 00 00 00 80  00 81 21 06 1A"))
	}}}
	p.run(t, func(t *testing.T, s meterSession) {
		data, err := s.ReadCurve(t.Context(), hours, june)
		wantError(t, err, "")
		wantJSON(t, data.Intervals, `[{"end":"2026-06-01T01:00:00+02:00",
			"values":{"active_import":-5,"active_export":0,"reserve_7":9},
			"measures":{"active_import":-5,"active_export":0,"reserve_7":9},
			"quality":{"active_import":66,"active_export":128,"reserve_7":0}}]`)
	})
}

func TestValuesOfOnePeriodAreNeverGivenAsAnothers(t *testing.T) {
	type periods = map[asdu.Record]metering.Period
	lastQuarter := metering.Range{From: june.To.Add(-15 * time.Minute), To: june.To}
	const fromConfiguration, fromRecorder, never = 0, 1, 2
	for name, test := range map[string]struct {
		periods periods
		tells   int
		period  metering.Period
		r       metering.Range
		count   int
		code    metering.Code
	}{
		"swapped, hours":            {periods{11: 15, 12: 60}, fromConfiguration, 60, june, 24, ""},
		"swapped, quarters":         {periods{11: 15, 12: 60}, fromConfiguration, 15, june, 96, ""},
		"swapped, one quarter":      {periods{11: 15, 12: 60}, fromConfiguration, 15, lastQuarter, 1, ""},
		"curve 2 refused":           {periods{11: 15}, fromConfiguration, 15, june, 96, ""},
		"five minutes":              {periods{11: 60, 12: 5}, fromRecorder, 5, june, 288, ""},
		"not recorded":              {periods{11: 60, 12: 5}, fromConfiguration, 15, june, 0, metering.CodeUnsupported},
		"unknown and untold":        {periods{11: 60, 12: 15}, never, 30, june, 0, metering.CodeUnsupported},
		"finer and untold":          {periods{11: 15}, never, 60, june, 0, metering.CodeBadData},
		"coarser and untold":        {periods{12: 60}, never, 15, june, 0, metering.CodeBadData},
		"one hour as a quarter":     {periods{12: 60}, never, 15, lastQuarter, 0, metering.CodeBadData},
		"two hours as one":          {periods{11: 120}, never, 60, june, 0, metering.CodeBadData},
		"one true quarter":          {periods{12: 15}, never, 15, lastQuarter, 1, ""},
		"hours in the daily record": {periods{21: 60}, fromConfiguration, metering.Daily, june, 0, metering.CodeBadData},
	} {
		t.Run(name, func(t *testing.T) {
			p := curves{periods: test.periods}.peer()
			if test.tells != fromConfiguration {
				delete(p.serve, 141)
			}
			if test.tells == fromRecorder {
				p.serve[156] = answerRaw(1, "C5 3C 05")
			}
			p.run(t, func(t *testing.T, s meterSession) {
				curve := metering.Curve{Period: test.period, Kind: metering.Increment}
				data, err := s.ReadCurve(t.Context(), curve, test.r)
				wantError(t, err, test.code)
				wantRightValues(t, data, curve, test.r)
				if len(data.Intervals) != test.count || err == nil && !slices.Contains(s.CurvePeriods(), test.period) {
					t.Errorf("got %d intervals and periods %v", len(data.Intervals), s.CurvePeriods())
				}
			})
		})
	}
}

func TestHistoryFromBeforeAChangeOfPeriodIsBadData(t *testing.T) {
	p := curves{periods: map[asdu.Record]metering.Period{12: 60}}.peer()
	p.serve[141] = curves{}.peer().serve[141]
	p.run(t, func(t *testing.T, s meterSession) {
		_, err := s.ReadCurve(t.Context(), quarters, june)
		wantError(t, err, metering.CodeBadData, "do not show a period of 15 minutes")
	})
}

func TestDroppedCallGivesOnlyDataOfAProvenPeriod(t *testing.T) {
	for period, count := range map[metering.Period]int{15: 17, 60: 0, 5: 0} {
		p := curves{periods: map[asdu.Record]metering.Period{12: period}}.peer()
		p.intercept = func(ft12.Frame) ([]burst, bool) { return []burst{{hangUp: true}}, len(p.frames) == 10 }
		p.run(t, func(t *testing.T, s meterSession) {
			data, err := s.ReadCurve(t.Context(), quarters, june)
			wantError(t, err, metering.CodeNoConnection, "hung up")
			wantRightValues(t, data, quarters, june)
			if len(data.Intervals) != count {
				t.Errorf("a curve of %d minutes gave %d quarters, want %d", period, len(data.Intervals), count)
			}
		})
	}
}

func TestGapThatTheLinkMayHaveCausedIsAskedForAgain(t *testing.T) {
	p := curves{}.peer()
	p.line = func(t turn) []burst {
		if len(p.frames) == 9 {
			return atOnce(fixed(ft12.NoData))
		}
		return atOnce(t.reply)
	}
	p.run(t, func(t *testing.T, s meterSession) { wantCurve(t, s, quarters, june, 96) })
	p.wantAsked(t, 183, 190, 190)
}

func TestIntervalsInFollowsTheLinesSpeed(t *testing.T) {
	for _, baud := range []time.Duration{300, 1200, 9600} {
		p := curves{}.peer()
		p.line = func(t turn) []burst {
			return append([]burst{{after: 300 * time.Millisecond}}, atBaud(baud, t.reply)...)
		}
		p.run(t, func(t *testing.T, s meterSession) {
			count, began := s.IntervalsIn(40*time.Second, quarters), time.Now()
			wantCurve(t, s, quarters, metering.Range{From: june.From, To: quarters.Period.Add(june.From, count)}, count)
			if took := time.Since(began); took < 30*time.Second || took > 50*time.Second {
				t.Errorf("at %d baud, %d intervals took %s, want about 40s", baud, count, took)
			}
		})
	}
}

func TestListThatIsCutGivesEveryIntervalInEitherOrder(t *testing.T) {
	for _, newestFirst := range []bool{false, true} {
		for _, most := range []int{1, 10, 14} {
			p := curves{edit: func(blocks asdu.Blocks) asdu.Blocks {
				if newestFirst {
					slices.Reverse(blocks)
				}
				return blocks[:min(most, len(blocks))]
			}}.peer()
			serve := p.serve[190]
			p.serve[190] = func(r asdu.ASDU) []asdu.ASDU {
				answers := serve(r)
				return append(answers[:len(answers)-1], r.Echo(asdu.CauseNoData, false))
			}
			p.run(t, func(t *testing.T, s meterSession) { wantCurve(t, s, quarters, june, 96) })
		}
	}
}

func TestWayThatOnceGaveDataIsNotBelievedAloneAboutAnEmptyDay(t *testing.T) {
	p := curves{}.peer()
	p.serve[190], p.notes = refuse(asdu.CauseNoData), []byte(`{"periods": [60, 15], "curves": {"curve_15_increment": {"way": "block_10", "worked": true}}}`)
	p.run(t, func(t *testing.T, s meterSession) { wantCurve(t, s, quarters, june, 96) })
}

func TestStampThatComesTwiceInARowCastsDoubt(t *testing.T) {
	for name, test := range map[string]struct {
		first, second int32
		doubted       string
	}{
		"a copy":                {60, 60, ""},
		"two halves":            {30, 30, "10h"},
		"the start of the next": {60, 1, "11h"},
	} {
		t.Run(name, func(t *testing.T) {
			curves{edit: func(blocks asdu.Blocks) asdu.Blocks {
				for i := range blocks {
					blocks[i].Totals[0].Value, blocks[i].Totals[1].Value = 60, 0
				}
				blocks = slices.Insert(blocks, 10, blocks[10])
				blocks[10].Totals[0].Value, blocks[11].Totals[0].Value = test.first, test.second
				return blocks
			}}.peer().run(t, func(t *testing.T, s meterSession) {
				data, err := s.ReadCurve(t.Context(), hours, june)
				wantError(t, err, "")
				if test.doubted == "" && len(data.Doubts) > 0 || test.doubted != "" && !data.Doubts.Has(metering.DoubtIrregular, juneAt(test.doubted)) {
					t.Errorf("doubts %v, want one on the hour that ends at %q", data.Doubts, test.doubted)
				}
			})
		})
	}
}
