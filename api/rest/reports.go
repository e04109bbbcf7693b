package rest

import (
	"net/http"

	"headend/internal/export"
	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/service"
	"headend/internal/sheet"
)

func selection(meter, group, from, to string) report.Selection {
	return report.Selection{Scope: metering.Scope{Meter: meter, Group: group}, Span: span(from, to)}
}

func (s *server) ListGaps(w http.ResponseWriter, r *http.Request, p ListGapsParams) {
	query := report.GapQuery{Selection: selection(p.Meter, p.Group, p.From, p.To), Period: metering.Period(p.Period)}
	if r.URL.Query().Has("justified") {
		query.Justified = &p.Justified
	}
	answerReport(s, w, r, p.Format, p.Locale,
		func() (metering.Page[report.Gap], error) {
			return caller(r).Gaps(r.Context(), query, paging(p.Limit, p.Cursor))
		},
		func(o sheet.Options) (export.File, error) { return caller(r).GapsFile(r.Context(), query, o) })
}

func (s *server) ListInterruptions(w http.ResponseWriter, r *http.Request, p ListInterruptionsParams) {
	query := selection(p.Meter, p.Group, p.From, p.To)
	answerReport(s, w, r, p.Format, p.Locale,
		func() (metering.Page[report.Interruption], error) {
			return caller(r).Interruptions(r.Context(), query, paging(p.Limit, p.Cursor))
		},
		func(o sheet.Options) (export.File, error) { return caller(r).InterruptionsFile(r.Context(), query, o) })
}

func (s *server) ListPowerQuality(w http.ResponseWriter, r *http.Request, p ListPowerQualityParams) {
	query := selection(p.Meter, p.Group, p.From, p.To)
	answerReport(s, w, r, p.Format, p.Locale,
		func() (metering.Page[report.PowerQuality], error) {
			return caller(r).PowerQuality(r.Context(), query, paging(p.Limit, p.Cursor))
		},
		func(o sheet.Options) (export.File, error) { return caller(r).PowerQualityFile(r.Context(), query, o) })
}

func (s *server) ListLineUsage(w http.ResponseWriter, r *http.Request, p ListLineUsageParams) {
	during := span(p.From, p.To)
	answerReport(s, w, r, p.Format, p.Locale,
		func() (metering.Page[metering.LineUsage], error) {
			return caller(r).LineUsage(r.Context(), during, paging(p.Limit, p.Cursor))
		},
		func(o sheet.Options) (export.File, error) { return caller(r).LineUsageFile(r.Context(), during, o) })
}

func (s *server) GetEnergy(w http.ResponseWriter, r *http.Request, p GetEnergyParams) {
	query := service.EnergyQuery{
		Selection: selection(p.Meter, p.Group, p.From, p.To), By: p.By,
		Period: metering.Period(p.Period), Tariff: p.Tariff, Contract: p.Contract,
	}
	answerReport(s, w, r, p.Format, p.Locale,
		func() (report.Energy, error) { return caller(r).Energy(r.Context(), query) },
		func(o sheet.Options) (export.File, error) { return caller(r).EnergyFile(r.Context(), query, o) })
}
