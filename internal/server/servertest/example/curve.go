package example

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"time"

	"headend/internal/metering"
)

const (
	quarter metering.Period = 15
	// powerDown is the bit of the status word that says the supply was lost.
	powerDown = 0x80
)

// columns are the values of a line, in order. The scale turns the meter's whole numbers into the channel's unit.
var columns = []struct {
	channel metering.Channel
	scale   int8
}{
	{metering.ActiveImport, -3}, {metering.ActiveExport, -3},
	{metering.ReactiveQ1, -3}, {metering.ReactiveQ2, -3}, {metering.ReactiveQ3, -3}, {metering.ReactiveQ4, -3},
	{metering.ApparentImport, -3},
	{metering.Voltage.OfPhase(1), -1}, {metering.Current.OfPhase(1), -2}, {metering.PowerFactor, -3}, {metering.Frequency, -2},
	{metering.OBISChannel([6]byte{1, 0, 1, 7, 0, 255}, metering.KW), -3},
}

func (*session) CurvePeriods() []metering.Period { return []metering.Period{quarter} }

func (*session) IntervalsIn(time.Duration, metering.Curve) int { return 100 }

// ReadCurve also asks for the readings before the range, since each period's energy is a rise of the registers.
func (s *session) ReadCurve(ctx context.Context, curve metering.Curve, r metering.Range) (metering.CurveData, error) {
	if curve.Period != quarter {
		return metering.CurveData{}, metering.Errorf(metering.CodeUnsupported, "%s records only quarter-hours", s.meter)
	}
	registers, err := s.readRegisters(ctx, metering.RegisterRange(quarter, r))
	if curve.Kind == metering.Absolute {
		return metering.CurveData{Intervals: metering.EndingIn(registers, r)}, err
	}
	increments := metering.Differences(quarter, registers)
	return metering.CurveData{Intervals: metering.EndingIn(increments, r), Registers: metering.EndingIn(registers, r)}, err
}

func (s *session) readRegisters(ctx context.Context, r metering.Range) (registers []metering.Interval, err error) {
	for request := fmt.Sprintf("CURVE %d %d", r.From.Unix(), r.To.Unix()); ; request = "" {
		line, err := s.ask(ctx, request)
		if err != nil || line == "END" {
			return registers, err
		}
		reading, ok := s.parseReading(line)
		if !ok || !r.Contains(reading.End) {
			return registers, metering.Errorf(metering.CodeBadData, "%s sent a line that is not a reading", s.meter)
		}
		registers, r.From = append(registers, reading), reading.End
	}
}

func (s *session) parseReading(line string) (reading metering.Interval, ok bool) {
	var numbers []int64
	for word := range strings.FieldsSeq(line) {
		number, err := strconv.ParseInt(word, 10, 64)
		if err != nil {
			return reading, false
		}
		numbers = append(numbers, number)
	}
	if len(numbers) != 2+len(columns) {
		return reading, false
	}
	reading = metering.Interval{End: time.Unix(numbers[0], 0).In(s.zone), Status: uint32(numbers[1])}
	var quality metering.Quality
	if reading.Status&powerDown != 0 {
		quality = metering.QualityIncomplete
	}
	for i, column := range columns {
		reading.Set(column.channel, metering.Value{Amount: metering.Decimal{Digits: numbers[2+i], Scale: column.scale}, Quality: quality})
	}
	return reading, true
}
