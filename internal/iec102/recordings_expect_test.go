package iec102_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
	"headend/internal/iec102/reading"
)

// facts are a frame's fields under the recordings' names, with dots between levels.
// A key that describe does not give reads as empty, and so fails its comparison.
type facts map[string]string

func flatten(t *testing.T, expect json.RawMessage) facts {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(expect))
	decoder.UseNumber()
	var tree any
	if err := decoder.Decode(&tree); err != nil {
		t.Fatal(err)
	}
	f := facts{}
	f.walk("", tree)
	return f
}

func (f facts) walk(path string, node any) {
	switch node := node.(type) {
	case map[string]any:
		for key, child := range node {
			f.walk(strings.TrimPrefix(path+"."+key, "."), child)
		}
	case []any:
		f.put("", path+".count", len(node))
		for i, child := range node {
			f.walk(fmt.Sprintf("%s.%d", path, i), child)
		}
	default:
		f.put("", path, node)
	}
}

// put takes pairs of a name and a value.
func (f facts) put(prefix string, pairs ...any) {
	for i := 0; i < len(pairs); i += 2 {
		f[fmt.Sprint(prefix, pairs[i])] = fmt.Sprint(pairs[i+1])
	}
}

func each[T any](f facts, name string, items []T, put func(prefix string, item T)) {
	f.put(name, ".count", len(items))
	for i, item := range items {
		put(fmt.Sprintf("%s.%d", name, i), item)
	}
}

func numbers[T any](f facts, name string, items []T) {
	each(f, name, items, func(prefix string, item T) { f.put(prefix, "", item) })
}

func (f facts) time(name string, tag asdu.Time) {
	const layout = "2006-01-02T15:04:05.999-07:00"
	wall, ok := tag.Wall(madrid)
	trusted, _ := tag.Instant(madrid)
	_, offset := trusted.Zone()
	if trusted.IsDST() != tag.Summer {
		offset = map[bool]int{false: 3600, true: 7200}[tag.Summer]
	}
	f.put(name, "", wall.Format(layout), "_su", tag.Summer, "_weekday", tag.Weekday, "_invalid", tag.Invalid,
		"_if_su_trusted", trusted.In(time.FixedZone("", offset)).Format(layout), "_not_a_date", !ok,
		"_weekday_wrong", tag.Weekday != asdu.TimeOf(wall).Weekday, "_month_high_nibble", tag.Wildcards, "_reserved_bits", tag.Reserved)
	if !ok {
		f.put(name, "", nil)
	}
}

func (f facts) span(r asdu.Range) {
	f.time("from", r.From)
	f.time("to", r.To)
}

func (f facts) totals(prefix string, totals []asdu.Total, end asdu.Time) {
	each(f, prefix+"totals", totals, func(p string, total asdu.Total) {
		f.put(p, ".address", total.Channel, ".value", total.Value, ".quality", total.Quality)
	})
	f.time(prefix+"time", end)
}

func (f facts) identity(id asdu.Identity) {
	f.put("", "standard_month", id.Edition.Month, "standard_year_digit", id.Edition.Year, "manufacturer", id.Manufacturer, "serial", reading.Identity(id).Serial)
}

func describe(frame ft12.Frame, message asdu.ASDU, body asdu.Body) facts {
	f, bits := facts{}, uint8(frame.Control)
	f.put("", "function", frame.Control.Code(), "fcb", bits>>5&1, "fcv", bits>>4&1, "acd", bits>>5&1, "dfc", bits>>4&1, "object_count", message.Count)
	switch body := body.(type) {
	case *asdu.Login:
		f.put("", "key", uint32(body.Key))
	case *asdu.Objects:
		numbers(f, "objects", *body)
	case *asdu.Range:
		f.span(*body)
	case *asdu.TotalsRange:
		f.put("", "first_address", body.First, "last_address", body.Last)
		f.span(body.Range)
	case *asdu.Totals:
		f.totals("", body.Totals, body.End)
	case *asdu.Blocks:
		each(f, "blocks", *body, func(p string, block asdu.Block) {
			f.put(p, ".block_address", block.Object)
			f.totals(p+".", block.Totals[:], block.End)
		})
	case *asdu.Clock:
		f.time("time", body.Time)
	case *asdu.Identity:
		f.identity(*body)
	case *asdu.Events:
		each(f, "events", *body, func(p string, event asdu.Event) {
			f.put(p, ".spa", event.SPA, ".spq", event.SPQ, ".spi", event.SPI)
			f.time(p+".time", event.Time)
		})
	case *asdu.Billing:
		each(f, "tariffs", *body, f.billing)
	case *asdu.Instant:
		f.instant(*body)
	case *asdu.Configuration:
		f.configuration(*body)
		f.put("", "reserved_zero_bytes", bytes.Count(message.Body[62:], []byte{0}))
	case *asdu.Tariff:
		f.put("", "object", asdu.Present(body)[0])
		f.seasons(*body.Seasons)
	}
	return f
}

func (f facts) billing(p string, r asdu.BillingRecord) {
	f.put(p, ".address", r.Object)
	for name, e := range map[string]asdu.BillingEnergy{".active": r.Active, ".reactive_inductive": r.Inductive, ".reactive_capacitive": r.Capacitive} {
		f.put(p+name, "_absolute", e.Absolute, "_incremental", e.Increment, "_quality", e.Quality)
	}
	for name, v := range map[string]asdu.BillingValue{".reserve_7": r.Reserve7, ".reserve_8": r.Reserve8, ".max_power": r.MaxDemand, ".excess": r.Excess} {
		f.put(p+name, "", v.Value, "_quality", v.Quality)
	}
	f.time(p+".max_power_time", r.MaxDemandTime)
	f.time(p+".start", r.Start)
	f.time(p+".end", r.End)
}

func (f facts) instant(group asdu.Instant) {
	if group.Energy != nil {
		e := reading.Instant(group, madrid).Energy
		f.put("energy.", "active_import", e.ActiveImport.Value, "active_export", e.ActiveExport.Value,
			"q1", e.ReactiveQ1.Value, "q2", e.ReactiveQ2.Value, "q3", e.ReactiveQ3.Value, "q4", e.ReactiveQ4.Value)
		each(f, "energy.invalid", group.Energy.Registers[:], func(p string, r asdu.Register) { f.put(p, "", r.Invalid) })
		f.time("energy.time", group.Energy.Time)
	}
	if power := group.Power; power != nil {
		for name, p := range map[string]asdu.Power{"total": power.Total, "phase_1": power.Phases[0], "phase_2": power.Phases[1], "phase_3": power.Phases[2]} {
			f.put("power."+name, ".active_kw", p.ActiveKW, ".reactive_kvar", p.ReactiveKvar, ".power_factor_milli", p.PowerFactorMilli,
				".active_exported", p.ActiveExported, ".reactive_q3_q4", p.ReactiveQ3Q4, ".invalid", p.Invalid)
		}
		f.time("power.time", power.Time)
	}
	if group.VoltageCurrent != nil {
		for i, phase := range group.VoltageCurrent.Phases {
			f.put(fmt.Sprint("voltage_current.phase_", i+1), ".deciamps", phase.Deciamps, ".decivolts", phase.Decivolts, ".invalid", phase.Invalid)
		}
		f.time("voltage_current.time", group.VoltageCurrent.Time)
	}
}

func (f facts) configuration(c asdu.Configuration) {
	device := reading.Device(c)
	f.identity(c.Identity)
	f.time("protocol_version", c.ProtocolVersion)
	f.put("", "model", device.Model, "firmware", device.Firmware, "battery_percent", device.BatteryPercent,
		"port_1_baud", device.Port1.Baud, "port_1_format", device.Port1.Format, "port_1_start_mode", *device.Port1.StartMode,
		"port_1_start_string", strings.TrimRight(string(c.Ports.StartString[:]), "\x00"),
		"port_2_baud", device.Port2.Baud, "port_2_format", device.Port2.Format,
		"optical_baud", device.OpticalPort.Baud, "optical_format", device.OpticalPort.Format,
		"primary_decivolts", c.Ratios.PrimaryDecivolts, "secondary_decivolts", c.Ratios.SecondaryDecivolts,
		"primary_deciamps", c.Ratios.PrimaryDeciamps, "secondary_deciamps", c.Ratios.SecondaryDeciamps)
	numbers(f, "integration_minutes", device.CurvePeriods)
	numbers(f, "contract_states", c.Contracts[:])
	var active []int
	for i, state := range device.Contracts {
		if state == "active" {
			active = append(active, i+1)
		}
	}
	numbers(f, "active_contracts", active)
}

func (f facts) seasons(table asdu.Seasons) {
	f.put("", "energy_direction", table.Direction, "season_mode", table.Mode)
	each(f, "seasons", table.Seasons, func(p string, season asdu.Season) {
		f.put(p, ".working_day_type", season.WorkingDayType, ".holiday_day_type", season.HolidayDayType)
		f.time(p+".start", season.Start)
	})
	each(f, "day_types", table.DayTypes, func(p string, hours asdu.DayType) { numbers(f, p, hours[:]) })
	f.time("activation", table.Activation)
}
