package rest

import (
	"net/http"

	"headend/internal/metering"
)

func (s *server) ListUnavailabilities(w http.ResponseWriter, r *http.Request, p ListUnavailabilitiesParams) {
	page, err := caller(r).Unavailabilities(r.Context(), span(p.From, p.To), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) AddUnavailability(w http.ResponseWriter, r *http.Request, p AddUnavailabilityParams) {
	if in, ok := decode[metering.UnavailabilityInput](s, w, r); ok {
		unavailability, err := caller(r).AddUnavailability(r.Context(), in, p.IdempotencyKey)
		answer(s, w, r, http.StatusCreated, unavailability, err)
	}
}

func (s *server) GetUnavailability(w http.ResponseWriter, r *http.Request, id string) {
	unavailability, err := caller(r).Unavailability(r.Context(), id)
	answer(s, w, r, http.StatusOK, unavailability, err)
}

func (s *server) CorrectUnavailability(w http.ResponseWriter, r *http.Request, id string) {
	if in, ok := decode[metering.UnavailabilityInput](s, w, r); ok {
		unavailability, err := caller(r).CorrectUnavailability(r.Context(), id, in)
		answer(s, w, r, http.StatusOK, unavailability, err)
	}
}

func (s *server) DeleteUnavailability(w http.ResponseWriter, r *http.Request, id string) {
	s.answerEmpty(w, r, caller(r).DeleteUnavailability(r.Context(), id))
}
