package programming_test

import (
	"fmt"
	"testing"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func TestAGroupsAuditCountsItsMetersAndListsThoseThatDiffer(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		const audit = `{"type": "audit_tariff", "params": {"template": "2.0TD-ceuta"}}`
		node := servertest.Start(t, server.Config{Database: database, Now: servertest.Now})
		line := servertest.StartGateway(t, sim.Options{Now: servertest.Now}, servertest.Meters(4)...).Address
		for link := 1; link <= 4; link++ {
			node.AddMeter(fmt.Sprint("m", link), line, link)
		}
		verified(t, node.Run("m2", program(`"contracts": [{"contract": 1, "template": "2.0TD-ceuta"}]`)))
		node.Must(200, "PUT /meters/m4", `{"read_key": 99}`)
		alone := servertest.Result[command.AuditResult](node.Client, "m1", audit)

		batch := node.AwaitBatch(node.SendBatch("all", audit).ID)
		equal(t, "counts", batch.Audit, &metering.AuditCounts{Match: 1, Differ: 2, NotAudited: 1})
		var meters []string
		for _, m := range servertest.All[metering.DifferingMeter](node.Client, "/batches/"+batch.ID+"/differing?limit=1") {
			meters = append(meters, m.Meter)
			equal(t, "hours", []int{m.Hours, m.HoursDiffering}, []int{8760, alone.HoursDiffering})
			equal(t, "the command's meter", node.Await(m.Command).Meter, m.Meter)
		}
		equal(t, "meters", meters, []string{"m1", "m3"})

		other := node.SendBatch("all", `{"type": "read_clock"}`)
		equal(t, "counts of another type", other.Audit, nil)
		node.Must(409, "GET /batches/"+other.ID+"/differing", "")
		node.Must(404, "GET /batches/none/differing", "")
	})
}
