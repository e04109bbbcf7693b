package web

import (
	"cmp"
	"fmt"
	"net/url"
	"strings"

	"headend/internal/metering"
	"headend/internal/tariff"
)

type tariffEditPage struct {
	ID      string
	Preview *tariffGrid
}

func (tariffEditPage) SeasonRows() int     { return tariff.MaxSeasons }
func (tariffEditPage) SpecialDayRows() int { return tariff.MaxSpecialDays }

func (tariffEditPage) DayTypes() []dayTypeInput {
	return dayTypeInputs("seasons", tariff.MaxDayTypes)
}

func (tariffEditPage) SpecialDayTypes() []dayTypeInput {
	return dayTypeInputs("special_days", tariff.MaxSpecialDayTypes)
}

// dayTypeInput is the field for a day type's 24 digits.
type dayTypeInput struct {
	Number int
	Name   string
}

func dayTypeInputs(table string, count int) (inputs []dayTypeInput) {
	for i := range count {
		inputs = append(inputs, dayTypeInput{i + 1, fmt.Sprintf("%s.day_types.%d", table, i)})
	}
	return inputs
}

// editTariff opens the form with a template, a copy of one, or a new calendar that has one period all day.
func editTariff(req *pageRequest) error {
	data := tariffEditPage{ID: req.editedID()}
	template := metering.TariffTemplate{TimeZone: metering.DefaultZone}
	values := formValues{"seasons.day_types.0": {"111111 111111 111111 111111"}}
	template.Seasons = &metering.Seasons{Seasons: []metering.Season{{Month: 1, Day: 1, WorkingDayType: 1, HolidayDayType: 1}}}
	if source := cmp.Or(data.ID, req.value("copy")); source != "" {
		var err error
		if template, err = req.caller.TariffTemplate(req.ctx, source); err != nil {
			return err
		}
		data.Preview = tariffGridOf(template.Calendar)
	}
	values.text("name", template.Name)
	values.text("time_zone", template.TimeZone)
	values.calendar(template.Calendar)
	return req.renderWith("tariff_edit", data, url.Values(values))
}

func (s formValues) calendar(c metering.Calendar) {
	s.text("direction", c.Seasons.Direction)
	s.text("mode", c.Seasons.Mode)
	s.dayTypes("seasons", c.Seasons.DayTypes)
	for i, season := range c.Seasons.Seasons {
		row := fmt.Sprintf("seasons.%d.", i)
		s.whole(row+"month", season.Month)
		s.whole(row+"day", season.Day)
		s.whole(row+"working_day_type", season.WorkingDayType)
		s.whole(row+"holiday_day_type", season.HolidayDayType)
	}
	if c.SpecialDays == nil {
		return
	}
	s.dayTypes("special_days", c.SpecialDays.DayTypes)
	for i, day := range c.SpecialDays.Days {
		row := fmt.Sprintf("days.%d.", i)
		s.whole(row+"date.year", day.Date.Year)
		s.whole(row+"date.month", day.Date.Month)
		s.whole(row+"date.day", day.Date.Day)
		s.whole(row+"date.weekday", day.Date.Weekday)
		s.whole(row+"day_type", day.DayType)
	}
}

func (s formValues) dayTypes(table string, types []metering.DayType) {
	for i, input := range dayTypeInputs(table, len(types)) {
		var digits strings.Builder
		for hour, period := range types[i] {
			if hour > 0 && hour%6 == 0 {
				digits.WriteByte(' ')
			}
			fmt.Fprint(&digits, period)
		}
		s.text(input.Name, digits.String())
	}
}

func saveTariff(req *pageRequest) error {
	f := formReader{pageRequest: req}
	data := tariffEditPage{ID: req.editedID()}
	template := metering.TariffTemplate{Name: req.value("name"), TimeZone: req.value("time_zone"), Calendar: f.calendar()}
	if f.err = cmp.Or(f.err, tariff.CheckCalendar(template.Calendar)); f.err == nil {
		data.Preview = tariffGridOf(template.Calendar)
	}
	if f.err != nil || f.ticked("preview") {
		return req.renderChecked("tariff_edit", data, f.err)
	}
	if template.ID = idToSave(&f, req.caller.TariffTemplate); f.err == nil {
		_, _, f.err = req.caller.SaveTariffTemplate(req.ctx, template)
	}
	if f.err != nil {
		return req.renderFailure("tariff_edit", data, f.err)
	}
	return req.redirect("/tariffs/"+url.PathEscape(template.ID),
		req.locale.T("The template was saved. No meter changes until it is programmed."))
}

func (f *formReader) calendar() metering.Calendar {
	seasons := metering.Seasons{
		Direction: f.value("direction"), Mode: f.value("mode"), DayTypes: f.dayTypes(tariffEditPage{}.DayTypes()),
	}
	for _, row := range f.rows("seasons", tariff.MaxSeasons, "month", "day", "working_day_type", "holiday_day_type") {
		seasons.Seasons = append(seasons.Seasons, metering.Season{
			Month: f.whole(row + "month"), Day: f.whole(row + "day"),
			WorkingDayType: f.whole(row + "working_day_type"), HolidayDayType: f.whole(row + "holiday_day_type"),
		})
	}
	special := metering.SpecialDays{DayTypes: f.dayTypes(tariffEditPage{}.SpecialDayTypes())}
	for _, row := range f.rows("days", tariff.MaxSpecialDays, "date.year", "date.month", "date.day", "date.weekday", "day_type") {
		date := metering.DatePattern{
			Year: f.whole(row + "date.year"), Month: f.whole(row + "date.month"),
			Day: f.whole(row + "date.day"), Weekday: f.whole(row + "date.weekday"),
		}
		special.Days = append(special.Days, metering.SpecialDay{Date: date, DayType: f.whole(row + "day_type")})
	}
	if special.Days == nil {
		return metering.Calendar{Seasons: &seasons}
	}
	return metering.Calendar{Seasons: &seasons, SpecialDays: &special}
}

// dayTypes reads a table's day types. Only the last ones may be empty, since seasons and days refer to them by number.
func (f *formReader) dayTypes(inputs []dayTypeInput) (types []metering.DayType) {
	for len(inputs) > 0 && !f.anyGiven(inputs[len(inputs)-1].Name) {
		inputs = inputs[:len(inputs)-1]
	}
	for _, input := range inputs {
		var day metering.DayType
		digits := strings.Join(f.names(input.Name), "")
		if len(digits) != len(day) || strings.Trim(digits, "123456789") != "" {
			f.reject(input.Name, f.locale.T("Give 24 digits from 1 to 9: the period of each hour from 00:00."))
			return nil
		}
		for hour := range day {
			day[hour] = int(digits[hour] - '0')
		}
		types = append(types, day)
	}
	return types
}
