package rest

import (
	"net/http"

	"headend/internal/metering"
	"headend/internal/service"
)

func (s *server) SendBatch(w http.ResponseWriter, r *http.Request, id string, p SendBatchParams) {
	if in, ok := decode[service.BatchRequest](s, w, r); ok {
		batch, err := caller(r).SendToGroup(r.Context(), id, in, p.IdempotencyKey)
		s.answerBatch(w, r, batch, err)
	}
}

func (s *server) RetryBatch(w http.ResponseWriter, r *http.Request, id string, p RetryBatchParams) {
	batch, err := caller(r).RetryBatch(r.Context(), id, p.IdempotencyKey)
	s.answerBatch(w, r, batch, err)
}

func (s *server) answerBatch(w http.ResponseWriter, r *http.Request, batch metering.Batch, err error) {
	if err == nil {
		w.Header().Set("Location", Prefix+"/batches/"+batch.ID)
	}
	answer(s, w, r, http.StatusAccepted, batch, err)
}

func (s *server) ListBatches(w http.ResponseWriter, r *http.Request, p ListBatchesParams) {
	page, err := caller(r).Batches(r.Context(), p.Group, p.Schedule, paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) GetBatch(w http.ResponseWriter, r *http.Request, id string) {
	batch, err := caller(r).Batch(r.Context(), id)
	answer(s, w, r, http.StatusOK, batch, err)
}

func (s *server) ListDifferingMeters(w http.ResponseWriter, r *http.Request, id string, p ListDifferingMetersParams) {
	page, err := caller(r).DifferingMeters(r.Context(), id, paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) CancelBatch(w http.ResponseWriter, r *http.Request, id string) {
	batch, err := caller(r).CancelBatch(r.Context(), id)
	answer(s, w, r, http.StatusOK, batch, err)
}
