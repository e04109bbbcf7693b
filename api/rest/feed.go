package rest

import "net/http"

func (s *server) ListChanges(w http.ResponseWriter, r *http.Request, p ListChangesParams) {
	page, err := caller(r).Changes(r.Context(), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}
