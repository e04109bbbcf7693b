package rest

import (
	"bufio"
	"cmp"
	"encoding/json"
	"net/http"

	"headend/internal/metering"
	"headend/internal/service"
)

const defaultPeriod = 15

func (s *server) ListIntervals(w http.ResponseWriter, r *http.Request, id string, p ListIntervalsParams) {
	curve := metering.Curve{Period: metering.Period(p.Period), Kind: cmp.Or(metering.Kind(p.Kind), metering.Increment)}
	if !r.URL.Query().Has("period") {
		curve.Period = defaultPeriod
	}
	page, err := caller(r).Intervals(r.Context(), id, curve, span(p.From, p.To), paging(p.Limit, p.Cursor))
	s.answerIntervals(w, r, page, err)
}

// answerIntervals writes the intervals one by one. Left to encoding/json, checking each one's text
// again would take longer than all the rest of the request.
func (s *server) answerIntervals(w http.ResponseWriter, r *http.Request, page metering.IntervalPage, err error) {
	const opening = `{"items":[`
	intervals := page.Items
	page.Items = []metering.Interval{}
	emptied, marshalErr := json.Marshal(page)
	if err = cmp.Or(err, marshalErr); err != nil {
		s.fail(w, r, err)
		return
	}
	writeHead(w, http.StatusOK, "application/json")
	// Writing can fail only because the client has gone.
	out := bufio.NewWriterSize(w, 64<<10)
	_, _ = out.WriteString(opening)
	for i := range intervals {
		if i > 0 {
			_ = out.WriteByte(',')
		}
		_, _ = out.Write(intervals[i].AppendJSON(out.AvailableBuffer()))
	}
	_, _ = out.Write(append(emptied[len(opening):], '\n'))
	_ = out.Flush()
}

func (s *server) ListDailyValues(w http.ResponseWriter, r *http.Request, id string, p ListDailyValuesParams) {
	curve := metering.Curve{Period: metering.Daily, Kind: cmp.Or(metering.Kind(p.Kind), metering.Absolute)}
	page, err := caller(r).Intervals(r.Context(), id, curve, span(p.From, p.To), paging(p.Limit, p.Cursor))
	s.answerIntervals(w, r, page, err)
}

func (s *server) ListRevisions(w http.ResponseWriter, r *http.Request, id string, p ListRevisionsParams) {
	page, err := caller(r).Revisions(r.Context(), id, span(p.From, p.To), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) ListBilling(w http.ResponseWriter, r *http.Request, id string, p ListBillingParams) {
	query := service.RecordQuery{Span: span(p.From, p.To), Number: p.Contract, Replaced: p.Replaced}
	page, err := caller(r).Billing(r.Context(), id, query, paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) ListEvents(w http.ResponseWriter, r *http.Request, id string, p ListEventsParams) {
	query := service.RecordQuery{Span: span(p.From, p.To), Number: p.Record, Replaced: p.Replaced}
	page, err := caller(r).Events(r.Context(), id, query, paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) ListSnapshots(w http.ResponseWriter, r *http.Request, id string, p ListSnapshotsParams) {
	page, err := caller(r).Snapshots(r.Context(), id, metering.SnapshotKind(p.Kind), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}

func (s *server) answerSnapshot(w http.ResponseWriter, r *http.Request, id string, kind metering.SnapshotKind) {
	snapshot, err := caller(r).LatestSnapshot(r.Context(), id, kind)
	answer(s, w, r, http.StatusOK, snapshot, err)
}

func (s *server) GetIdentity(w http.ResponseWriter, r *http.Request, id string) {
	s.answerSnapshot(w, r, id, metering.SnapshotIdentity)
}

func (s *server) GetClock(w http.ResponseWriter, r *http.Request, id string) {
	s.answerSnapshot(w, r, id, metering.SnapshotClock)
}

func (s *server) GetInstant(w http.ResponseWriter, r *http.Request, id string) {
	s.answerSnapshot(w, r, id, metering.SnapshotInstant)
}

func (s *server) GetConfiguration(w http.ResponseWriter, r *http.Request, id string) {
	s.answerSnapshot(w, r, id, metering.SnapshotConfiguration)
}

func (s *server) GetTariff(w http.ResponseWriter, r *http.Request, id string) {
	s.answerSnapshot(w, r, id, metering.SnapshotTariff)
}

func (s *server) ListChanges(w http.ResponseWriter, r *http.Request, p ListChangesParams) {
	page, err := caller(r).Changes(r.Context(), paging(p.Limit, p.Cursor))
	answer(s, w, r, http.StatusOK, page, err)
}
