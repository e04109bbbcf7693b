// Package soap turns SOAP requests into service calls. Its operations and
// types are the source of both the messages and the WSDL in package wsdl.
package soap

import (
	"cmp"
	"context"
	"io"
	"log/slog"
	"net/http"
	"strconv"
	"strings"

	"github.com/go-chi/chi/v5"

	"headend/api/soap/schema"
	"headend/internal/metering"
	"headend/internal/service"
)

// server answers at one endpoint.
type server struct {
	endpoint
	// contract is made at the first request, so a node that serves no SOAP never pays for it.
	contract  func() *contract
	service   *service.Service
	publicURL string
	log       *slog.Logger
}

// Mount adds the service and its descriptions to a router. PublicURL is where
// clients reach the router's root; if empty, each request shows it.
func Mount(root chi.Router, svc *service.Service, publicURL string, log *slog.Logger) {
	publicURL = strings.TrimSuffix(publicURL, "/")
	for _, s := range []*server{{endpoint1, contract1, svc, publicURL, log}, {endpoint2, contract2, svc, publicURL, log}} {
		for _, path := range []string{s.path, s.path + "/"} {
			root.Get(path, s.describe)
			root.Head(path, s.describe)
			root.Post(path, s.answer)
		}
		root.Get(s.path+"/notifications.wsdl",
			func(w http.ResponseWriter, r *http.Request) { s.sendDescription(w, r, s.notificationsWSDL) })
	}
}

func (s *server) describe(w http.ResponseWriter, r *http.Request) {
	scheme := "http"
	if r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https" {
		scheme = "https"
	}
	address := string(schema.AppendText(nil, cmp.Or(s.publicURL, scheme+"://"+r.Host)))
	var pieces []string
	for piece := range strings.SplitSeq(s.serviceWSDL, usualRoot) {
		pieces = append(pieces, address, piece)
	}
	s.sendDescription(w, r, pieces[1:]...)
}

// sendDescription sends a WSDL piece by piece. Anyone may ask for it, and each slow reader would otherwise hold a
// joined copy.
func (s *server) sendDescription(w http.ResponseWriter, r *http.Request, pieces ...string) {
	if err := s.service.AdmitAnonymous(r.Context()); err != nil {
		s.fail(w, r, request{version: soap11}, err)
		return
	}
	length := 0
	for _, piece := range pieces {
		length += len(piece)
	}
	sendHead(w, http.StatusOK, soap11.contentType, length)
	for _, piece := range pieces {
		_, _ = io.WriteString(w, piece)
	}
}

func (s *server) answer(w http.ResponseWriter, r *http.Request) {
	request, caller, err := s.receive(r)
	var body []byte
	if err == nil {
		body, err = s.run(r.Context(), caller, request)
	}
	if err != nil {
		s.fail(w, r, request, err)
		return
	}
	send(w, http.StatusOK, request.version.contentType, body)
}

// receive reads a request, and finds who sent it.
func (s *server) receive(r *http.Request) (in request, caller service.Caller, refusal error) {
	// A token in a header is checked first, so that the body does not count against the memory of anonymous requests.
	// If the token is refused, the body is still read, since the fault must be in the envelope's version.
	headerToken := tokenOf(r)
	if headerToken != "" {
		caller, refusal = s.service.Authenticate(r.Context(), headerToken)
	}
	in, err := readRequest(r)
	switch {
	case err != nil && headerToken == "":
		refusal = cmp.Or(s.service.AdmitAnonymous(r.Context()), err)
	case err != nil:
		refusal = err
	case in.token == "":
		refusal = s.service.NoToken(r.Context(), metering.Errorf(metering.CodeUnauthorized,
			"send a token: as the header Authorization: Bearer TOKEN, as the password of Basic authentication, or as that of a WS-Security UsernameToken"))
	case headerToken == "":
		caller, refusal = s.service.Authenticate(r.Context(), in.token)
	}
	return in, caller, refusal
}

func (s *server) run(ctx context.Context, caller service.Caller, r request) ([]byte, error) {
	if err := r.timestamp.check(s.service.Now()); err != nil {
		return nil, err
	}
	op, err := s.contract().lookup(r.content.Name.Local)
	if err != nil {
		return nil, err
	}
	c := call{Caller: caller, ctx: ctx, messageID: r.messageID}
	input, err := op.input.JSON(r.content, c.zoneOf(r.content))
	if err != nil {
		return nil, err
	}
	if err := metering.CheckObjects(input); err != nil {
		return nil, err
	}
	output, err := op.run(c, input)
	if err != nil {
		return nil, err
	}
	return finishEnvelope(r.openReply(s.service.Now, s.actionOf(op.output.Name)), op.output, output)
}

func send(w http.ResponseWriter, status int, contentType string, body []byte) {
	sendHead(w, status, contentType, len(body))
	// It can fail only because the client has gone.
	_, _ = w.Write(body)
}

func sendHead(w http.ResponseWriter, status int, contentType string, length int) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Length", strconv.Itoa(length))
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
}
