package server_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func TestGroupsNestAndAMeterReachedTwiceGetsOneCommand(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.Options{}, servertest.Meters(4)...)
		s.Must(201, "PUT /groups/spain", `{}`)
		s.Must(201, "PUT /groups/north", `{"parent": "spain"}`)
		s.Must(201, "PUT /groups/bilbao", `{"parent": "north"}`)
		s.Must(200, "PUT /meters/m1", `{"groups": ["north", "bilbao"]}`)
		s.Must(200, "PUT /meters/m2", `{"groups": ["bilbao", "elsewhere"]}`)
		s.Run("m1", `{"type": "read_configuration"}`)
		s.Run("m3", `{"type": "read_configuration"}`)
		s.Must(201, "PUT /groups/known", fmt.Sprintf(`{"parent": "spain", "filter": {"model": %q, "contact_within": "1h"}}`, s.meter("m3").Model))
		wantEqual(t, "members", ids(s.Client, "group=spain"), []string{"m1", "m2", "m3"})
		wantEqual(t, "count", *servertest.Get[metering.Group](s.Client, "/groups/north").Meters, 2)

		batch := s.SendBatch("spain", `{"type": "read_identity"}`)
		wantEqual(t, "total and limit", []int{batch.Total, batch.TimeoutSeconds}, []int{3, 6 * 3600})
		wantEqual(t, "counts", s.AwaitBatch(batch.ID).Counts, map[metering.Status]int{metering.Succeeded: 3})
		s.clock.Set(s.clock.Now().Add(2 * time.Hour))
		wantEqual(t, "members once the filter no longer matches", ids(s.Client, "group=spain"), []string{"m1", "m2"})

		for _, parent := range []string{"spain", "bilbao", "nowhere"} {
			wantEqual(t, "field", servertest.Decode[servertest.Problem](s.Must(400, "PUT /groups/spain", `{"parent": "`+parent+`"}`)).Field, "parent")
		}
		s.Must(409, "DELETE /groups/north", "")
		s.Must(409, "DELETE /groups/all", "")
		s.Must(204, "DELETE /groups/bilbao", "")
		wantEqual(t, "m2's groups", s.meter("m2").Groups, []string{"elsewhere"})
		s.Must(404, "POST /groups/bilbao/commands", readJuneFirst)
	})
}

func TestFailedCommandsOfABatchCanBeRetriedForTheSameDay(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.Options{}, servertest.Meters(3)...)
		s.Must(200, "PUT /meters/m2", `{"read_key": 9}`)
		batch := s.AwaitBatch(s.SendBatch("all", `{"type": "read_curve"}`).ID)
		wantEqual(t, "counts", batch.Counts, map[metering.Status]int{metering.Succeeded: 2, metering.Failed: 1})
		for _, outcome := range servertest.All[metering.Command](s.Client, "/commands?batch="+batch.ID) {
			traced := len(servertest.Get[metering.Page[metering.Attempt]](s.Client, "/commands/"+outcome.ID+"/trace").Items) > 0
			wantEqual(t, outcome.Meter+" failed, and is traced", []bool{outcome.Status == metering.Failed, traced}, []bool{outcome.Meter == "m2", outcome.Meter == "m2"})
		}
		s.Must(204, "DELETE /schedules/nightly", "")
		s.clock.Set(s.clock.Now().Add(24 * time.Hour))
		s.Must(200, "PUT /meters/m2", `{"read_key": 1}`)
		retry := s.AwaitBatch(servertest.Decode[metering.Batch](s.Must(202, "POST /batches/"+batch.ID+"/retry", "")).ID)
		wantEqual(t, "retried", retry.Counts, map[metering.Status]int{metering.Succeeded: 1})
		wantExact(t, s.Client, "m2", s.gateway, 2, quarters, days("2026-06-09", 1, madrid))
		s.Must(409, "POST /batches/"+retry.ID+"/retry", "")
	})
}

func TestLargeBatchIsFannedOutWholeSpreadByLineAndCancelled(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		const meters, lines = 1200, 6
		s := newSite(t, server.Config{Database: database}, sim.Options{})
		var file strings.Builder
		file.WriteString("id,line,link_address,read_key\n")
		for i := range meters {
			fmt.Fprintf(&file, "m%d,modem://unused/%d,%d,1\n", i, 100+i%lines, i)
		}
		s.Must(200, "POST /imports/meters", file.String())
		start := servertest.Time("2026-06-10T20:00:00Z")
		batch := s.SendBatch("all", `{"type": "read_clock", "not_before": "2026-06-10T20:00:00Z", "window": "1h"}`)
		wantEqual(t, "counts at once", batch.Counts, map[metering.Status]int{metering.Queued: meters})
		var commands metering.Page[metering.Command]
		servertest.Eventually(t, "every meter has its command", func() bool {
			commands, _ = s.Admin.Commands(t.Context(), metering.CommandFilter{Batch: batch.ID}, metering.Span{}, metering.Paging{Limit: 2 * meters})
			return len(commands.Items) >= meters
		})
		starts, reached := map[time.Time]bool{}, map[string]bool{}
		for _, c := range commands.Items {
			starts[c.NotBefore], reached[c.Meter] = true, true
			if c.NotBefore.Before(start) || c.NotBefore.After(start.Add(time.Hour)) {
				t.Fatalf("%s starts at %s", c.Meter, c.NotBefore)
			}
		}
		wantEqual(t, "commands, meters and starts", []int{len(commands.Items), len(reached), len(starts)}, []int{meters, meters, lines})
		cancelled := servertest.Decode[metering.Batch](s.Must(200, "POST /batches/"+batch.ID+"/cancel", ""))
		wantEqual(t, "counts", cancelled.Counts, map[metering.Status]int{metering.Cancelled: meters})
		wantEqual(t, "done", cancelled.Done, true)
	})
}
