// Package web is the operators' panel: pages rendered on the server, with
// everything that they need embedded. It holds no rules; it calls the service.
package web

import (
	"embed"
	"log/slog"
	"net/http"
	"net/url"
	"strings"

	"github.com/go-chi/chi/v5"

	"headend/internal/metering"
	"headend/internal/service"
)

//go:embed templates static locales
var files embed.FS

// contentPolicy allows no inline script or style, and nothing from another host.
const contentPolicy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

type panel struct {
	service *service.Service
	log     *slog.Logger
	locales locales
	// secure says that users reach the panel by HTTPS, through a proxy.
	secure bool
}

// handler answers a request, or gives the error to show instead.
type handler func(*pageRequest) error

// routes adds pages that need a signed-in user.
type routes struct {
	panel  *panel
	router chi.Router
}

func (r routes) get(path string, h handler)  { r.router.Get(path, r.panel.serve(signedIn(h))) }
func (r routes) post(path string, h handler) { r.router.Post(path, r.panel.serve(signedIn(h))) }

// Mount adds the panel to a router. PublicURL is where users reach it, if that is through a proxy.
func Mount(root *chi.Mux, svc *service.Service, publicURL string, log *slog.Logger) error {
	locales, err := newLocales(svc.Drivers)
	if err != nil {
		return err
	}
	p := &panel{service: svc, log: log, locales: locales}
	crossOrigin := http.NewCrossOriginProtection()
	if public, err := url.Parse(publicURL); err == nil && public.Host != "" {
		p.secure = public.Scheme == "https"
		if err := crossOrigin.AddTrustedOrigin(public.Scheme + "://" + public.Host); err != nil {
			return err
		}
	}
	root.Group(func(router chi.Router) {
		router.Use(crossOrigin.Handler, securityHeaders)
		router.Get("/static/*", serveStatic)
		router.Get("/login", p.serve(anonymous(showLogin)))
		router.Post("/login", p.serve(anonymous(signIn)))
		router.Post("/logout", p.serve(anonymous(signOut)))
		router.Post("/preferences", p.serve(anonymous(savePreferences)))
		fleetRoutes(routes{p, router})
		officeRoutes(routes{p, router})
		adminRoutes(routes{p, router})
	})
	root.NotFound(p.notFound(root.NotFoundHandler()))
	return nil
}

// notFound shows a browser a page, and leaves other clients to the API's answer.
func (p *panel) notFound(api http.HandlerFunc) http.HandlerFunc {
	page := securityHeaders(p.serve(signedIn(func(req *pageRequest) error {
		return metering.Errorf(metering.CodeNotFound, "there is no page at %s", req.r.URL.Path)
	})))
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet && strings.Contains(r.Header.Get("Accept"), "text/html") &&
			!strings.HasPrefix(r.URL.Path, "/api/") {
			page.ServeHTTP(w, r)
			return
		}
		api(w, r)
	}
}

func securityHeaders(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Referrer-Policy", "same-origin")
		next.ServeHTTP(w, r)
	})
}

func (p *panel) serve(h handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		req := &pageRequest{panel: p, w: w, r: r, ctx: r.Context(), locale: p.locales.of(r)}
		w.Header().Set("Cache-Control", "no-store")
		if err := h(req); err != nil {
			req.fail(err)
		}
	}
}
