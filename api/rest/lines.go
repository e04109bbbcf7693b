package rest

import (
	"net/http"

	"headend/internal/metering"
	"headend/internal/service"
)

func (s *server) ListLines(w http.ResponseWriter, r *http.Request, p ListLinesParams) {
	page, err := caller(r).Lines(r.Context(), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) GetLine(w http.ResponseWriter, r *http.Request, id int64) {
	line, err := caller(r).Line(r.Context(), id)
	answer(s, w, r, http.StatusOK, line, err)
}

func (s *server) SaveLine(w http.ResponseWriter, r *http.Request, id int64) {
	if in, ok := decode[service.LineChange](s, w, r); ok {
		line, err := caller(r).SaveLine(r.Context(), id, in)
		answer(s, w, r, http.StatusOK, line, err)
	}
}

func (s *server) ListCalls(w http.ResponseWriter, r *http.Request, p ListCallsParams) {
	page, err := caller(r).Calls(r.Context(), p.Line, span(p.From, p.To), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) ListModemPools(w http.ResponseWriter, r *http.Request, p ListModemPoolsParams) {
	page, err := caller(r).ModemPools(r.Context(), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) GetModemPool(w http.ResponseWriter, r *http.Request, id string) {
	pool, err := caller(r).ModemPool(r.Context(), id)
	answer(s, w, r, http.StatusOK, pool, err)
}

func (s *server) SaveModemPool(w http.ResponseWriter, r *http.Request, id string) {
	if in, ok := decode[metering.ModemPool](s, w, r); ok {
		in.ID = id
		pool, created, err := caller(r).SaveModemPool(r.Context(), in)
		answer(s, w, r, savedStatus(created), pool, err)
	}
}

func (s *server) DeleteModemPool(w http.ResponseWriter, r *http.Request, id string) {
	s.answerEmpty(w, r, caller(r).DeleteModemPool(r.Context(), id))
}
