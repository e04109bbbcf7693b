package rest

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"headend/internal/export"
	"headend/internal/metering"
)

func (s *server) ExportReadings(w http.ResponseWriter, r *http.Request, format string, p ExportReadingsParams) {
	request := export.Request{Span: span(p.From, p.To), ExportSpec: metering.ExportSpec{
		Format: format, Scope: metering.Scope{Meter: p.Meter, Group: p.Group},
		Sender: p.Sender, Receiver: p.Receiver, Compress: p.Compress,
		Data: p.Data, Period: metering.Period(p.Period), Kind: metering.Kind(p.Kind), Locale: p.Locale,
	}}
	if r.URL.Query().Has("version") {
		request.Version = &p.Version
	}
	file, err := caller(r).Export(r.Context(), request)
	if err == nil && file.Omitted != nil {
		describeOmissions(w.Header(), *file.Omitted, format, r.URL.Query())
	}
	s.sendFile(w, r, file, err)
}

// describeOmissions says in headers what a file leaves out, since the body must be the file alone.
func describeOmissions(header http.Header, omitted export.Omitted, format string, asked url.Values) {
	header.Set("Headend-Omitted-Intervals", strconv.Itoa(omitted.Intervals))
	if omitted.MetersWithoutCUPS > 0 {
		ids := make([]string, len(omitted.WithoutCUPS))
		for i, id := range omitted.WithoutCUPS {
			ids[i] = url.PathEscape(id)
		}
		header.Set("Headend-Omitted-Meters", strconv.Itoa(omitted.MetersWithoutCUPS))
		header.Set("Headend-Meters-Without-Cups", strings.Join(ids, ", "))
	}
	if len(omitted.SharedCUPS) > 0 {
		header.Set("Headend-Shared-Cups", strings.Join(omitted.SharedCUPS, ", "))
	}
	if omitted.Intervals > 0 {
		query := url.Values{}
		for _, name := range []string{"meter", "group", "from", "to", "period", "kind"} {
			if asked.Has(name) {
				query.Set(name, asked.Get(name))
			}
		}
		list := url.URL{Path: Prefix + "/exports/" + format + "/omissions", RawQuery: query.Encode()}
		header.Set("Link", "<"+list.String()+`>; rel="describedby"`)
	}
}

func (s *server) ListOmissions(w http.ResponseWriter, r *http.Request, format string, p ListOmissionsParams) {
	request := export.Request{Span: span(p.From, p.To), ExportSpec: metering.ExportSpec{
		Format: format, Scope: metering.Scope{Meter: p.Meter, Group: p.Group},
		Period: metering.Period(p.Period), Kind: metering.Kind(p.Kind),
	}}
	page, err := caller(r).Omissions(r.Context(), request, paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) ListExportSchedules(w http.ResponseWriter, r *http.Request, p ListExportSchedulesParams) {
	page, err := caller(r).ExportSchedules(r.Context(), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) GetExportSchedule(w http.ResponseWriter, r *http.Request, id string) {
	schedule, err := caller(r).ExportSchedule(r.Context(), id)
	answer(s, w, r, http.StatusOK, schedule, err)
}

func (s *server) SaveExportSchedule(w http.ResponseWriter, r *http.Request, id string) {
	if in, ok := decode[metering.ExportScheduleInput](s, w, r); ok {
		schedule, created, err := caller(r).SaveExportSchedule(r.Context(), id, in)
		answer(s, w, r, savedStatus(created), schedule, err)
	}
}

func (s *server) DeleteExportSchedule(w http.ResponseWriter, r *http.Request, id string) {
	s.answerEmpty(w, r, caller(r).DeleteExportSchedule(r.Context(), id))
}
