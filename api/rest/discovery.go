package rest

import (
	"net/http"

	"headend/internal/metering"
)

type scanRequest struct {
	Line string `json:"line"`
	metering.Request
}

func (s *server) ScanLine(w http.ResponseWriter, r *http.Request, p ScanLineParams) {
	if in, ok := decode[scanRequest](s, w, r); ok {
		s.answerCommand(w, r, p.Wait, func() (metering.Command, error) {
			return caller(r).Scan(r.Context(), in.Line, in.Request, p.IdempotencyKey)
		})
	}
}

func (s *server) ListDiscoveries(w http.ResponseWriter, r *http.Request, p ListDiscoveriesParams) {
	page, err := caller(r).Discoveries(r.Context(), metering.ScanOutcome(p.Finding), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) DismissDiscovery(w http.ResponseWriter, r *http.Request, id int64) {
	s.answerEmpty(w, r, caller(r).DismissDiscovery(r.Context(), id))
}

func (s *server) AdoptDiscovery(w http.ResponseWriter, r *http.Request, id int64, p AdoptDiscoveryParams) {
	if in, ok := decode[metering.MeterInput](s, w, r); ok {
		if p.DryRun {
			preview, err := caller(r).PreviewAdoption(r.Context(), id, in)
			answer(s, w, r, http.StatusOK, preview, err)
			return
		}
		meter, err := caller(r).Adopt(r.Context(), id, in)
		answer(s, w, r, http.StatusOK, meter, err)
	}
}
