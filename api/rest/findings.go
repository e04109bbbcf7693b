package rest

import (
	"net/http"

	"headend/internal/export"
	"headend/internal/metering"
	"headend/internal/sheet"
)

func (s *server) ListFindings(w http.ResponseWriter, r *http.Request, p ListFindingsParams) {
	filter := metering.FindingFilter{
		Scope: metering.Scope{Meter: p.Meter, Group: p.Group}, Rule: metering.Rule(p.Rule), Status: p.Status,
	}
	during := span(p.From, p.To)
	answerReport(s, w, r, p.Format, p.Locale,
		func() (metering.Page[metering.Finding], error) {
			return caller(r).Findings(r.Context(), filter, during, paging(p.Limit, p.Cursor))
		},
		func(o sheet.Options) (export.File, error) {
			return caller(r).FindingsFile(r.Context(), filter, during, o)
		})
}

func (s *server) GetFinding(w http.ResponseWriter, r *http.Request, id int64) {
	finding, err := caller(r).Finding(r.Context(), id)
	answer(s, w, r, http.StatusOK, finding, err)
}

type findingAcceptance struct {
	Comment string `json:"comment"`
}

func (s *server) AcceptFinding(w http.ResponseWriter, r *http.Request, id int64) {
	if in, ok := decode[findingAcceptance](s, w, r); ok {
		finding, err := caller(r).AcceptFinding(r.Context(), id, in.Comment)
		answer(s, w, r, http.StatusOK, finding, err)
	}
}

func (s *server) Revalidate(w http.ResponseWriter, r *http.Request) {
	if in, ok := decode[metering.RevalidationInput](s, w, r); ok {
		revalidation, err := caller(r).Revalidate(r.Context(), in)
		status := http.StatusAccepted
		if revalidation.Done {
			status = http.StatusOK
		}
		answer(s, w, r, status, revalidation, err)
	}
}

func (s *server) ListRevalidations(w http.ResponseWriter, r *http.Request, p ListRevalidationsParams) {
	page, err := caller(r).Revalidations(r.Context(), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) GetRevalidation(w http.ResponseWriter, r *http.Request, id string) {
	revalidation, err := caller(r).Revalidation(r.Context(), id)
	answer(s, w, r, http.StatusOK, revalidation, err)
}
