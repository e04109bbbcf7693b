package web

import (
	"math"
	"slices"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/service"
	"headend/web/chart"
)

// interactiveBatchSeconds is the time limit of a batch that a user starts and waits for.
const interactiveBatchSeconds = 3600

type overviewPage struct {
	service.Overview
	Figures []overviewFigure
	Latest  metering.Performance
	Last    *batchProgress
}

// overviewFigure is one indicator, with its trend.
type overviewFigure struct {
	Name, Meaning string
	metering.DeliveryRate
	// Line and Area are drawn from Floor to 100.
	Line, Area string
	Floor      float64
	// Change is in percentage points, since the first day of the trend.
	Change string
	Since  metering.Date
}

func showOverview(req *pageRequest) error {
	overview, err := req.caller.Overview(req.ctx)
	if err != nil {
		return err
	}
	data := overviewPage{Overview: overview}
	if trend := overview.Indicators; len(trend) > 0 {
		data.Latest = trend[len(trend)-1]
		data.Figures = []overviewFigure{
			figureOf(req.locale, "P24", req.locale.T("Delivered yesterday"), trend,
				func(p metering.Performance) metering.DeliveryRate { return p.P24 }),
			figureOf(req.locale, "P96", req.locale.T("Delivered in the last 4 days"), trend,
				func(p metering.Performance) metering.DeliveryRate { return p.P96 }),
			figureOf(req.locale, "P30", req.locale.T("Delivered in the last 30 days"), trend,
				func(p metering.Performance) metering.DeliveryRate { return p.P30 }),
		}
	}
	if overview.Collection != nil {
		data.Last = &batchProgress{*overview.Collection}
	}
	return req.render("overview", data)
}

func figureOf(
	l *locale, name, meaning string, trend []metering.Performance, pick func(metering.Performance) metering.DeliveryRate,
) overviewFigure {
	dayOf := func(p metering.Performance) metering.Date {
		return metering.DateOf(p.At.In(metering.MustZone(metering.DefaultZone)))
	}
	last := trend[len(trend)-1]
	figure := overviewFigure{Name: name, Meaning: meaning, DeliveryRate: pick(last), Floor: 90}
	trend = slices.DeleteFunc(slices.Clone(trend), func(p metering.Performance) bool { return pick(p).Percent == nil })
	if len(trend) == 0 {
		return figure
	}
	for _, p := range trend {
		figure.Floor = min(figure.Floor, 10*math.Floor(*pick(p).Percent/10))
	}
	first := dayOf(trend[0])
	days := make([]chart.Point, dayOf(last)-first+1)
	for _, p := range trend {
		days[dayOf(p)-first] = chart.Point{Amount: *pick(p).Percent - figure.Floor, Known: true}
	}
	if figure.Percent != nil && len(days) > 1 {
		figure.Change, figure.Since = l.printer.Sprintf("%+.1f", *figure.Percent-*pick(trend[0]).Percent), first
	}
	figure.Line, figure.Area = chart.Steps(days, 100-figure.Floor)
	return figure
}

func retryFailing(req *pageRequest) error {
	batch, err := req.caller.SendToFailing(req.ctx, metering.Code(req.value("fault")), metering.Request{
		Type: command.Collect.Name, TimeoutSeconds: interactiveBatchSeconds,
	})
	if err != nil {
		return err
	}
	return req.redirect("/batches/"+batch.ID, "")
}
