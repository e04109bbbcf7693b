package web_test

import (
	"fmt"
	"path"
	"strings"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

// notBeforeTomorrow is a member of a request's JSON that keeps it queued.
func notBeforeTomorrow() string {
	return `"not_before": "` + servertest.Now().AddDate(0, 0, 1).Format(time.RFC3339) + `"`
}

func TestTheOverviewLeadsToAFailuresFramesAndRetriesByCause(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		node, admin := startOffice(t, server.Config{Database: database})
		for _, id := range []string{"m1", "m2"} {
			node.Must(200, "PUT /meters/"+id, `{"installed_on": "2020-01-01"}`)
		}
		node.Must(200, "PUT /meters/m2", `{"read_key": 918273645}`)
		night := node.AwaitBatch(node.SendBatch("all", `{"type": "collect"}`).ID)

		overview := admin.get("/").want(200, "50<small> %", "1 of 2 meters", "/batches/"+night.ID, "Retry the failures (1)", "Wrong key", "rejected the key")
		trace := admin.get(overview.find(`<li><a href="(/meters/\w+)"`)).find(`href="(/commands/[^"]+)">See what was said`)
		admin.get(trace).want(200, "open session", "** ** ** **").omits("918273645")
		admin.get("/batches/"+night.ID+"?status=failed").want(200, "/meters/m2", "Ended: 2 of 2").omits("/meters/m1")
		admin.get("/commands?error_code=wrong_key").want(200, "/meters/m2").omits("/meters/m1")

		node.Must(200, "PUT /meters/m2", `{"read_key": 1}`)
		node.Must(200, "PUT /meters/m1", `{"read_key": 5}`)
		retry := node.AwaitBatch(path.Base(admin.post("/batches/" + night.ID + "/retry").want(200).path))
		if retry.Total != 1 || retry.Counts[metering.Succeeded] != 1 {
			t.Errorf("the batch's retry gave %+v", retry)
		}
		admin.get("/").want(200, "No meter is failing", "100<small> %")
		admin.post("/retry-failing", "fault", "wrong_key").want(409, "nothing was sent")

		node.Run("m1", `{"type": "read_clock"}`)
		retry = node.AwaitBatch(path.Base(admin.post("/retry-failing", "fault", "wrong_key").want(200).path))
		admin.get("/batches/"+retry.ID).want(200, "Ended: 1 of 1", "/meters/m1")
	})
}

func TestACommandIsFollowedCancelledAndRetried(t *testing.T) {
	t.Parallel()
	node, admin := startOffice(t, server.Config{})
	page := "/commands/" + node.Send("m1", `{"type": "read_tariff", `+notBeforeTomorrow()+`}`).ID
	admin.get(page).want(200, "Starts at", "data-refresh")
	admin.post(page+"/retry").want(409, "has not ended")
	admin.post(page+"/cancel").want(200, "Cancelled").omits("data-refresh")
	again := admin.post(page + "/retry").want(200)
	node.Await(path.Base(again.path))
	admin.get(again.path).want(200, "Succeeded", "Contract I", "tariff-grid")
	admin.get("/commands?from=2026-02-02&to=2026-02-01").rejects("to")

	batch := "/batches/" + node.SendBatch("north", `{"type": "read_clock", `+notBeforeTomorrow()+`}`).ID
	admin.get("/batches").want(200, batch, `class="queued" x="0.000%" width="100.000%"`)
	admin.post(batch+"/cancel").want(200, "Ended: 2 of 2")
}

func TestAWritesPageShowsWhatChangedAndOffersNoBlindRepeat(t *testing.T) {
	t.Parallel()
	node, admin := startOffice(t, server.Config{})
	page := "/commands/" + node.Run("m1", `{"type": "program", "params": {"settings": {"min_minutes_between_closes": 77}}}`).ID
	admin.get(page).want(200, "Verified.", "<strong>77</strong>", "Preview a revert").omits("/retry")
	admin.post(page+"/retry").want(409, "dry run")
}

func TestALargeBatchOpensOnItsMostPressingStatus(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{})
	node.Must(204, "DELETE /schedules/nightly", "")
	file := []string{"id,line,link_address,read_key"}
	for link := range 1001 {
		file = append(file, fmt.Sprintf("m%d,modem://none/600000000,%[1]d,1", link))
	}
	node.Must(200, "POST /imports/meters", strings.Join(file, "\n"))
	batch := node.SendBatch("all", `{"type": "read_clock", `+notBeforeTomorrow()+`}`)
	cancelled := servertest.Get[metering.Page[metering.Command]](node.Client, "/commands?limit=1").Items[0].ID
	node.Must(200, "POST /commands/"+cancelled+"/cancel", "")
	admin := signedIn(t, node, metering.Admin)
	admin.get("/batches/"+batch.ID).want(200, "Ended: 1 of 1,001", "Next page").omits(cancelled, "Show every status")
	admin.get("/batches/"+batch.ID+"?status=cancelled").want(200, cancelled)
}
