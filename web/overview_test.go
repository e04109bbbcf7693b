package web_test

import (
	"fmt"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func TestFailingMetersAreCountedByCauseWithTheFirstFew(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		node := startNode(t, server.Config{Database: database})
		line := servertest.StartGateway(t, sim.Options{Now: servertest.Now}, servertest.Meters(9)...).Address
		for link := 9; link > 0; link-- {
			node.AddMeter(fmt.Sprint("m", link), line, link)
		}
		for _, id := range []string{"m1", "m2", "m3", "m4", "m5", "m6", "m7"} {
			node.Must(200, "PUT /meters/"+id, `{"read_key": 5}`)
		}
		node.Must(200, "PUT /meters/m8", `{"point_address": 5}`)
		node.AwaitBatch(node.SendBatch("all", `{"type": "read_clock"}`).ID)
		node.Must(204, "DELETE /meters/m2", "")

		overview, err := node.Admin.Overview(t.Context())
		var got string
		for _, group := range overview.Faults {
			got += fmt.Sprintf("%s %d:", group.Code, group.Count)
			for _, meter := range group.First {
				got += meter.ID + " "
			}
		}
		if want := "wrong_key 6:m1 m3 m4 m5 m6 refused 1:m8 "; err != nil || got != want {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	})
}
