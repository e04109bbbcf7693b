package rest

import (
	"net/http"

	"headend/internal/export"
	"headend/internal/metering"
	"headend/internal/report"
	"headend/internal/service"
	"headend/internal/sheet"
)

func (s *server) GetPerformance(w http.ResponseWriter, r *http.Request, p GetPerformanceParams) {
	query := service.PerformanceQuery{Group: p.Group, At: metering.Moment(p.At)}
	answerReport(s, w, r, p.Format, p.Locale,
		func() (metering.Performance, error) { return caller(r).Performance(r.Context(), query) },
		func(o sheet.Options) (export.File, error) { return caller(r).PerformanceFile(r.Context(), query, o) })
}

func (s *server) ListPerformanceMeters(w http.ResponseWriter, r *http.Request, p ListPerformanceMetersParams) {
	query := service.TermQuery{
		PerformanceQuery: service.PerformanceQuery{Group: p.Group, At: metering.Moment(p.At)},
		Indicator:        p.Indicator, Term: p.Term,
	}
	answerReport(s, w, r, p.Format, p.Locale,
		func() (metering.Page[report.MeterPerformance], error) {
			return caller(r).PerformanceMeters(r.Context(), query, paging(p.Limit, p.Cursor))
		},
		func(o sheet.Options) (export.File, error) {
			return caller(r).PerformanceMetersFile(r.Context(), query, o)
		})
}

func (s *server) ListPerformanceHistory(w http.ResponseWriter, r *http.Request, p ListPerformanceHistoryParams) {
	during := span(p.From, p.To)
	answerReport(s, w, r, p.Format, p.Locale,
		func() (metering.Page[metering.Performance], error) {
			return caller(r).PerformanceHistory(r.Context(), p.Group, during, paging(p.Limit, p.Cursor))
		},
		func(o sheet.Options) (export.File, error) {
			return caller(r).PerformanceHistoryFile(r.Context(), p.Group, during, o)
		})
}

func (s *server) ListIndicators(w http.ResponseWriter, r *http.Request, p ListIndicatorsParams) {
	page, err := caller(r).Indicators(r.Context(), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) GetIndicator(w http.ResponseWriter, r *http.Request, id string) {
	indicator, err := caller(r).Indicator(r.Context(), id)
	answer(s, w, r, http.StatusOK, indicator, err)
}

func (s *server) SaveIndicator(w http.ResponseWriter, r *http.Request, id string) {
	if in, ok := decode[metering.Indicator](s, w, r); ok {
		if err := sameID(&in.ID, id); err != nil {
			s.fail(w, r, err)
			return
		}
		indicator, created, err := caller(r).SaveIndicator(r.Context(), in)
		answer(s, w, r, savedStatus(created), indicator, err)
	}
}

func (s *server) DeleteIndicator(w http.ResponseWriter, r *http.Request, id string) {
	s.answerEmpty(w, r, caller(r).DeleteIndicator(r.Context(), id))
}
