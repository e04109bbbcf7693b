package rest

import (
	"net/http"

	"headend/internal/metering"
)

func (s *server) ListGroups(w http.ResponseWriter, r *http.Request, p ListGroupsParams) {
	page, err := caller(r).Groups(r.Context(), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) GetGroup(w http.ResponseWriter, r *http.Request, id string) {
	group, err := caller(r).Group(r.Context(), id)
	answer(s, w, r, http.StatusOK, group, err)
}

func (s *server) SaveGroup(w http.ResponseWriter, r *http.Request, id string) {
	if in, ok := decode[metering.Group](s, w, r); ok {
		if err := sameID(&in.ID, id); err != nil {
			s.fail(w, r, err)
			return
		}
		group, created, err := caller(r).SaveGroup(r.Context(), in)
		answer(s, w, r, savedStatus(created), group, err)
	}
}

func (s *server) DeleteGroup(w http.ResponseWriter, r *http.Request, id string) {
	s.answerEmpty(w, r, caller(r).DeleteGroup(r.Context(), id))
}
