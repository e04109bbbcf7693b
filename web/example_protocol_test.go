package web_test

import (
	"strings"
	"testing"

	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

func TestAnotherProtocolsMeterIsAddedAndShownWithEveryDigit(t *testing.T) {
	t.Parallel()
	node := startNode(t, server.Config{Drivers: servertest.WithExample})
	admin, line := signedIn(t, node, metering.Admin), servertest.Household().Listen(t)
	admin.get("/new-meter").want(200, "Link address", `href="?protocol=example"`)
	admin.get("/new-meter?protocol=example").want(200, "Station", `name="example.passphrase"`)
	add := func(station string) shown {
		return admin.post("/new-meter", "id", "home", "protocol", "example", "line", line,
			"example.station", station, "example.passphrase", servertest.HouseholdPassphrase)
	}
	if refused := add("A 7").want(400, "use one word"); strings.Contains(refused.html, servertest.HouseholdPassphrase) {
		t.Error("the passphrase was sent back")
	}
	add("A7").want(200, "The meter is saved.", "<dt>Station</dt><dd>A7</dd>")

	// The passphrase is left empty, and so is kept.
	admin.get("/meters/home/edit").want(200, `value="A7"`)
	admin.post("/meters/home/edit", "name", "Home", "protocol", "example", "line", line, "example.station", "A7").want(200, "The meter is saved.")
	node.Run("home", `{"type": "read_curve"}`)

	const day = "/meters/home?day=2026-06-09"
	admin.get(day).want(200, "<td>0.35</td><td>0.002</td>", "<td>0.351</td>", "<strong>32.923</strong> kWh", ">0.4</text>")
	for chart, values := range map[string]string{
		"reactive": "<td>0.041</td><td>0</td><td>0.007</td><td>1</td>", "kVAh": "<td>0.353</td>", "V": "Voltage L1: 229.7 V",
		"A": "<td>1.52</td>", "Hz": "<td>49.99</td>", "ratio": "<td>0.985</td>", "kW": "1-0:1.7.0: 1.404 kW",
	} {
		admin.get(day).want(200, "energy="+chart)
		admin.get(day+"&energy="+chart).want(200, values)
	}
	admin.get("/reports/energy?meter=home&from=2026-06-09&to=2026-06-09").want(200, ">32.923<", "Apparent import (kVAh)", ">33.182<", ">1.404<")

	admin.header.Set("Accept-Language", "es")
	admin.get(day).want(200, "<td>0,35</td>", "<dt>Estación</dt>")
	admin.post("/meters/home/edit", "line", line, "example.station", "A 7").want(400, "use una sola palabra")
	node.Must(200, "PUT /meters/home", `{"example": {"socket": 2}}`)
	admin.get("/commands/"+node.Run("home", `{"type": "read_identity"}`).ID).want(200, "la toma 2 de la estación A7 rechazó la frase de paso")
}
