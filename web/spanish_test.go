package web_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

func TestASpanishOperatorReadsErrorsCausesAndFramesInSpanish(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{})
	admin, meter := signedIn(t, node, metering.Admin), sim.NewMeter(1)
	admin.header.Set("Accept-Language", "es")
	meter.ReadKey = 5
	node.AddMeter("m1", servertest.StartGateway(t, sim.Options{Now: servertest.Now}, meter).Address, 1)

	admin.post("/new-meter", "id", "m2", "line", "tcp://127.0.0.1:1", "link_address", "1", "read_key", "1", "cups", "ES1").
		rejects("cups").want(400, `class="problem">"ES1" no es un CUPS`)
	admin.upload("id;línea;dirección de enlace;clave\na;tcp://127.0.0.1:1;x;y\n").
		want(400, `el primero está en la fila 2, dirección de enlace: "x" no es un número entero de 0 a 65535`, "la clave no es un número entero")
	admin.upload("id;línea\n").rejects("file").want(400, "ningún contador")

	failed := node.Run("m1", `{"type": "read_clock"}`)
	admin.get("/commands/"+failed.ID).want(200, "rechazó la clave del punto 1; compruebe la clave", "ASDU 183 (abrir sesión), causa 6 (activación)")
	admin.get("/meters/m1").want(200, "rechazó la clave del punto 1")
	if want := "rejected the key for point 1"; !strings.Contains(failed.Error.Message, want) {
		t.Errorf("REST says %s", failed.Error.Message)
	}
}

func TestStoredFailuresKeepTheirIDs(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		clock := servertest.NewClock("2026-06-10T10:00:00+02:00")
		node := startNode(t, server.Config{Database: database, Now: clock.Now})
		admin := signedIn(t, node, metering.Admin)
		admin.header.Set("Accept-Language", "es")
		gateway := servertest.StartGateway(t, sim.Options{Now: clock.Now}, sim.NewMeter(1))
		gateway.Down.Store(true)
		node.AddMeter("m1", gateway.Address, 1)
		sent := node.Send("m1", `{"type": "read_clock"}`)
		node.AwaitFailure(sent.ID)
		node.AwaitFreeLines()
		clock.Set(sent.Deadline)
		node.Await(sent.ID)
		node.AwaitFreeLines()

		command, commandErr := node.Admin.Command(t.Context(), sent.ID)
		meter, meterErr := node.Admin.Meter(t.Context(), "m1")
		line, lineErr := node.Admin.Line(t.Context(), sent.LineID)
		calls, callsErr := node.Admin.Calls(t.Context(), sent.LineID, metering.Span{}, metering.Paging{Limit: 50})
		if err := errors.Join(commandErr, meterErr, lineErr, callsErr); err != nil {
			t.Fatal(err)
		}
		firstCall := calls.Items[len(calls.Items)-1]
		for name, kept := range map[string]*metering.Error{"command": command.Error, "meter": meter.Fault, "line": line.Fault, "call": firstCall.Error} {
			if kept == nil || kept.Translatable.ID == "" || kept.Translatable.String() != kept.Message {
				t.Errorf("the %s has %#v", name, kept)
			}
		}
		for _, path := range []string{"/", "/meters/m1", "/commands/" + sent.ID, fmt.Sprint("/lines/", sent.LineID)} {
			if page := admin.get(path).want(200, "compruebe la pasarela y la red"); strings.Contains(page.html, "EOF") {
				t.Errorf("%s shows EOF", path)
			}
		}
	})
}

func TestFindingsAndDeliveriesKeepTheirIDs(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		node := startNode(t, server.Config{Database: database})
		admin := signedIn(t, node, metering.Admin)
		admin.header.Set("Accept-Language", "es")
		busy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(http.StatusServiceUnavailable)
		}))
		t.Cleanup(busy.Close)
		node.Must(201, "PUT /destinations/office", fmt.Sprintf(`{"url": %q, "topics": ["command_ended"]}`, busy.URL))
		meter := sim.NewMeter(1)
		meter.Profile = sim.Steady
		node.AddMeter("m1", servertest.StartGateway(t, sim.Options{Now: servertest.Now}, meter).Address, 1, `"contracted_kw": [1.5]`)
		node.Run("m1", `{"type": "read_curve", "params": {"period": 15, "from": "2026-06-01", "to": "2026-06-02"}}`)

		admin.get("/meters/m1/findings").want(200, "el peor de 96", "una demanda de 60 kW supera los 1,5 kW contratados")
		all := metering.Paging{Limit: 10}
		findings, err := node.Admin.Findings(t.Context(), metering.FindingFilter{}, metering.Span{}, all)
		if err != nil || len(findings.Items) != 1 || findings.Items[0].Translatable.String() != findings.Items[0].Message {
			t.Errorf("got %+v, %v", findings.Items, err)
		}
		servertest.Eventually(t, "a failed delivery is logged with its id", func() bool {
			found, _ := node.Admin.Deliveries(t.Context(), metering.DeliveryFilter{}, all)
			return len(found.Items) > 0 && len(found.Items[0].Log) > 0 &&
				found.Items[0].Log[0].Translatable.ID == "the destination answered %d %s"
		})
	})
}
