// Package soap turns SOAP requests into service calls. Its operations and
// types are the source of both the messages and the WSDL in package wsdl.
package soap

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"strconv"
	"strings"

	"github.com/go-chi/chi/v5"

	"headend/api/soap/schema"
	"headend/internal/metering"
	"headend/internal/service"
	"headend/wsdl"
)

// Path is where the service is.
const Path = "/soap"

type server struct {
	service   *service.Service
	publicURL string
	log       *slog.Logger
}

// Mount adds the service and its descriptions to a router. PublicURL is where
// clients reach the router's root; if empty, each request shows it.
func Mount(root chi.Router, svc *service.Service, publicURL string, log *slog.Logger) {
	s := &server{service: svc, publicURL: strings.TrimSuffix(publicURL, "/"), log: log}
	for _, path := range []string{Path, Path + "/"} {
		root.Get(path, s.describe)
		root.Head(path, s.describe)
		root.Post(path, s.answer)
	}
	root.Get(Path+"/notifications.wsdl", func(w http.ResponseWriter, _ *http.Request) {
		send(w, http.StatusOK, soap11.contentType, []byte(wsdl.Notifications))
	})
}

func (s *server) describe(w http.ResponseWriter, r *http.Request) {
	scheme := "http"
	if r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https" {
		scheme = "https"
	}
	address := schema.AppendText(nil, cmp.Or(s.publicURL, scheme+"://"+r.Host)+Path)
	send(w, http.StatusOK, soap11.contentType, []byte(strings.ReplaceAll(wsdl.Service, usualAddress, string(address))))
}

func (s *server) answer(w http.ResponseWriter, r *http.Request) {
	request, err := readRequest(w, r)
	var body []byte
	if err == nil {
		body, err = s.run(r.Context(), request)
	}
	if err != nil {
		s.fail(w, r, request, err)
		return
	}
	send(w, http.StatusOK, request.version.contentType, body)
}

func (s *server) run(ctx context.Context, r request) ([]byte, error) {
	if r.token == "" {
		return nil, metering.Errorf(metering.CodeUnauthorized,
			"send a token: as the header Authorization: Bearer TOKEN, as the password of Basic authentication, or as that of a WS-Security UsernameToken")
	}
	caller, err := s.service.Authenticate(ctx, r.token)
	if err != nil {
		return nil, err
	}
	if err := r.timestamp.check(s.service.Now()); err != nil {
		return nil, err
	}
	op, err := contract().lookup(r.content.Name.Local)
	if err != nil {
		return nil, err
	}
	c := call{Caller: caller, ctx: ctx, messageID: r.messageID}
	input, err := op.input.JSON(r.content, c.zoneOf(r.content))
	if err != nil {
		return nil, err
	}
	output, err := op.run(c, input)
	if err != nil {
		return nil, err
	}
	body, err := op.output.Append(r.openReply(s.service.Now, actionOf(op.output.Name)), output)
	return append(body, envelopeEnd...), err
}

func send(w http.ResponseWriter, status int, contentType string, body []byte) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	// It can fail only because the client has gone.
	_, _ = w.Write(body)
}
