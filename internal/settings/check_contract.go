package settings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"headend/internal/metering"
	"headend/internal/tariff"
)

const (
	// mostHolidays is how many holidays fit in one message to a meter.
	mostHolidays   = 49
	lastClosingDay = 28
)

func checkContracts(contracts []metering.ContractSettings, zone *time.Location, asOf time.Time) error {
	for i, c := range contracts {
		err := cmp.Or(checkPurpose(c), checkActivation(c, zone, asOf), checkTables(c))
		if _, twice := findContract(contracts[:i], c); twice {
			err = metering.Invalid("contract", "%s is given twice", contractTitle(c))
		}
		if err != nil {
			return metering.UnderField(fmt.Sprintf("contracts.%d", i), err)
		}
	}
	return nil
}

func checkPurpose(c metering.ContractSettings) error {
	sets := c.Seasons != nil || c.SpecialDays != nil || c.ClosingDay != "" || !c.Activation.IsZero() ||
		c.Holidays != nil || c.Powers != nil
	switch {
	case c.Contract < 1 || c.Contract > metering.Contracts:
		return metering.Invalid("contract", "use 1, 2 or 3")
	case c.Direction != "" && c.Template == "":
		return metering.Invalid("direction", "this goes with a template; seasons have a direction of their own")
	case c.Erase && sets:
		return metering.Invalid("erase", "a contract that is erased takes no other setting")
	case !c.Erase && !sets:
		return metering.Errorf(metering.CodeInvalid, "give a template, a table, a closing day or erase")
	}
	return nil
}

func checkActivation(c metering.ContractSettings, zone *time.Location, asOf time.Time) error {
	switch {
	case c.Erase || !c.Latent && c.Activation.IsZero():
		return nil
	case !c.Latent:
		return metering.Invalid("activation", "an active contract changes at once; set latent to change it on a date")
	case c.Activation.IsZero():
		return metering.Invalid("activation", "a latent contract needs the time at which it takes over")
	case !c.Activation.After(asOf):
		return metering.Invalid("activation",
			"that time has passed, so the meter would switch at once; give a later one, or program the active contract")
	}
	return checkHour("activation", c.Activation.In(zone))
}

func checkTables(c metering.ContractSettings) error {
	day, _ := strconv.Atoi(c.ClosingDay)
	if !slices.Contains([]string{"", "last", "none"}, c.ClosingDay) &&
		(day < 1 || day > lastClosingDay || c.ClosingDay != strconv.Itoa(day)) {
		return metering.Invalid("closing_day", `use "1" to "%d", "last" or "none"`, lastClosingDay)
	}
	if len(c.Holidays) > mostHolidays {
		return metering.Invalid("holidays", "there are %d, and a message holds %d", len(c.Holidays), mostHolidays)
	}
	for i, date := range c.Holidays {
		if err := tariff.CheckDate(date); err != nil {
			return metering.UnderField(fmt.Sprintf("holidays.%d", i), err)
		}
	}
	return cmp.Or(tariff.CheckCalendar(metering.Calendar{Seasons: c.Seasons, SpecialDays: c.SpecialDays}), checkPowers(c.Powers))
}

func checkPowers(powers *metering.ContractedPowers) error {
	if powers == nil {
		return nil
	}
	var seen [tariff.MaxPeriod + 1]bool
	for i, power := range powers.Periods {
		field := fmt.Sprintf("powers.periods.%d.", i)
		if power.TariffPeriod < 1 || power.TariffPeriod > tariff.MaxPeriod || seen[power.TariffPeriod] {
			return metering.Invalid(field+"tariff_period", "give 1 to %d, each once", tariff.MaxPeriod)
		}
		if seen[power.TariffPeriod] = true; power.Raw < 0 || power.Raw > math.MaxUint32 {
			return metering.Invalid(field+"raw", "give 0 to %d", int64(math.MaxUint32))
		}
	}
	return nil
}
