package web_test

import (
	"fmt"
	"strings"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

// BenchmarkPages serves each page with 100,000 meters on record, 5,000 of them
// failing, and a command for each in the history.
func BenchmarkPages(b *testing.B) {
	const meters = 100_000
	node := startNode(b, server.Config{Pace: 1})
	var file strings.Builder
	file.WriteString("id,name,line,link_address,read_key,groups\n")
	for i := range meters {
		// The pool does not exist, so a call fails without dialling.
		fmt.Fprintf(&file, "m%06d,Meter %d,modem://none/%d,%d,1,area-%d\n", i, i, 600_000_000+i/10, 1+i%10, i*20/meters)
	}
	node.Must(200, "POST /imports/meters", file.String())
	node.AddMeter("live", servertest.StartGateway(b, sim.Options{}, sim.NewMeter(1)).Address, 1)
	read := node.Run("live", `{"type": "collect"}`)
	node.AwaitBatch(node.SendBatch("area-0", `{"type": "collect", "timeout_seconds": 10}`).ID)
	batch := node.SendBatch("all", `{"type": "collect", "not_before": "2030-01-01T00:00:00Z"}`)
	servertest.Eventually(b, "the batch is fanned out", func() bool {
		return len(servertest.All[metering.Command](node.Client, fmt.Sprintf("/commands?meter=m%06d", meters-1))) > 0
	})
	admin := signedIn(b, node, metering.Admin)
	for _, path := range []string{
		"/", "/meters", "/meters?q=99999", "/meters?sort=-last_contact", "/meters?fault=any", "/meters?group=area-7", "/meters/live", "/meters/live/events",
		"/new-meter", "/lines", "/commands", "/commands?status=failed", "/commands/" + read.ID, "/batches", "/batches/" + batch.ID, "/groups", "/groups/all",
		"/schedules", "/tariffs", "/program?meter=live", "/reports", "/reports/gaps", "/reports/findings", "/reports/energy", "/admin/log", "/reference",
	} {
		b.Run(strings.ReplaceAll(strings.NewReplacer(read.ID, "ID", batch.ID, "ID").Replace(path), "/", "_"), func(b *testing.B) {
			admin.tb = b
			for b.Loop() {
				admin.get(path).want(200)
			}
		})
	}
}
