package rest

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/go-chi/chi/v5"

	"headend/internal/metering"
	"headend/internal/service"
)

// problem is the body of an error, in the form of RFC 9457.
type problem struct {
	Type   string               `json:"type"`
	Title  string               `json:"title"`
	Status int                  `json:"status"`
	Code   metering.Code        `json:"code"`
	Detail string               `json:"detail"`
	Field  string               `json:"field,omitempty"`
	Errors []metering.CellError `json:"errors,omitempty"`
}

func (s *server) fail(w http.ResponseWriter, r *http.Request, err error) {
	failure := metering.AsError(service.NameOutage(err))
	status, expected := service.HTTPStatus(failure.Code)
	if !expected {
		if r.Context().Err() == nil {
			s.log.Error("request failed", "method", r.Method, "path", r.URL.Path, "error", err)
		}
		status, failure = http.StatusInternalServerError, &metering.Error{
			Code: metering.CodeInternal, Message: "the server failed; its log has the details",
		}
	}
	switch status {
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", `Bearer realm="headend"`)
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "5")
	}
	writeProblem(w, status, failure)
}

func writeProblem(w http.ResponseWriter, status int, failure *metering.Error) {
	writeJSON(w, status, "application/problem+json", problem{
		Type: "about:blank", Title: http.StatusText(status), Status: status,
		Code: failure.Code, Detail: failure.Message, Field: failure.Field, Errors: failure.Cells,
	})
}

func (s *server) wrongMethod(w http.ResponseWriter, r *http.Request) {
	allowed := s.methodsOf(r, r.URL.Path)
	if allowed == nil {
		allowed = []string{http.MethodGet}
	}
	w.Header().Set("Allow", strings.Join(allowed, ", "))
	writeProblem(w, http.StatusMethodNotAllowed, &metering.Error{
		Code: metering.CodeInvalid, Message: "this route takes " + strings.Join(allowed, " or "),
	})
}

// methodsOf gives the methods that the API takes at a path, or nil if it has no such route.
func (s *server) methodsOf(r *http.Request, path string) []string {
	routes := chi.RouteContext(r.Context()).Routes
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodDelete} {
		pattern := routes.Find(chi.NewRouteContext(), method, path)
		if item := s.spec.Paths.Value(strings.TrimPrefix(pattern, Prefix)); item != nil {
			return slices.Sorted(maps.Keys(item.Operations()))
		}
	}
	return nil
}
