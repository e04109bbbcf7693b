package rest

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"

	"headend/internal/export"
	"headend/internal/metering"
	"headend/internal/sheet"
)

func (s *server) ImportMeters(w http.ResponseWriter, r *http.Request, p ImportMetersParams) {
	if err := caller(r).MayImport(); err != nil {
		s.fail(w, r, err)
		return
	}
	file, err := uploadedFile(w, r)
	if err != nil {
		s.fail(w, r, err)
		return
	}
	report, err := caller(r).ImportMeters(r.Context(), file, p.DryRun)
	answer(s, w, r, http.StatusOK, report, err)
}

// uploadedFile gives the body, or the file in it if it was sent as a form.
func uploadedFile(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	body, err := readBody(w, r, largestFile)
	mediaType, options, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	if err != nil || mediaType != "multipart/form-data" {
		return body, err
	}
	parts := multipart.NewReader(bytes.NewReader(body), options["boundary"])
	part, err := parts.NextPart()
	if err == nil {
		body, err = io.ReadAll(part)
	}
	if _, end := parts.NextPart(); err != nil || !errors.Is(end, io.EOF) {
		return nil, metering.Errorf(metering.CodeInvalid, "send the file as the body, or as a form's only field; dry_run goes in the URL")
	}
	return body, nil
}

func (s *server) ExportMeters(w http.ResponseWriter, r *http.Request, p ExportMetersParams) {
	format := cmp.Or(p.Format, "csv")
	write, err := caller(r).ExportMeters(r.Context(), format, p.Group)
	s.sendFile(w, r, export.File{Name: "meters." + format, ContentType: sheet.Options{Format: format}.ContentType(), Write: write}, err)
}
