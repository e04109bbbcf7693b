package web_test

import (
	"path"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

const (
	canaries    = "Atlantic/Canary"
	askedAgain  = "has changed since you were asked"
	unshownKey  = "918273645"
	threeAtRisk = "Days of stored readings that will be withdrawn: 3."
)

func readDays(node *servertest.Node, meter, from, to string) {
	node.Run(meter, `{"type": "read_curve", "params": {"from": "`+from+`", "to": "`+to+`"}}`)
}

func wantZone(t *testing.T, node *servertest.Node, meter, zone string) {
	t.Helper()
	if got := servertest.Get[metering.Meter](node.Client, "/meters/"+meter).TimeZone; got != zone {
		t.Fatalf("%s is in %s, want %s", meter, got, zone)
	}
}

func TestTheEditFormAsksBeforeWithdrawingAndAgainIfThereIsMore(t *testing.T) {
	t.Parallel()
	node, admin := startOffice(t, server.Config{})
	admin.post("/meters/m2/edit", admin.get("/meters/m2/edit").resent("time_zone", canaries)...).want(200, "The meter is saved").omits("withdrawn")

	readDays(node, "m1", "2026-06-01", "2026-06-04")
	question := admin.post("/meters/m1/edit", admin.get("/meters/m1/edit").resent("time_zone", canaries, "write_key", unshownKey)...).
		want(200, threeAtRisk, "<td>Europe/Madrid</td><td>Atlantic/Canary</td>", "Keys are never shown").omits(unshownKey, askedAgain)
	admin.post("/meters/m2/edit", "ticket", question.ticket()).want(400, "no longer valid")
	readDays(node, "m1", "2026-06-04", "2026-06-05")
	question = admin.post("/meters/m1/edit", "ticket", question.ticket()).want(200, askedAgain, "will be withdrawn: 4.").omits(unshownKey)
	wantZone(t, node, "m1", metering.DefaultZone)

	admin.post("/meters/m1/edit", "ticket", question.ticket()).want(200, "The meter is saved. Days of readings withdrawn, to be read again: 4.")
	if saved, err := node.Admin.Meter(t.Context(), "m1"); err != nil || saved.TimeZone != canaries || *saved.Keys.Write != 918273645 {
		t.Errorf("got %+v, %v", saved, err)
	}
}

func TestAddingADeletedMeterInAnotherZoneAsksFirst(t *testing.T) {
	t.Parallel()
	node, admin := startOffice(t, server.Config{})
	readDays(node, "m1", "2026-06-01", "2026-06-04")
	line := servertest.Get[metering.Meter](node.Client, "/meters/m1").Line
	node.Must(204, "DELETE /meters/m1", "")
	question := admin.post("/new-meter", "id", "m1", "line", line, "link_address", "1", "read_key", unshownKey, "time_zone", canaries).
		want(200, threeAtRisk, "Back in service", "<td>north</td><td>(empty)</td>").omits(unshownKey)
	node.Must(404, "GET /meters/m1", "")
	admin.post("/new-meter", "ticket", question.ticket()).want(200, "The meter is saved")
	wantZone(t, node, "m1", canaries)
}

func TestAnAdoptionCannotWithdrawADeletedMetersReadings(t *testing.T) {
	t.Parallel()
	node, admin := startOffice(t, server.Config{})
	readDays(node, "m1", "2026-06-01", "2026-06-04")
	node.Must(204, "DELETE /meters/m1", "")
	line := servertest.StartGateway(t, sim.Options{Now: servertest.Now}, sim.NewMeter(9)).Address
	node.Await(path.Base(admin.post("/discoveries", "line", line, "link_addresses", "9", "keys", "1").path))
	adoption := admin.get("/discoveries").find(`href="(/discoveries/\d+)"`)
	admin.post(adoption, "id", "m1", "time_zone", canaries).want(409, "already a meter")
}

func TestAnImportShowsOldAndNewValuesAndWithdrawsOnlyWhatItShowed(t *testing.T) {
	t.Parallel()
	node, admin := startOffice(t, server.Config{})
	readDays(node, "m2", "2026-06-01", "2026-06-04")
	preview := admin.upload("id;Zona horaria;Grupos;Nombre;Clave\nm1;Atlantic/Canary;;"+markupName+";"+unshownKey+"\nm2;Atlantic/Canary;north;;\n").
		want(200, threeAtRisk, "Days withdrawn: 3", "<td>north</td><td>(empty)</td>", markupName, "Import, and withdraw the readings").omits(unshownKey, markupName)
	preview.find(`(?s)(>m2\s).*>m1\s`)

	readDays(node, "m1", "2026-06-01", "2026-06-02")
	preview = admin.confirm(preview.ticket()).want(200, askedAgain, "will be withdrawn: 4.", "Meters: 2.")
	wantZone(t, node, "m2", metering.DefaultZone)
	admin.confirm(preview.ticket()).want(200, "Changed: 2.", "Days of readings withdrawn, to be read again: 4.")
	wantZone(t, node, "m2", canaries)
}
