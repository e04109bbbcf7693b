package rest

import (
	"net/http"

	"headend/internal/metering"
)

func (s *server) ListTokens(w http.ResponseWriter, r *http.Request, p ListTokensParams) {
	page, err := caller(r).Tokens(r.Context(), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) AddToken(w http.ResponseWriter, r *http.Request) {
	if in, ok := decode[metering.Token](s, w, r); ok {
		token, err := caller(r).AddToken(r.Context(), in.Name, in.Role)
		answer(s, w, r, http.StatusCreated, token, err)
	}
}

func (s *server) RevokeToken(w http.ResponseWriter, r *http.Request, id string) {
	s.answerEmpty(w, r, caller(r).RevokeToken(r.Context(), id))
}
