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

func listTariffs(req *pageRequest) error {
	found, err := req.caller.TariffTemplates(req.ctx, req.paging())
	if err != nil {
		return err
	}
	data := tariffsPage{Next: found.Next}
	for _, template := range found.Items {
		if template.BuiltIn {
			data.addBuiltIn(req.locale, template.ID)
		} else {
			data.Own = append(data.Own, template)
		}
	}
	return req.render("tariffs", data)
}

type tariffPage struct {
	metering.TariffTemplate
	Grid   *tariffGrid
	Now    metering.TariffPeriodAt
	Groups idList
}

func showTariff(req *pageRequest) error { return showTariffWith(req, nil) }

func showTariffWith(req *pageRequest, failure error) error {
	template, err := req.caller.TariffTemplate(req.ctx, req.pathID())
	if err != nil {
		return err
	}
	now, nowErr := req.caller.TariffPeriod(req.ctx, template.ID, "")
	groups, err := req.groupIDs()
	if err := cmp.Or(nowErr, err); err != nil {
		return err
	}
	return req.renderChecked("tariff",
		tariffPage{TariffTemplate: template, Grid: tariffGridOf(template.Calendar), Now: now, Groups: groups}, failure)
}

func auditAgainstTariff(req *pageRequest) error {
	f := formReader{pageRequest: req}
	scope := metering.Scope{Meter: req.value("meter"), Group: req.value("group")}
	params, err := json.Marshal(command.AuditParams{
		Template: req.pathID(), Contract: f.whole("contract"), Latent: f.ticked("latent"),
	})
	if err := cmp.Or(f.err, err, req.checkOneTarget(scope)); err != nil {
		return showTariffWith(req, err)
	}
	path, err := req.sendTo(scope, metering.Request{Type: command.AuditTariff.Name, Params: params})
	if err != nil {
		return showTariffWith(req, err)
	}
	return req.redirect(path, "")
}

func deleteTariff(req *pageRequest) error {
	if err := req.caller.DeleteTariffTemplate(req.ctx, req.pathID()); err != nil {
		return err
	}
	return req.redirect("/tariffs", req.locale.T("The template was deleted."))
}
