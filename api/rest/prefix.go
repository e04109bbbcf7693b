package rest

import (
	"net/http"
	"strings"

	"headend/internal/metering"
	"headend/internal/service"
)

// requirePrefix tells a client of the API that it has left out Prefix. The panel has many of the same paths, so such a
// request would otherwise get a page, or an error about a form.
func (s *server) requirePrefix(next http.Handler) http.Handler {
	explain := s.anonymous(func(w http.ResponseWriter, r *http.Request) {
		s.fail(w, r, metering.Errorf(metering.CodeNotFound,
			"the API is under %s, so this route is %s", Prefix, Prefix+r.URL.EscapedPath()))
	})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !strings.HasPrefix(r.URL.Path, Prefix) && isForAPI(r) && s.methodsOf(r, Prefix+r.URL.EscapedPath()) != nil {
			explain(w, r)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// isForAPI reports whether a request has something that the panel's pages never send. A script with a token can still
// fetch a page, by asking for HTML.
func isForAPI(r *http.Request) bool {
	accept := r.Header.Get("Accept")
	switch {
	case r.Method == http.MethodPut, r.Method == http.MethodDelete, strings.Contains(r.Header.Get("Content-Type"), "json"):
		return true
	case strings.Contains(accept, "text/html"):
		return false
	default:
		return service.BearerToken(r) != "" || strings.Contains(accept, "json")
	}
}
