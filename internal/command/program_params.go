package command

import (
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"time"

	"headend/internal/metering"
	"headend/internal/settings"
)

// TemplateFinder gives the named template, or blames the field "template".
type TemplateFinder func(id string) (metering.TariffTemplate, error)

func (ProgramParams) holdsKeys() {}

func (p ProgramParams) check(zone *time.Location, asOf time.Time) error {
	return metering.Within("settings", settings.Check(p.Settings, zone, asOf))
}

// ParseProgramParams reads them as a user sent them, and copies in the templates that they name.
func ParseProgramParams(raw json.RawMessage, find TemplateFinder) (p ProgramParams, err error) {
	err = cmp.Or(metering.DecodeJSON(raw, &p), checkEmptyChoices(raw))
	// A template is large, so this cannot wait until they have been copied in.
	if err == nil && len(p.Settings.Contracts) > 2*metering.Contracts {
		return ProgramParams{}, metering.Invalid("settings.contracts", "a meter has %d contracts; give each at most once as active, and once as latent", metering.Contracts)
	}
	for i := 0; err == nil && i < len(p.Settings.Contracts); i++ {
		c := &p.Settings.Contracts[i]
		calendar := metering.Calendar{Seasons: c.Seasons, SpecialDays: c.SpecialDays}
		err = metering.Within(fmt.Sprintf("settings.contracts.%d", i), fillCalendar(&calendar, c.Template, c.Direction, find))
		c.Seasons, c.SpecialDays = calendar.Seasons, calendar.SpecialDays
	}
	return p, err
}

// checkEmptyChoices refuses an empty text that would pass for a setting left
// out, and so succeed without setting anything.
func checkEmptyChoices(raw json.RawMessage) error {
	var given struct {
		Settings struct {
			ClockSource *string `json:"clock_source"`
			Contracts   []struct {
				Template, Direction *string
				ClosingDay          *string `json:"closing_day"`
			}
		}
	}
	_ = json.Unmarshal(raw, &given)
	check := func(field string, text *string) error {
		if text != nil && *text == "" {
			return metering.Invalid("settings."+field, "it is empty; give a value, or leave it out")
		}
		return nil
	}
	err := check("clock_source", given.Settings.ClockSource)
	for i, c := range given.Settings.Contracts {
		at := fmt.Sprintf("contracts.%d.", i)
		err = cmp.Or(err, check(at+"template", c.Template), check(at+"direction", c.Direction), check(at+"closing_day", c.ClosingDay))
	}
	return err
}

// fillCalendar copies a template, so that editing it later changes no command that has been accepted.
func fillCalendar(calendar *metering.Calendar, id, direction string, find TemplateFinder) error {
	if id == "" {
		return nil
	}
	template, err := find(id)
	if err != nil {
		return err
	}
	if direction != "" && direction != "import" && direction != "export" {
		return metering.Invalid("direction", "use import or export")
	}
	copied := metering.Calendar{
		Seasons: new(*template.Seasons),
		// A template with no special days wants the meter to have none.
		SpecialDays: cmp.Or(template.SpecialDays, &metering.SpecialDays{Days: []metering.SpecialDay{}, DayTypes: []metering.DayType{}}),
	}
	copied.Seasons.Direction = cmp.Or(direction, copied.Seasons.Direction)
	// The parameters of an earlier command may be sent again.
	if *calendar != (metering.Calendar{}) && !reflect.DeepEqual(*calendar, copied) {
		return metering.Invalid("template", "give either a template or seasons and special days; to vary a template, save one of your own")
	}
	*calendar = copied
	return nil
}

// Request gives a request for program. Unlike the parameters' own JSON, it holds their keys.
func (p ProgramParams) Request() metering.Request {
	type plainSettings struct {
		metering.SettingValues
		ReadKey  *uint32 `json:"read_key,omitempty"`
		WriteKey *uint32 `json:"write_key,omitempty"`
	}
	return metering.Request{Type: Program, Params: marshal(struct {
		ProgramParams
		Settings plainSettings `json:"settings"`
	}{p, plainSettings{p.Settings.SettingValues, (*uint32)(p.Settings.ReadKey), (*uint32)(p.Settings.WriteKey)}})}
}
