package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
)

type simMeterFlags struct {
	Meters      int           `default:"1" placeholder:"N" help:"How many link addresses have a meter (default: ${default})."`
	FirstLink   uint16        `default:"1" help:"The first link address."`
	Points      uint16        `default:"1" help:"Measuring points at each link address."`
	FirstSerial uint32        `default:"10000001" help:"The first serial number. Serial numbers seed the data."`
	ReadKey     uint32        `default:"1" help:"The read key."`
	WriteKey    uint32        `default:"2" help:"The write key."`
	Profile     string        `default:"mixed" enum:"mixed,shop,factory,pv,steady" help:"The kind of site: shop, factory, pv, mixed for those in turn, or steady for a constant 60 kW."`
	TimeZone    string        `default:"Europe/Madrid" help:"The meters' zone."`
	Periods     []int         `default:"60,15" help:"The minutes of curves 1 to 3: 5, 15, 30, 60, or 0 for none."`
	DepthDays   uint16        `placeholder:"N" help:"How many days of curves a meter keeps; by default, all."`
	Hole        []string      `placeholder:"FROM/TO" help:"Lose the intervals between two dates or RFC 3339 times."`
	ExtraRecord []string      `placeholder:"TIME" help:"Close an extra record in every load curve at this RFC 3339 time, a whole minute."`
	OtherPeriod []string      `placeholder:"USUAL:OTHER@FROM/TO" help:"Between two dates or RFC 3339 times, the curve of USUAL minutes closed its records every OTHER minutes."`
	ClockOffset time.Duration `help:"How far ahead the clocks are; write --clock-offset=-90s for behind."`
	ClockDrift  time.Duration `help:"How much the clocks gain in a day."`
	Silent      []uint16      `placeholder:"LINK" help:"Link addresses that never answer."`

	SpecialWriteMode bool `help:"Let curve periods and ratios be programmed."`
}

// mostSimulated bounds memory; more meters than this need more lines.
const mostSimulated = 1 << 20

func (f simMeterFlags) build(quirks sim.Quirks) ([]sim.Meter, error) {
	if most := math.MaxUint16 + 1 - int(f.FirstLink); f.Meters < 1 || f.Meters > most {
		return nil, fmt.Errorf("--meters is %d; give 1 to %d, as link addresses end at 65535", f.Meters, most)
	}
	if most := mostSimulated / f.Meters; f.Points < 1 || int(f.Points) > most {
		return nil, fmt.Errorf("--points is %d; give 1 to %d", f.Points, min(most, math.MaxUint16))
	}
	silent := map[uint16]bool{}
	for _, link := range f.Silent {
		if link < f.FirstLink || int(link-f.FirstLink) >= f.Meters {
			return nil, fmt.Errorf("--silent: no meter has link address %d", link)
		}
		silent[link] = true
	}
	meter, err := f.template()
	if err != nil {
		return nil, err
	}
	meter.Quirks = quirks
	meters := make([]sim.Meter, 0, f.Meters*int(f.Points))
	for i := range f.Meters {
		meter.Link, meter.Serial = f.FirstLink+uint16(i), f.FirstSerial+uint32(i)
		meter.Silent = silent[meter.Link]
		if f.Profile == "mixed" {
			meter.Profile = sim.NewMeter(meter.Link).Profile
		}
		for point := range f.Points {
			meter.Point = point + 1
			meters = append(meters, meter)
		}
	}
	return meters, nil
}

// template gives what the meters have in common.
func (f simMeterFlags) template() (sim.Meter, error) {
	meter := sim.Meter{
		ReadKey: metering.Key(f.ReadKey), WriteKey: metering.Key(f.WriteKey), Profile: sim.Profile(f.Profile),
		ClockOffset: f.ClockOffset, ClockDrift: f.ClockDrift, Depth: time.Duration(f.DepthDays) * 24 * time.Hour,
		SpecialWriteMode: f.SpecialWriteMode,
	}
	var err error
	if meter.Zone, err = metering.LoadZone(f.TimeZone); err != nil {
		return meter, fmt.Errorf("--time-zone: %w", err)
	}
	if len(f.Periods) > len(meter.Periods) {
		return meter, fmt.Errorf("--periods has %d; a meter has at most %d curves", len(f.Periods), len(meter.Periods))
	}
	for i, minutes := range f.Periods {
		meter.Periods[i] = metering.Period(minutes)
	}
	for _, text := range f.Hole {
		hole, err := parseSimRange(text, meter.Zone)
		if err != nil {
			return meter, fmt.Errorf("--hole: %w", err)
		}
		meter.Holes = meter.Holes.Add(hole)
	}
	for _, text := range f.ExtraRecord {
		at, err := metering.Moment(text).In(meter.Zone)
		if err != nil {
			return meter, fmt.Errorf("--extra-record: %w", err)
		}
		meter.ExtraRecords = append(meter.ExtraRecords, at)
	}
	for _, text := range f.OtherPeriod {
		other, err := parseOtherPeriod(text, meter.Zone)
		if err != nil {
			return meter, fmt.Errorf("--other-period: %w", err)
		}
		meter.OtherPeriods = append(meter.OtherPeriods, other)
	}
	return meter, nil
}

func parseSimRange(text string, zone *time.Location) (metering.Range, error) {
	from, to, _ := strings.Cut(text, "/")
	if from == "" || to == "" {
		return metering.Range{}, fmt.Errorf("%q is not FROM/TO, such as 2026-06-01/2026-06-02", text)
	}
	return metering.Span{From: metering.Moment(from), To: metering.Moment(to)}.In(zone, metering.Range{})
}

func parseOtherPeriod(text string, zone *time.Location) (sim.OtherPeriod, error) {
	periods, span, hasSpan := strings.Cut(text, "@")
	usualText, otherText, _ := strings.Cut(periods, ":")
	usual, usualErr := strconv.Atoi(usualText)
	other, otherErr := strconv.Atoi(otherText)
	if !hasSpan || usualErr != nil || otherErr != nil {
		return sim.OtherPeriod{}, fmt.Errorf("%q is not USUAL:OTHER@FROM/TO, such as 15:60@2026-06-01/2026-06-02", text)
	}
	r, err := parseSimRange(span, zone)
	return sim.OtherPeriod{Range: r, Curve: metering.Period(usual), Period: metering.Period(other)}, err
}
