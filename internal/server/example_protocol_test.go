package server_test

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/server/servertest/example"
	"headend/internal/store/storetest"
)

// wantTexts looks at a reply's bytes, since decoding them could itself change the digits.
func wantTexts(t *testing.T, what string, body []byte, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(string(body), text) {
			t.Errorf("%s lacks %s\nin %.1500s", what, text, body)
		}
	}
	if strings.Contains(string(body), servertest.HouseholdPassphrase) {
		t.Errorf("%s shows the passphrase", what)
	}
}

func TestAnotherProtocolsCurveComesBackDigitForDigit(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		node := servertest.Start(t, server.Config{Database: database, Drivers: servertest.WithExample})
		node.AddHousehold("home")
		read := node.Run("home", `{"type": "read_curve"}`)
		get := func(path string, texts ...string) {
			t.Helper()
			wantTexts(t, path, node.Must(200, "GET "+path, "").Body, texts...)
		}

		const day = "from=2026-06-09&to=2026-06-10"
		const interval = `{"end":"2026-06-09T00:15:00+02:00","values":{},"measures":{"active_import":0.35,"active_export":0.002,` +
			`"reactive_q1":0.041,"reactive_q2":0,"reactive_q3":0.007,"reactive_q4":1,"apparent_import":0.353,"power_factor":0.985,` +
			`"frequency":49.99,"voltage_l1":229.7,"current_l1":1.52,"1-0:1.7.0":1.404},"quality":{"active_import":0,`
		const units = `"apparent_import":"kVAh","power_factor":"","frequency":"Hz","voltage_l1":"V","current_l1":"A","1-0:1.7.0":"kW"}`
		// The lost reading ends one quarter-hour and opens the next.
		const gap = `"missing":[{"from":"2026-06-09T02:45:00+02:00","to":"2026-06-09T03:15:00+02:00"}]`
		wantTexts(t, "the result", read.Result, interval, units, gap, `"received":94`)
		get("/meters/home/intervals?"+day, interval, units, gap)
		get("/changes", interval, units)
		// By 00:15 on 9 June the meter has run for 15,261 quarter-hours.
		get("/meters/home/intervals?kind=absolute&"+day, `"measures":{"active_import":9007199005345.166,`)
		get("/commands/"+read.ID+"/trace", "OPEN A7 1 "+metering.MaskedKey)

		// 94 quarter-hours of 350 Wh, and 1 Wh more in each hour but the one whose end was lost.
		get("/reports/energy?meter=home&"+day, `"active_import":32.923`, `"apparent_import":33.182`, `"active_import":33,"active_export":0,`,
			`"max_demand":{"kw":1,"at":"2026-06-09T01:00:00+02:00","measures":{"kw":1.404}}`, `"missing_intervals":2`)
		get("/reports/energy?meter=home&format=csv&"+day, ",export_means,apparent_import\r\n", ",32.923,0.188,3.854,0,0.658,94,1.404,", ",33.182\r\n")
		get("/exports/csv?meter=home&"+day, ",reserve_8_quality,apparent_import,power_factor,frequency,voltage_l1,current_l1,1-0:1.7.0,",
			"home,,,15,2026-06-09T00:15:00+02:00,0.35,0.002,0.041,0,0.007,1,,,0,0,0,0,0,0,,,0.353,0.985,49.99,229.7,1.52,1.404,0,0,0,0,0,0\r\n")
		get("/exports/csv?meter=home&locale=es&"+day, ";0,35;0,002;0,041;0;0,007;1;")
		node.Must(200, "PUT /meters/home", `{"cups": "ES9999000000000529DZ0F"}`)
		get("/exports/p2d/omissions?meter=home&"+day, `"intervals":11,"reason":"fraction"`)

		const listing = "<meterId>home</meterId><from>2026-06-09</from><to>2026-06-10</to>"
		if old := node.SOAP("ListIntervals", listing); old.Element("end") == "" || old.Element("activeImport")+old.Element("reactiveQ4") != "" {
			t.Errorf("/soap has whole kWh, and must give no amount: %.1000s", old.Body)
		}
		for operation, content := range map[string]string{"ListIntervals": listing, "ReadCurve": listing, "ListChanges": ""} {
			wantTexts(t, operation+" at /soap/2", node.SOAP2(operation, content).Body,
				"<activeImport>0.35</activeImport><activeExport>0.002</activeExport><reactiveQ1>0.041</reactiveQ1>",
				"<name>voltage_l1</name><amount>229.7</amount><unit>V</unit>", "<name>1-0:1.7.0</name><amount>1.404</amount><unit>kW</unit>")
		}
		wantTexts(t, "a register at /soap/2", node.SOAP2("ListIntervals", listing+"<kind>absolute</kind>").Body, ">9007199005345.166<")

		// The day has now been read twice.
		get("/meters/home/revisions", `"items":[]`)
		get("/findings", `"items":[]`)
		wantTexts(t, "the log", []byte(node.Log()))
	})
}

func TestAnotherProtocolsAddressAndKeyAreCheckedAndKept(t *testing.T) {
	t.Parallel()
	node := servertest.Start(t, server.Config{Drivers: servertest.WithExample})
	node.AddHousehold("home")
	node.AddMeter("plant", "tcp://127.0.0.1:1", 1)
	shown := node.Must(200, "GET /meters/home", "").Body
	wantTexts(t, "the meter", shown, `"example":{"socket":1,"station":"A7"}`, `"capabilities":["read_curve","read_identity","read_daily"`)
	wantTexts(t, "the contract", node.Plain("GET /openapi.yaml", "").Body, `example: {`, `"passphrase":{`)
	node.Must(200, "PUT /meters/home", string(shown))

	for _, c := range []struct{ meter, body, field string }{
		{"new", `{"protocol": "example", "line": "tcp://127.0.0.1:1", "example": {"station": "B1"}}`, "example.passphrase"},
		{"home", `{"example": {"station": "two words"}}`, "example.station"},
		{"home", `{"example": {"station": ""}}`, "example.station"},
		{"home", `{"example": {"socket": "one"}}`, "example.socket"},
		{"home", `{"example": {"sokcet": 2}}`, "example.sokcet"},
		{"home", `{"example": {"passphrase": "A7"}}`, "example.passphrase"},
		{"home", `{"read_key": 1}`, "read_key"},
		{"home", `{"link_address": 7}`, "link_address"},
		{"home", `{"protocol": "iec102"}`, "link_address"},
		{"plant", `{"example": {"socket": 2}}`, "example.socket"},
		{"plant", `{"protocol": "example"}`, "example.station"},
		{"plant", `{"properties": []}`, "properties"},
	} {
		if problem := servertest.Decode[servertest.Problem](node.Must(400, "PUT /meters/"+c.meter, c.body)); problem.Field != c.field {
			t.Errorf("%s: %+v, want a fault in %s", c.body, problem, c.field)
		}
	}

	wantTexts(t, "the preview", node.Must(200, "PUT /meters/home?dry_run=true", `{"example": {"socket": 2, "passphrase": "another"}}`).Body,
		`"example":{"socket":2,"station":"A7"}`, `"fields":[{"field":"example.socket","old":"1","new":"2"},{"field":"example.passphrase"}]`)
	node.Must(200, "PUT /meters/home", `{"example": {"socket": 2}}`)
	if failed := node.Run("home", `{"type": "read_identity"}`); failed.Error == nil || failed.Error.Message != "socket 2 of station A7 refused the passphrase; correct it" {
		t.Errorf("on the wrong socket: %+v", failed.Error)
	}
	saved := node.SOAP2("SaveMeter", "<meterId>home</meterId><property><name>example.socket</name><value/></property>"+
		"<property><name>example.passphrase</name><value>"+servertest.HouseholdPassphrase+"</value></property>")
	wantTexts(t, "the meter at /soap/2", saved.Body, "<property><name>example.socket</name><value>1</value></property>")
	edits, err := node.Admin.Edits(t.Context(), "", "home", metering.Paging{})
	wantTexts(t, "the log of changes", fmt.Append(nil, edits.Items, err), `example.socket "2"`, `example.passphrase "********"`)
	if identity := servertest.Result[metering.Identity](node.Restart().Client, "home", `{"type": "read_identity"}`); identity.Serial != "EX-0001" {
		t.Errorf("with the passphrase that was kept: %+v", identity)
	}
}

func TestAnotherProtocolsMetersGoThroughInventoryFiles(t *testing.T) {
	t.Parallel()
	node := servertest.Start(t, server.Config{Drivers: servertest.WithExample})
	file := func(passphrase string) string {
		return fmt.Sprintf("id;protocol;line;link_address;read_key;example.station;Example passphrase\nplant;;%s;1;1;;\nhome;example;%[1]s;;;A7;%s\n",
			servertest.Household().Listen(t), passphrase)
	}
	wantTexts(t, "the refusal", node.Must(400, "POST /imports/meters", file("")).Body, `"row":3,"column":"Example passphrase"`)
	node.Must(200, "POST /imports/meters", file(servertest.HouseholdPassphrase))
	wantTexts(t, "the refusal", node.Must(400, "POST /imports/meters", "id;protocol;link_address\nplant;example;1\n").Body, `"row":2,"column":"link_address"`)
	wantTexts(t, "a number as a spreadsheet shows it", node.Must(200, "POST /imports/meters", "id;example.socket\nhome;1,0\n").Body, `"unchanged":1`)

	exported := node.Must(200, "GET /exports/meters?format=csv", "").Body
	wantTexts(t, "the export", exported, ",example.station,example.socket\r\n", ",A7,1\r\n")
	wantTexts(t, "importing it again", node.Must(200, "POST /imports/meters", string(exported)).Body, `"unchanged":2`)
	servertest.Result[metering.Identity](node.Client, "home", `{"type": "read_identity"}`)
}

func TestAnotherProtocolsMeterIsCollected(t *testing.T) {
	t.Parallel()
	node := servertest.Start(t, server.Config{Drivers: servertest.WithExample})
	node.AddHousehold("home")
	wantEnd(t, node.Run("home", `{"type": "collect"}`), metering.Succeeded, "")
	// The lost reading leaves 9 June incomplete.
	wantTexts(t, "the meter", node.Must(200, "GET /meters/home", "").Body, `"serial":"EX-0001"`, `"last_complete_day":"2026-06-08"`)
	wantTexts(t, "the gaps", node.Must(200, "GET /reports/gaps?from=2026-06-09&to=2026-06-10", "").Body, `"intervals":2,"justified":false`)
}

// repeatingDriver is the example with a fault: it gives each curve's first interval twice.
type repeatingDriver struct{ example.Driver }

type repeatingSession struct {
	metering.Session
	metering.CurveReader
}

func (d repeatingDriver) Open(ctx context.Context, wire metering.Wire, target metering.Target, notes json.RawMessage) (metering.Session, error) {
	session, err := d.Driver.Open(ctx, wire, target, notes)
	reader, _ := session.(metering.CurveReader)
	return repeatingSession{session, reader}, err
}

func (s repeatingSession) ReadCurve(ctx context.Context, curve metering.Curve, r metering.Range) (metering.CurveData, error) {
	data, err := s.CurveReader.ReadCurve(ctx, curve, r)
	data.Intervals = slices.Concat(data.Intervals[:1], data.Intervals)
	return data, err
}

func TestReadingsThatAreRefusedFailTheirCommand(t *testing.T) {
	t.Parallel()
	node := servertest.Start(t, server.Config{Drivers: metering.Drivers{example.Name: repeatingDriver{}}})
	node.AddHousehold("home")
	for _, from := range []string{"2026-06-09", "2026-06-07"} {
		read := node.Run("home", `{"type": "read_curve", "timeout_seconds": 30, "params": {"from": "`+from+`", "to": "2026-06-10"}}`)
		wantEnd(t, read, metering.Failed, metering.CodeBadData)
		if strings.Contains(string(read.Result), `"received":9`) {
			t.Errorf("the result counts what was not stored: %s", read.Result)
		}
	}
	wantTexts(t, "the curve", node.Must(200, "GET /meters/home/intervals", "").Body, `"items":[]`)
}

func TestBadReadingThatOpensARangeLeavesAGap(t *testing.T) {
	meter, midnight := servertest.Household(), servertest.Time("2026-06-08T00:00:00+02:00")
	sound := meter.Reading
	meter.Reading = func(end time.Time) []int64 {
		reading := sound(end)
		if end.Equal(midnight) {
			clear(reading)
		}
		return reading
	}
	node := servertest.Start(t, server.Config{Drivers: servertest.WithExample})
	node.AddHousehold("home")
	node.Must(200, "PUT /meters/home", fmt.Sprintf(`{"line": %q}`, meter.Listen(t)))
	read := node.Run("home", `{"type": "read_curve", "params": {"from": "2026-06-08", "to": "2026-06-09"}}`)

	const gap = `"missing":[{"from":"2026-06-08T00:00:00+02:00","to":"2026-06-08T00:15:00+02:00"}]`
	wantTexts(t, "the result", read.Result, gap, `"received":95`)
	// 95 quarter-hours of 350 Wh, and 1 Wh more in each hour.
	report := node.Must(200, "GET /reports/energy?meter=home&from=2026-06-08&to=2026-06-09", "")
	wantTexts(t, "the report", report.Body, `"active_import":33.274`, `"missing_intervals":1`)
}
