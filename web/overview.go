package web

import (
	"math"
	"slices"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/service"
	"headend/web/chart"
)

// retrySeconds is how long a batch has when someone is waiting for it.
const retrySeconds = 3600

type overviewPage struct {
	service.Overview
	Figures []overviewFigure
	Latest  metering.Performance
	Last    *batchProgress
}

// overviewFigure is one indicator, with its trend.
type overviewFigure struct {
	Name, Meaning string
	metering.Delivery
	// Line and Area are drawn from Floor to 100.
	Line, Area string
	Floor      float64
	// Change is in points, since the earliest day of the trend.
	Change string
	Since  metering.Date
}

func showOverview(v *visit) error {
	overview, err := v.caller.Overview(v.ctx)
	if err != nil {
		return err
	}
	data := overviewPage{Overview: overview}
	if kept := overview.Indicators; len(kept) > 0 {
		data.Latest = kept[len(kept)-1]
		data.Figures = []overviewFigure{
			figureOf(v.locale, "P24", v.locale.T("Delivered yesterday"), kept, func(p metering.Performance) metering.Delivery { return p.P24 }),
			figureOf(v.locale, "P96", v.locale.T("Delivered in the last 4 days"), kept, func(p metering.Performance) metering.Delivery { return p.P96 }),
			figureOf(v.locale, "P30", v.locale.T("Delivered in the last 30 days"), kept, func(p metering.Performance) metering.Delivery { return p.P30 }),
		}
	}
	if overview.Collection != nil {
		data.Last = &batchProgress{*overview.Collection}
	}
	return v.render("overview", data)
}

func figureOf(l *locale, name, meaning string, kept []metering.Performance, pick func(metering.Performance) metering.Delivery) overviewFigure {
	dayOf := func(p metering.Performance) metering.Date {
		return metering.DateOf(p.At.In(metering.MustZone(metering.DefaultZone)))
	}
	last := kept[len(kept)-1]
	figure := overviewFigure{Name: name, Meaning: meaning, Delivery: pick(last), Floor: 90}
	kept = slices.DeleteFunc(slices.Clone(kept), func(p metering.Performance) bool { return pick(p).Percent == nil })
	if len(kept) == 0 {
		return figure
	}
	for _, p := range kept {
		figure.Floor = min(figure.Floor, 10*math.Floor(*pick(p).Percent/10))
	}
	first := dayOf(kept[0])
	days := make([]chart.Point, dayOf(last)-first+1)
	for _, p := range kept {
		days[dayOf(p)-first] = chart.Point{Amount: *pick(p).Percent - figure.Floor, Known: true}
	}
	if figure.Percent != nil && len(days) > 1 {
		figure.Change, figure.Since = l.printer.Sprintf("%+.1f", *figure.Percent-*pick(kept[0]).Percent), first
	}
	figure.Line, figure.Area = chart.Steps(days, 100-figure.Floor)
	return figure
}

func retryFailing(v *visit) error {
	batch, err := v.caller.SendToFailing(v.ctx, metering.Code(v.value("fault")), metering.Request{Type: command.Collect.Name, TimeoutSeconds: retrySeconds})
	if err != nil {
		return err
	}
	return v.redirect("/batches/"+batch.ID, "")
}
