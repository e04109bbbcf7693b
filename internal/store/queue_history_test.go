package store

import (
	"slices"
	"strings"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/store/storetest"
)

func TestEachFilterOfTheHistoryHasAnIndexThatNeedsNoSort(t *testing.T) {
	s := openTestStore(t, storetest.SQLite(t))
	ever := metering.Range{From: time.Unix(1, 0), To: s.now()}
	for index, filter := range map[string]metering.CommandFilter{
		"commands_by_age":    {Status: metering.Succeeded, Type: "collect"},
		"commands_by_meter":  {Meter: "m", Batch: "b", Status: metering.Failed},
		"commands_in_batch":  {Batch: "b", RequestedBy: "someone"},
		"commands_by_batch":  {Batch: "b", Status: metering.Failed},
		"commands_by_cause":  {ErrorCode: metering.CodeNoAnswer, Status: metering.Failed},
		"commands_by_status": {Status: metering.Running, Type: "program"},
		"commands_by_type":   {Type: "program", RequestedBy: "someone"},
		"commands_by_author": {RequestedBy: "someone"},
	} {
		filter.Created = ever
		list := s.history(filter, false)
		plan := must(collect(s.read(t.Context()), func(row scanner) (step string, err error) {
			var ignored int
			err = row.Scan(&ignored, &ignored, &ignored, &step)
			return step, err
		}, "EXPLAIN QUERY PLAN "+list.query+" WHERE "+list.where.String()+" ORDER BY "+strings.Join(list.order.columns, " DESC, ")+" DESC", list.where.args...))
		if len(plan) != 1 || !strings.Contains(plan[0], "SEARCH commands USING INDEX "+index+" ") {
			t.Errorf("%+v: %q, want %s alone", filter, plan, index)
		}
	}
}

func TestHistoryOfAPeriodIsPagedWhole(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := openTestStore(t, database)
		began := s.now()
		var ids []string
		for range 4 {
			ids = append(ids, s.queue(), s.queue())
			s.elapsed.Add(int64(time.Hour))
		}
		filter := metering.CommandFilter{Created: metering.Range{From: began, To: began.Add(2 * time.Hour)}}
		var got []string
		for paging := (metering.Paging{Limit: 1}); len(got) == 0 || paging.Cursor != ""; {
			page := must(s.Queue.Commands(t.Context(), filter, paging))
			got, paging.Cursor = append(got, page.Items[0].ID), page.Next
		}
		if want := []string{ids[5], ids[4], ids[3], ids[2]}; !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}
