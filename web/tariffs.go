package web

import (
	"cmp"
	"encoding/json"
	"strings"

	"headend/internal/command"
	"headend/internal/metering"
)

type tariffsPage struct {
	Own     []metering.TariffTemplate
	BuiltIn []accessTariff
	Next    string
}

// accessTariff is one tariff's templates, by region.
type accessTariff struct {
	Name    string
	Regions []option
}

func (p *tariffsPage) addBuiltIn(l *locale, id string) {
	name, region, _ := strings.Cut(id, "-")
	if len(p.BuiltIn) == 0 || p.BuiltIn[len(p.BuiltIn)-1].Name != name {
		p.BuiltIn = append(p.BuiltIn, accessTariff{Name: name})
	}
	last := &p.BuiltIn[len(p.BuiltIn)-1]
	last.Regions = append(last.Regions, option{id, l.Word(region)})
}

func listTariffs(v *visit) error {
	found, err := v.caller.TariffTemplates(v.ctx, v.paging())
	if err != nil {
		return err
	}
	data := tariffsPage{Next: found.Next}
	for _, template := range found.Items {
		if template.BuiltIn {
			data.addBuiltIn(v.locale, template.ID)
		} else {
			data.Own = append(data.Own, template)
		}
	}
	return v.render("tariffs", data)
}

type tariffPage struct {
	metering.TariffTemplate
	Grid   *tariffGrid
	Now    metering.TariffPeriodAt
	Groups idList
}

func showTariff(v *visit) error { return showTariffWith(v, nil) }

func showTariffWith(v *visit, failure error) error {
	template, err := v.caller.TariffTemplate(v.ctx, v.pathID())
	if err != nil {
		return err
	}
	now, nowErr := v.caller.TariffPeriod(v.ctx, template.ID, "")
	groups, err := v.groupIDs()
	if err := cmp.Or(nowErr, err); err != nil {
		return err
	}
	return v.renderChecked("tariff", tariffPage{TariffTemplate: template, Grid: tariffGridOf(template.Calendar), Now: now, Groups: groups}, failure)
}

func auditAgainstTariff(v *visit) error {
	f := formReader{visit: v}
	scope := metering.Scope{Meter: v.value("meter"), Group: v.value("group")}
	params, err := json.Marshal(command.AuditParams{Template: v.pathID(), Contract: f.whole("contract"), Latent: f.ticked("latent")})
	if err := cmp.Or(f.err, err, v.oneTarget(scope)); err != nil {
		return showTariffWith(v, err)
	}
	path, err := v.sendTo(scope, metering.Request{Type: command.AuditTariff.Name, Params: params})
	if err != nil {
		return showTariffWith(v, err)
	}
	return v.redirect(path, "")
}

func deleteTariff(v *visit) error {
	if err := v.caller.DeleteTariffTemplate(v.ctx, v.pathID()); err != nil {
		return err
	}
	return v.redirect("/tariffs", v.locale.T("The template was deleted."))
}
