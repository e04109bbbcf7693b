package rest

import (
	"net/http"

	"headend/internal/metering"
)

func (s *server) ListSchedules(w http.ResponseWriter, r *http.Request, p ListSchedulesParams) {
	page, err := caller(r).Schedules(r.Context(), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) GetSchedule(w http.ResponseWriter, r *http.Request, id string) {
	schedule, err := caller(r).Schedule(r.Context(), id)
	answer(s, w, r, http.StatusOK, schedule, err)
}

func (s *server) SaveSchedule(w http.ResponseWriter, r *http.Request, id string) {
	if in, ok := decode[metering.ScheduleInput](s, w, r); ok {
		schedule, created, err := caller(r).SaveSchedule(r.Context(), id, in)
		answer(s, w, r, savedStatus(created), schedule, err)
	}
}

func (s *server) DeleteSchedule(w http.ResponseWriter, r *http.Request, id string) {
	s.answerEmpty(w, r, caller(r).DeleteSchedule(r.Context(), id))
}
