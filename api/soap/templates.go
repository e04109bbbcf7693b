package soap

import (
	"headend/api/soap/schema"
	"headend/internal/metering"
)

var templateTypes = []schema.Declaration{
	schema.Part[metering.Calendar]("seasons\nspecialDays"),
	schema.Record[metering.TariffTemplate]("TariffTemplate", "A named calendar, to program meters with or compare them to.", `
		id
		name
		timeZone  The one that an instant's period is looked up in. A meter goes by its own.
		seasons
		specialDays
		builtIn
		savedBy
		savedAt`),
	schema.Part[metering.TariffPeriodAt]("at\ntariffPeriod"),
	pageOf[metering.TariffTemplate]("tariffTemplate"),
	savedAs[metering.TariffTemplate]("tariffTemplate"),
}

type ofTemplate struct{ TemplateID string }

type templateInput struct {
	ofTemplate
	Name     string `xsd:"?"`
	TimeZone string `xsd:"?" doc:"Europe/Madrid by default."`
	metering.Calendar
}

type periodQuery struct {
	ofTemplate
	At metering.Moment `xsd:"?" doc:"Now by default."`
}

var templateOperations = []operation{
	define("GetTariffTemplate", "Gives a tariff template.", func(c call, in ofTemplate) (metering.TariffTemplate, error) {
		return c.TariffTemplate(c.ctx, in.TemplateID)
	}),
	define("ListTariffTemplates", "Lists the tariff templates, built in and saved.",
		func(c call, in paging) (metering.Page[metering.TariffTemplate], error) {
			return c.TariffTemplates(c.ctx, in.page())
		}),
	define("SaveTariffTemplate", "Adds or replaces a tariff template (admin).",
		func(c call, in templateInput) (saved[metering.TariffTemplate], error) {
			return save(c.SaveTariffTemplate(c.ctx,
				metering.TariffTemplate{ID: in.TemplateID, Name: in.Name, TimeZone: in.TimeZone, Calendar: in.Calendar}))
		}),
	define("DeleteTariffTemplate", "Removes a saved tariff template (admin).", func(c call, in ofTemplate) (nothing, error) {
		return nothing{}, c.DeleteTariffTemplate(c.ctx, in.TemplateID)
	}),
	define("GetTariffPeriod", "Gives a template's tariff period at an instant.",
		func(c call, in periodQuery) (metering.TariffPeriodAt, error) {
			return c.TariffPeriod(c.ctx, in.TemplateID, in.At)
		}),
}
