package settings

import (
	"fmt"
	"strconv"
	"strings"

	"headend/internal/metering"
)

// item is the smallest setting that can be written by itself. Two values are the same to a meter exactly when their
// texts are equal.
type item struct {
	name, text string
	copyTo     func(*metering.SettingValues)
}

// The names of the settings that other code refers to.
const (
	LinkAddress  = "link_address"
	PointAddress = "point_address"
	ReadKey      = "read_key"
	WriteKey     = "write_key"
	Battery      = "battery_percent"

	fullBattery = "100"
)

type (
	values   = metering.SettingValues
	contract = metering.ContractSettings
	itemList []item
)

// add adds an item, unless its text is empty, which means that the value was not given.
func (l *itemList) add(name, text string, copyTo func(*values)) {
	if text != "" {
		*l = append(*l, item{name, text, copyTo})
	}
}

func items(v values) []item {
	var l itemList
	l.add(LinkAddress, scalarText(v.LinkAddress), func(to *values) { to.LinkAddress = v.LinkAddress })
	l.add(PointAddress, scalarText(v.PointAddress), func(to *values) { to.PointAddress = v.PointAddress })
	battery := scalarText(v.BatteryPercent)
	if v.ResetBattery {
		battery = fullBattery
	}
	l.add(Battery, battery, func(to *values) { to.ResetBattery = v.ResetBattery })
	l.add("automatic_clock_change", scalarText(v.AutomaticClockChange), func(to *values) {
		to.AutomaticClockChange = v.AutomaticClockChange
	})
	l.add("min_minutes_between_closes", scalarText(v.MinMinutesBetweenCloses), func(to *values) {
		to.MinMinutesBetweenCloses = v.MinMinutesBetweenCloses
	})
	l.add("curve_periods", joined(v.CurvePeriods, periodText), func(to *values) { to.CurvePeriods = v.CurvePeriods })
	l.add("ratios", optionalText(v.Ratios, ratiosText), func(to *values) { to.Ratios = v.Ratios })
	l.add("clock_source", v.ClockSource, func(to *values) { to.ClockSource = v.ClockSource })
	l.add("program_label", optionalText(v.ProgramLabel, strconv.Quote), func(to *values) { to.ProgramLabel = v.ProgramLabel })
	l.add("push_button_close", scalarText(v.PushButtonClose), func(to *values) { to.PushButtonClose = v.PushButtonClose })
	for _, output := range v.Outputs {
		l.add(fmt.Sprintf("output_%d", output.Pin), outputText(output), func(to *values) {
			to.Outputs = append(to.Outputs, output)
		})
	}
	for _, c := range v.Contracts {
		l.addContract(c)
	}
	l.add("port_1", optionalText(v.Port1, portText), func(to *values) {
		to.Port1 = &metering.Port{Baud: v.Port1.Baud, Format: v.Port1.Format}
	})
	if v.Port1 != nil && v.Port1.StartMode != nil {
		start := fmt.Sprintf("mode %d, %q", *v.Port1.StartMode, strings.TrimRight(v.Port1.StartString, " "))
		l.add("port_1.start", start, func(to *values) { to.Port1 = v.Port1 })
	}
	l.add("port_2", optionalText(v.Port2, portText), func(to *values) { to.Port2 = v.Port2 })
	l.add("optical_port", optionalText(v.OpticalPort, portText), func(to *values) { to.OpticalPort = v.OpticalPort })
	l.add("clock_changes", optionalText(v.ClockChanges, clockChangesText), func(to *values) { to.ClockChanges = v.ClockChanges })
	return l
}

func (l *itemList) addContract(c contract) {
	add := func(part, text string, copyTo func(*contract)) {
		l.add(contractName(c)+part, text, func(to *values) {
			if _, found := findContract(to.Contracts, c); !found {
				to.Contracts = append(to.Contracts, contract{Contract: c.Contract, Latent: c.Latent})
			}
			// A contract's items come together.
			copyTo(&to.Contracts[len(to.Contracts)-1])
		})
	}
	if inUse(c) {
		add("", "in use", func(*contract) {})
	} else if c.Erase || c.InUse != nil {
		add("", "erased", func(to *contract) { to.Erase = true })
	}
	add(".seasons", optionalText(c.Seasons, seasonsText), func(to *contract) { to.Seasons = c.Seasons })
	add(".special_days", optionalText(c.SpecialDays, specialDaysText), func(to *contract) { to.SpecialDays = c.SpecialDays })
	add(".closing_day", c.ClosingDay, func(to *contract) { to.ClosingDay = c.ClosingDay })
	add(".activation", timeText(c.Activation), func(to *contract) { to.Activation = c.Activation })
	add(".holidays", holidaysText(c.Holidays), func(to *contract) { to.Holidays = c.Holidays })
	add(".powers", optionalText(c.Powers, powersText), func(to *contract) { to.Powers = c.Powers })
}

func contractName(c contract) string {
	if c.Latent {
		return fmt.Sprintf("contract_%d_latent", c.Contract)
	}
	return fmt.Sprintf("contract_%d", c.Contract)
}
