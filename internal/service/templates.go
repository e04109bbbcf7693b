package service

import (
	"cmp"
	"context"
	"time"

	"headend/internal/metering"
	"headend/internal/tariff"
)

// TariffTemplate gives one, built in or saved.
func (c Caller) TariffTemplate(ctx context.Context, id string) (metering.TariffTemplate, error) {
	// A saved one comes first, so that a later release's built-in one cannot take its place.
	saved, err := c.store.Fleet.TariffTemplate(ctx, id)
	if builtIn, found := tariff.Template(id); found && metering.CodeOf(err) == metering.CodeNotFound {
		return builtIn, nil
	}
	return saved, err
}

// TariffTemplates lists the templates by id, built in and saved.
func (c Caller) TariffTemplates(ctx context.Context, paging metering.Paging) (metering.Page[metering.TariffTemplate], error) {
	return paged(ctx, paging, func(ctx context.Context, paging metering.Paging) (metering.Page[metering.TariffTemplate], error) {
		return c.store.Fleet.TariffTemplates(ctx, tariff.Templates(), paging)
	})
}

// SaveTariffTemplate adds or replaces a template of the user's own.
func (c Caller) SaveTariffTemplate(
	ctx context.Context, template metering.TariffTemplate,
) (saved metering.TariffTemplate, created bool, err error) {
	defer c.logEdit(ctx, &err, "saved", "tariff_template", template.ID)
	template.TimeZone = cmp.Or(template.TimeZone, metering.DefaultZone)
	_, zoneErr := metering.LoadZone(template.TimeZone)
	err = cmp.Or(c.mayChangeTemplate(template.ID), invalidField("id", metering.CheckID(template.ID)),
		invalidField("name", metering.CheckName(template.Name)),
		invalidField("time_zone", zoneErr), tariff.CheckCalendar(template.Calendar))
	if err == nil && template.Seasons == nil {
		err = metering.Invalid("seasons", "a template needs them")
	}
	if err != nil {
		return saved, false, err
	}
	template.Seasons = new(*template.Seasons)
	template.Seasons.Activation, template.BuiltIn, template.SavedBy, template.SavedAt = time.Time{}, false, c.actor.Name, c.now()
	if special := template.SpecialDays; special != nil && len(special.Days) == 0 {
		template.SpecialDays = nil
	}
	created, err = c.store.Fleet.SaveTariffTemplate(ctx, template)
	return template, created, err
}

// DeleteTariffTemplate removes a template of the user's own.
func (c Caller) DeleteTariffTemplate(ctx context.Context, id string) (err error) {
	defer c.logEdit(ctx, &err, "deleted", "tariff_template", id)
	if err := c.mayChangeTemplate(id); err != nil {
		return err
	}
	return c.store.Fleet.DeleteTariffTemplate(ctx, id)
}

func (c Caller) mayChangeTemplate(id string) error {
	err := c.requireRole(metering.Admin, "changing a tariff template")
	if _, builtIn := tariff.Template(id); builtIn && err == nil {
		err = metering.Errorf(metering.CodeConflict,
			"the template %q is built in, and cannot be changed; save a copy under another id", id)
	}
	return err
}

// TariffPeriod gives a template's period at an instant, which is now if it is left out.
func (c Caller) TariffPeriod(ctx context.Context, templateID string, at metering.Moment) (found metering.TariffPeriodAt, err error) {
	template, err := c.TariffTemplate(ctx, templateID)
	if err != nil {
		return found, err
	}
	zone := metering.MustZone(template.TimeZone)
	if found.At = c.now().In(zone); at != "" {
		if found.At, err = at.In(zone); err != nil {
			return found, invalidField("at", err)
		}
	}
	found.TariffPeriod, err = tariff.Period(template.Tariff(), found.At)
	return found, err
}
