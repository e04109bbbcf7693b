package rest

import (
	"cmp"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"

	"headend/internal/export"
	"headend/internal/limit"
	"headend/internal/metering"
	"headend/internal/sheet"
)

func (s *server) ImportMeters(w http.ResponseWriter, r *http.Request, p ImportMetersParams) {
	if err := caller(r).MayImport(); err != nil {
		s.fail(w, r, err)
		return
	}
	file, err := uploadedFile(r)
	if err != nil {
		s.fail(w, r, explainTooLarge(err, largestFile))
		return
	}
	report, err := caller(r).ImportMeters(r.Context(), file, p.DryRun)
	answer(s, w, r, http.StatusOK, report, err)
}

// uploadedFile gives the body, or the file in it if it was sent as a form.
func uploadedFile(r *http.Request) ([]byte, error) {
	if r.ContentLength > largestFile {
		return nil, limit.ErrTooLarge
	}
	mediaType, options, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	if mediaType != "multipart/form-data" {
		return limit.ReadAll(r.Context(), r.Body, r.ContentLength, largestFile)
	}
	notOneFile := metering.Errorf(metering.CodeInvalid,
		"send the file as the body, or as a form's only field; dry_run goes in the URL")
	parts := multipart.NewReader(r.Body, options["boundary"])
	part, err := parts.NextPart()
	if err != nil {
		return nil, notOneFile
	}
	file, err := limit.ReadAll(r.Context(), part, r.ContentLength, largestFile)
	if err != nil {
		return nil, err
	}
	if _, end := parts.NextPart(); !errors.Is(end, io.EOF) {
		return nil, notOneFile
	}
	return file, nil
}

func (s *server) ExportMeters(w http.ResponseWriter, r *http.Request, p ExportMetersParams) {
	format := cmp.Or(p.Format, "csv")
	write, err := caller(r).ExportMeters(r.Context(), format, p.Group)
	s.sendFile(w, r,
		export.File{Name: "meters." + format, ContentType: sheet.Options{Format: format}.ContentType(), Write: write}, err)
}
