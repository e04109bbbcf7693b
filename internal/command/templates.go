package command

import (
	"cmp"
	"context"
	"reflect"

	"headend/internal/metering"
)

// copyTemplate copies the named template into calendar, so that editing it later changes no accepted command.
func copyTemplate(ctx context.Context, store Lookups, calendar *metering.Calendar, id, direction string) error {
	if id == "" {
		return nil
	}
	template, err := findTemplate(ctx, store, id)
	if err != nil {
		return err
	}
	if direction != "" && direction != "import" && direction != "export" {
		return metering.Invalid("direction", "use import or export")
	}
	copied := metering.Calendar{
		Seasons: new(*template.Seasons),
		// A template with no special days wants the meter to have none.
		SpecialDays: cmp.Or(template.SpecialDays,
			&metering.SpecialDays{Days: []metering.SpecialDay{}, DayTypes: []metering.DayType{}}),
	}
	copied.Seasons.Direction = cmp.Or(direction, copied.Seasons.Direction)
	// The parameters of an earlier command may be sent again.
	if *calendar != (metering.Calendar{}) && !reflect.DeepEqual(*calendar, copied) {
		return metering.Invalid("template",
			"give either a template or seasons and special days; to vary a template, save one of your own")
	}
	*calendar = copied
	return nil
}

// templateChanged reports whether the named template has been edited or deleted since it was copied.
func templateChanged(ctx context.Context, store Lookups, copied metering.Calendar, id, direction string) (bool, error) {
	err := copyTemplate(ctx, store, &copied, id, direction)
	if metering.CodeOf(err) == metering.CodeInvalid {
		return true, nil
	}
	return false, err
}

func findTemplate(ctx context.Context, store Lookups, id string) (metering.TariffTemplate, error) {
	if err := metering.CheckID(id); err != nil {
		return metering.TariffTemplate{}, metering.Invalid("template", "%v", err)
	}
	template, err := store.TariffTemplate(ctx, id)
	if metering.CodeOf(err) == metering.CodeNotFound {
		err = metering.Invalid("template",
			"%v; built-in ones are named like 3.0TD-peninsula, and /tariff-templates lists them all", err)
	}
	return template, err
}
