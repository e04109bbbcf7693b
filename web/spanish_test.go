package web_test

import (
	"strings"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

func TestASpanishOperatorReadsErrorsCausesAndFramesInSpanish(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{})
	admin, meter := signedIn(t, node, metering.Admin), sim.NewMeter(1)
	admin.header.Set("Accept-Language", "es")
	meter.ReadKey = 5
	node.AddMeter("m1", servertest.StartGateway(t, sim.Options{Now: servertest.Now}, meter).Address, 1)

	admin.post("/new-meter", "id", "m2", "line", "tcp://127.0.0.1:1", "link_address", "1", "read_key", "1", "cups", "ES1").
		blames("cups").want(400, `class="problem">"ES1" no es un CUPS`)
	admin.upload("id;línea;dirección de enlace;clave\na;tcp://127.0.0.1:1;x;y\n").
		want(400, `el primero está en la fila 2, dirección de enlace: "x" no es un número entero de 0 a 65535`, "la clave no es un número entero")
	admin.upload("id;línea\n").blames("file").want(400, "ningún contador")

	failed := node.Run("m1", `{"type": "read_clock"}`)
	admin.get("/commands/"+failed.ID).want(200, "rechazó la clave del punto 1; compruebe la clave", "ASDU 183 (abrir sesión), causa 6 (activación)")
	admin.get("/meters/m1").want(200, "rechazó la clave del punto 1")
	if want := "rejected the key for point 1"; !strings.Contains(failed.Error.Message, want) {
		t.Errorf("REST says %s", failed.Error.Message)
	}
}
