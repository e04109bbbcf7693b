// Package rest turns REST requests into service calls. openapi.yaml is the
// source: the routes are generated from it, and requests are checked against it.
package rest

import (
	"context"
	"encoding"
	"fmt"
	"log/slog"
	"net/http"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/go-chi/chi/v5"

	"headend/internal/metering"
	"headend/internal/service"
)

//go:generate go run github.com/oapi-codegen/oapi-codegen/v2/cmd/oapi-codegen@v2.9.0 -config codegen.yaml ../../openapi.yaml

// Prefix is where the routes are.
const Prefix = "/api/v1"

type server struct {
	service *service.Service
	spec    *openapi3.T
	log     *slog.Logger
}

// Mount adds the API, its description, the health checks and the metrics to a router that has no routes yet.
func Mount(root chi.Router, svc *service.Service, metrics http.Handler, log *slog.Logger) error {
	specText, spec, err := SpecFor(svc.Drivers)
	if err != nil {
		return fmt.Errorf("load openapi.yaml: %w", err)
	}
	s := &server{service: svc, spec: spec, log: log}
	root.Use(s.requirePrefix)
	root.NotFound(s.anonymous(func(w http.ResponseWriter, r *http.Request) {
		s.fail(w, r, metering.Errorf(metering.CodeNotFound, "there is no such route; /openapi.yaml lists them, under %s", Prefix))
	}))
	root.MethodNotAllowed(s.anonymous(s.wrongMethod))
	root.Get("/healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	root.Get("/readyz", s.ready)
	root.With(s.authenticate).Get("/metrics", metrics.ServeHTTP)
	root.Get("/openapi.yaml", s.anonymous(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/yaml")
		_, _ = w.Write(specText)
	}))
	root.Route(Prefix, func(api chi.Router) {
		api.Use(s.authenticate)
		HandlerWithOptions(s, ChiServerOptions{
			BaseRouter: api, Middlewares: []MiddlewareFunc{s.validate}, ErrorHandlerFunc: s.badParameter,
		})
	})
	return nil
}

func (s *server) ready(w http.ResponseWriter, r *http.Request) {
	if err := s.service.Ready(r.Context()); err != nil {
		s.fail(w, r, err)
		return
	}
	fmt.Fprintln(w, "ok")
}

// anonymous limits the rate of requests from each address, unless the request has already been authenticated.
func (s *server) anonymous(next http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Context().Value(callerKey{}) == nil {
			if err := s.service.AdmitAnonymous(r.Context()); err != nil {
				s.fail(w, r, err)
				return
			}
		}
		next(w, r)
	}
}

type callerKey struct{}

func (s *server) authenticate(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		who, err := s.identify(r)
		if err != nil {
			s.fail(w, r, err)
			return
		}
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), callerKey{}, who)))
	})
}

// identify finds the caller from a token, or from the panel's login cookie if the request comes from the panel's own
// pages.
func (s *server) identify(r *http.Request) (service.Caller, error) {
	if token := service.BearerToken(r); token != "" {
		return s.service.Authenticate(r.Context(), token)
	}
	login, err := r.Cookie(metering.LoginCookie)
	if err != nil {
		return service.Caller{}, s.service.NoToken(r.Context(),
			metering.Errorf(metering.CodeUnauthorized, "send a token, as the header Authorization: Bearer TOKEN"))
	}
	if err := new(http.CrossOriginProtection).Check(r); err != nil {
		return service.Caller{}, metering.Errorf(metering.CodeForbidden,
			"a login is not taken from another site's page; send a token")
	}
	return s.service.Resume(r.Context(), login.Value)
}

func caller(r *http.Request) service.Caller { return r.Context().Value(callerKey{}).(service.Caller) }

func paging(limit int, cursor string) metering.Paging {
	return metering.Paging{Limit: limit, Cursor: cursor}
}

func span(from, to string) metering.Span {
	return metering.Span{From: metering.Moment(from), To: metering.Moment(to)}
}

// parseParameter parses a query parameter into one of metering's types. It does nothing if the parameter is empty.
func parseParameter(name, text string, into encoding.TextUnmarshaler) error {
	if text == "" {
		return nil
	}
	if err := into.UnmarshalText([]byte(text)); err != nil {
		return metering.Invalid(name, "%v", err)
	}
	return nil
}
