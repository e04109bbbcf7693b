package rest

import (
	"net/http"

	"headend/internal/metering"
	"headend/internal/service"
)

func (s *server) RevertCommand(w http.ResponseWriter, r *http.Request, id string, p RevertCommandParams) {
	if in, ok := decode[service.RevertRequest](s, w, r); ok {
		s.answerCommand(w, r, p.Wait, func() (metering.Command, error) {
			return caller(r).Revert(r.Context(), id, in, p.IdempotencyKey)
		})
	}
}

func (s *server) ResumeBatch(w http.ResponseWriter, r *http.Request, id string) {
	batch, err := caller(r).ResumeBatch(r.Context(), id)
	answer(s, w, r, http.StatusOK, batch, err)
}

func (s *server) ListTariffTemplates(w http.ResponseWriter, r *http.Request, p ListTariffTemplatesParams) {
	page, err := caller(r).TariffTemplates(r.Context(), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) GetTariffTemplate(w http.ResponseWriter, r *http.Request, id string) {
	template, err := caller(r).TariffTemplate(r.Context(), id)
	answer(s, w, r, http.StatusOK, template, err)
}

func (s *server) SaveTariffTemplate(w http.ResponseWriter, r *http.Request, id string) {
	if in, ok := decode[metering.TariffTemplate](s, w, r); ok {
		// The body's own id is ignored, so that a template can be copied.
		in.ID = id
		template, created, err := caller(r).SaveTariffTemplate(r.Context(), in)
		answer(s, w, r, savedStatus(created), template, err)
	}
}

func (s *server) DeleteTariffTemplate(w http.ResponseWriter, r *http.Request, id string) {
	s.answerEmpty(w, r, caller(r).DeleteTariffTemplate(r.Context(), id))
}

func (s *server) GetTariffPeriod(w http.ResponseWriter, r *http.Request, id string, p GetTariffPeriodParams) {
	period, err := caller(r).TariffPeriod(r.Context(), id, metering.Moment(p.At))
	answer(s, w, r, http.StatusOK, period, err)
}
