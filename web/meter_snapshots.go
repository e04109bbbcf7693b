package web

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"headend/internal/metering"
)

// snapshotPage is the last reading of one kind. ReadAt is zero if there is none.
type snapshotPage[T any] struct {
	meterHead
	ReadAt  time.Time
	Reading T
}

func lastSnapshotOf[T any](req *pageRequest, head meterHead, kind metering.SnapshotKind) (snapshotPage[T], error) {
	data := snapshotPage[T]{meterHead: head}
	snapshot, err := req.caller.LatestSnapshot(req.ctx, head.Meter.ID, kind)
	if metering.CodeOf(err) == metering.CodeNotFound {
		return data, nil
	} else if err != nil {
		return data, err
	}
	data.ReadAt = snapshot.ReadAt
	err = json.Unmarshal(snapshot.Data, &data.Reading)
	return data, err
}

type instantPage struct {
	snapshotPage[metering.Instant]
	PhaseNames [3]string
}

func showMeterInstant(req *pageRequest, head meterHead) error {
	data, err := lastSnapshotOf[metering.Instant](req, head, metering.SnapshotInstant)
	if err != nil {
		return err
	}
	return req.render("meter_instant", instantPage{data, [3]string{"L1", "L2", "L3"}})
}

type configurationPage struct {
	snapshotPage[metering.Configuration]
	Facts []option
}

func showMeterConfiguration(req *pageRequest, head meterHead) error {
	data, err := lastSnapshotOf[metering.Configuration](req, head, metering.SnapshotConfiguration)
	if err != nil {
		return err
	}
	sheet, c := factSheet{locale: req.locale}, data.Reading
	if c.Device != nil {
		sheet.device(*c.Device)
	}
	if c.Recorder != nil {
		sheet.recorder(*c.Recorder)
	}
	if c.ClockChanges != nil {
		sheet.add(sheet.T("Change to summer time"), sheet.Time(c.ClockChanges.ToSummer, head.Meter.TimeZone))
		sheet.add(sheet.T("Change to winter time"), sheet.Time(c.ClockChanges.ToWinter, head.Meter.TimeZone))
	}
	for _, output := range c.Outputs {
		sheet.add(sheet.T("Output %d", output.Pin), sheet.Word("output_"+output.Function))
	}
	return req.render("meter_configuration", configurationPage{data, sheet.facts})
}

// factSheet lists a configuration as labels and values. If a label is added twice, the first value is kept.
type factSheet struct {
	*locale
	facts []option
}

func (s *factSheet) add(label, value string) {
	if value != "" && !slices.ContainsFunc(s.facts, func(fact option) bool { return fact.Label == label }) {
		s.facts = append(s.facts, option{value, label})
	}
}

func (s *factSheet) flag(label string, value *bool) {
	if value != nil {
		s.add(label, map[bool]string{true: s.T("Yes"), false: s.T("No")}[*value])
	}
}

func (s *factSheet) device(d metering.Device) {
	s.add(s.T("Model"), d.Model)
	s.add(s.T("Firmware"), d.Firmware)
	s.add(s.T("Manufacturer's code"), fmt.Sprint(d.Manufacturer))
	s.add(s.T("Protocol version"), s.Date(d.ProtocolVersion))
	s.recorder(metering.Recorder{BatteryPercent: &d.BatteryPercent, Ratios: &d.Ratios, CurvePeriods: d.CurvePeriods})
	for i, port := range []metering.Port{d.Port1, d.Port2, d.OpticalPort} {
		if port.Baud != 0 {
			s.add([]string{s.T("Port %d", 1), s.T("Port %d", 2), s.T("Optical port")}[i], fmt.Sprint(port.Baud, " ", port.Format))
		}
	}
	states := map[string]string{"absent": absent, "inactive": s.T("Not in use"), "active": s.T("In use"), "unknown": "?"}
	for i, state := range d.Contracts {
		s.add(s.Contract(i+1, false), states[state])
	}
}

func (s *factSheet) recorder(r metering.Recorder) {
	if r.BatteryPercent != nil {
		s.add(s.T("Battery"), fmt.Sprint(*r.BatteryPercent, " %"))
	}
	if r.Ratios != nil {
		s.add(s.T("Voltage ratio"), s.Decimals(r.Ratios.PrimaryVolts, 3)+" / "+s.Decimals(r.Ratios.SecondaryVolts, 3)+" V")
		s.add(s.T("Current ratio"), s.Decimals(r.Ratios.PrimaryAmperes, 3)+" / "+s.Decimals(r.Ratios.SecondaryAmperes, 3)+" A")
	}
	for i, period := range r.CurvePeriods {
		if period != 0 {
			s.add(s.T("Curve %d", i+1), fmt.Sprint(period, " min"))
		}
	}
	s.flag(s.T("Changes its clock by itself"), r.AutomaticClockChange)
	s.flag(s.T("Closes by push button"), r.PushButtonClose)
	s.flag(s.T("Critical alarm"), r.CriticalAlarm)
	s.flag(s.T("Other alarm"), r.NonCriticalAlarm)
	if r.PhaseFailure != nil {
		for i, failed := range r.PhaseFailure {
			s.flag(s.T("Failure of phase %d", i+1), &failed)
		}
	}
	if r.MinMinutesBetweenCloses != nil {
		s.add(s.T("Least time between closures"), fmt.Sprint(*r.MinMinutesBetweenCloses, " min"))
	}
	s.add(s.T("Clock source"), map[string]string{"mains": s.T("Mains"), "quartz": s.T("Quartz")}[r.ClockSource])
	if r.ProgramLabel != nil {
		s.add(s.T("Program label"), strings.TrimSpace(*r.ProgramLabel))
	}
}
