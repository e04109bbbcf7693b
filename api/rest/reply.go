package rest

import (
	"encoding/json"
	"io"
	"net/http"

	"headend/internal/metering"
)

func writeHead(w http.ResponseWriter, status int, contentType string) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
}

func writeJSON[T any](w http.ResponseWriter, status int, contentType string, body T) {
	writeHead(w, status, contentType)
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	// It can fail only because the client has gone.
	_ = encoder.Encode(body)
}

// answer sends a service call's result, or its error.
func answer[T any](s *server, w http.ResponseWriter, r *http.Request, status int, body T, err error) {
	if err != nil {
		s.fail(w, r, err)
		return
	}
	writeJSON(w, status, "application/json", body)
}

// answerEmpty answers a service call that has no result.
func (s *server) answerEmpty(w http.ResponseWriter, r *http.Request, err error) {
	if err != nil {
		s.fail(w, r, err)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

func savedStatus(created bool) int {
	if created {
		return http.StatusCreated
	}
	return http.StatusOK
}

// decode reads a JSON body. The body has passed validation, so any field that T lacks is read-only and is ignored. If
// ok is false, the error has already been sent.
func decode[T any](s *server, w http.ResponseWriter, r *http.Request) (body T, ok bool) {
	data, err := io.ReadAll(r.Body)
	if err == nil {
		err = metering.DecodeKnownJSON(data, &body)
	}
	if err != nil {
		s.fail(w, r, err)
	}
	return body, err == nil
}

// sameID sets the body's id to the one in the path, and refuses a body that has a different one.
func sameID(inBody *string, inPath string) error {
	if *inBody != "" && *inBody != inPath {
		return metering.Invalid("id", "the body says %q and the path says %q; leave it out of the body", *inBody, inPath)
	}
	*inBody = inPath
	return nil
}
