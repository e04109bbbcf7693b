package rest

import (
	"net/http"

	"headend/internal/export"
	"headend/internal/sheet"
)

// sendFile streams a file, or sends the error that kept it from being made.
func (s *server) sendFile(w http.ResponseWriter, r *http.Request, file export.File, err error) {
	if err != nil {
		s.fail(w, r, err)
		return
	}
	w.Header().Set("Content-Type", file.ContentType)
	w.Header().Set("Content-Disposition", `attachment; filename="`+file.Name+`"`)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	if err := file.Write(w); err != nil {
		if r.Context().Err() == nil {
			s.log.Error("export failed", "path", r.URL.Path, "error", err)
		}
		// The connection is broken, so that the client cannot take half a file for a whole one.
		panic(http.ErrAbortHandler)
	}
}

// answerReport sends a report as JSON, or in the format that was asked for.
func answerReport[T any](s *server, w http.ResponseWriter, r *http.Request, format, locale string,
	asJSON func() (T, error), asFile func(sheet.Options) (export.File, error),
) {
	if format == "" || format == "json" {
		body, err := asJSON()
		answer(s, w, r, http.StatusOK, body, err)
		return
	}
	file, err := asFile(sheet.Options{Format: format, Locale: locale})
	s.sendFile(w, r, file, err)
}
