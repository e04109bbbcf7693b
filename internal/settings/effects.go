package settings

import (
	"fmt"
	"slices"
	"time"

	"headend/internal/metering"
	"headend/internal/tariff"
)

var effects = map[string]string{
	LinkAddress:     "this moves every measuring point of the recorder to the new link address; their records follow, and other masters must be told",
	PointAddress:    "the meter's record follows the new point address; other masters must be told",
	ReadKey:         "the meter's record takes the new read key; other masters must be told",
	WriteKey:        "the meter's record takes the new write key; other masters must be told",
	Battery:         "the meter will count its battery as new, which cannot be reverted",
	"curve_periods": "this needs the meter's special write mode; the meter may discard the curves that it holds, so collect them first",
	"ratios":        "this needs the meter's special write mode, and rescales all the energy that it measures from now on",
	"port_1":        "if the line reaches the meter through port 1, contact is lost until its gateway or modem is set to match",
	"port_2":        "if the line reaches the meter through port 2, contact is lost until its gateway or modem is set to match",
	"optical_port":  "if the line reaches the meter through its optical port, contact is lost until the line is set to match",
}

// Effects says what else happens when a meter that holds present takes the changes that lead to wanted.
func Effects(present, wanted metering.SettingValues, changes []metering.SettingChange, now time.Time) []string {
	texts := []string{}
	for _, change := range changes {
		if effect := effects[change.Setting]; effect != "" {
			texts = append(texts, effect)
		}
	}
	changing := Pick(wanted, changes)
	if slices.ContainsFunc(changing.CurvePeriods, func(p metering.Period) bool { return p != 0 && !p.IsCurve() }) {
		texts = append(texts, "only curves of 5, 15, 30 and 60 minutes can be collected")
	}
	for _, asked := range wanted.Contracts {
		was, _ := findContract(present.Contracts, asked)
		if change, found := findContract(changing.Contracts, asked); found {
			texts = append(texts, contractEffects(was, change, asked.Activation.In(now.Location()))...)
		}
		if day, differs := overridingHoliday(was, asked, now); differs {
			texts = append(texts, fmt.Sprintf("%s keeps a table of holidays with days that the template does not have, first %s", contractTitle(asked), day))
		}
	}
	return texts
}

func contractEffects(was, change contract, activation time.Time) (texts []string) {
	add := func(format string) {
		texts = append(texts, fmt.Sprintf(format, contractTitle(contract{Contract: change.Contract})))
	}
	switch {
	case change.Erase && change.Latent:
		add("this drops the change that was waiting for %s")
	case change.Erase:
		add("this stops billing on %s, and erases its seasons, special days, holidays and powers; its closed periods are kept")
	case change.Latent:
		add("at " + activation.Format(time.RFC3339) + " the meter closes %s's billing period, and switches it to all its latent programming")
	case !inUse(was):
		add("this starts billing on %s")
	case change.Seasons != nil || change.Powers != nil:
		add("this closes %s's billing period, unless one was closed within the meter's min_minutes_between_closes")
	case change.SpecialDays != nil:
		add("this may close %s's billing period")
	}
	if change.Seasons != nil && was.Seasons != nil && change.Seasons.Direction != was.Seasons.Direction {
		add("%s will bill " + change.Seasons.Direction + "ed energy, and no longer " + was.Seasons.Direction + "ed")
	}
	return texts
}

// overridingHoliday finds the first day on which the holidays that stay in the meter override a template.
func overridingHoliday(was, asked contract, now time.Time) (metering.Date, bool) {
	if asked.Template == "" || asked.Holidays != nil || len(was.Holidays) == 0 {
		return 0, false
	}
	template := metering.Calendar{Seasons: asked.Seasons, SpecialDays: asked.SpecialDays}.Tariff()
	meter, from := template, metering.Later(now, asked.Activation).In(now.Location())
	meter.Holidays = was.Holidays
	for hour := range tariff.Differences(meter, template, metering.Range{From: from, To: from.AddDate(1, 0, 0)}) {
		return metering.DateOf(hour.Start), true
	}
	return 0, false
}

// CheckApplicable refuses changes that a meter cannot take, given its present settings.
func CheckApplicable(present, changing metering.SettingValues) error {
	for _, change := range changing.Contracts {
		if was, _ := findContract(present.Contracts, change); !change.Latent && !inUse(was) && change.Seasons == nil {
			return metering.Errorf(metering.CodeRefused,
				"%s is not in use, and only seasons can start it; give seasons or a template too", contractTitle(change))
		}
	}
	return nil
}
