package rest

import (
	"cmp"
	"io"
	"net/http"

	"headend/internal/metering"
	"headend/internal/service"
)

func (s *server) ListMeters(w http.ResponseWriter, r *http.Request, p ListMetersParams) {
	query := metering.MeterQuery{Group: p.Group, Removed: p.Removed, Sort: p.Sort, MeterFilter: metering.MeterFilter{
		Search: p.Q, Model: p.Model, Firmware: p.Firmware, Line: p.Line, Fault: p.Fault, MinDriftSeconds: p.MinDriftSeconds,
	}}
	err := cmp.Or(
		parseParameter("contact_within", p.ContactWithin, &query.ContactWithin),
		parseParameter("no_contact_for", p.NoContactFor, &query.NoContactFor),
		parseParameter("complete_before", p.CompleteBefore, &query.CompleteBefore),
	)
	if err != nil {
		s.fail(w, r, err)
		return
	}
	page, err := caller(r).Meters(r.Context(), query, paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) GetMeter(w http.ResponseWriter, r *http.Request, id string) {
	meter, err := caller(r).Meter(r.Context(), id)
	answer(s, w, r, http.StatusOK, meter, err)
}

func (s *server) SaveMeter(w http.ResponseWriter, r *http.Request, id string, p SaveMeterParams) {
	var in metering.MeterInput
	data, err := io.ReadAll(r.Body)
	if err = cmp.Or(err, metering.DecodeKnownJSON(data, &in), sameID(&in.ID, id)); err != nil {
		s.fail(w, r, err)
		return
	}
	in.Properties = s.service.Drivers.PropertiesIn(data)
	if p.DryRun {
		preview, err := caller(r).PreviewMeter(r.Context(), in)
		answer(s, w, r, http.StatusOK, preview, err)
		return
	}
	meter, created, err := caller(r).SaveMeter(r.Context(), in)
	answer(s, w, r, savedStatus(created), meter, err)
}

func (s *server) DeleteMeter(w http.ResponseWriter, r *http.Request, id string, p DeleteMeterParams) {
	if p.DryRun {
		preview, err := caller(r).PreviewDeletion(r.Context(), id, p.Purge)
		answer(s, w, r, http.StatusOK, preview, err)
		return
	}
	s.answerEmpty(w, r, caller(r).DeleteMeter(r.Context(), id, p.Purge))
}

func (s *server) AcceptSwap(w http.ResponseWriter, r *http.Request, id string) {
	if in, ok := decode[service.SwapAcceptance](s, w, r); ok {
		meter, err := caller(r).AcceptSwap(r.Context(), id, in)
		answer(s, w, r, http.StatusOK, meter, err)
	}
}
