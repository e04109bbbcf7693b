package web_test

import (
	"fmt"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

func TestAnAuditThatDiffersIsNowhereAPlainSuccess(t *testing.T) {
	t.Parallel()
	const audit = `{"type": "audit_tariff", "params": {"template": "2.0TD-ceuta"}}`
	node := startNode(t, server.Config{})
	line := servertest.StartGateway(t, sim.Options{Now: servertest.Now}, servertest.Meters(4)...).Address
	for link := 1; link <= 4; link++ {
		node.AddMeter(fmt.Sprint("m", link), line, link, `"groups": ["north"]`)
	}
	node.Must(200, "PUT /meters/m4", `{"read_key": 99}`)
	node.Run("m1", `{"type": "program", "params": {"settings": {"contracts": [{"contract": 1, "template": "2.0TD-ceuta"}]}}}`)
	batch, single := "/batches/"+node.AwaitBatch(node.SendBatch("north", audit).ID).ID, node.Run("m2", audit).ID

	viewer := signedIn(t, node, metering.Viewer)
	viewer.get(batch).want(200, "1 matches, 2 differ, 1 not audited", "Meters that differ from the template")
	viewer.get(batch+"?status=differs").want(200, "/meters/m2", "/meters/m3").omits("/meters/m1", "/meters/m4")
	viewer.get(batch+"?status=matches").want(200, "/meters/m1").omits("/meters/m2", "/meters/m4")
	for _, path := range []string{batch, "/batches", "/groups/north", "/commands?type=audit_tariff", "/commands/" + single, "/meters/m2?command=" + single} {
		viewer.get(path).want(200, `<span class="badge warn">Differs</span>`).omits(">Succeeded</span>", `class="succeeded"`)
	}
	viewer.header.Set("Accept-Language", "es")
	viewer.get(batch).want(200, "1 coincide, 2 difieren, 1 sin auditar").omits("Correcto")
}
