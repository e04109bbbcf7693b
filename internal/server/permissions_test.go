package server_test

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/wsdl"
)

// permission is the least role for a REST request, for a SOAP operation, or for both where they do the same.
type permission struct {
	least                  metering.Role
	request, body          string
	operation, soapContent string
}

const (
	viewer, operator, admin = metering.Viewer, metering.Operator, metering.Admin

	ofM1         = "<meterId>m1</meterId>"
	outageJSON   = `{"meters": ["m1"], "from": "2026-06-01", "reason": "planned_outage"}`
	outageXML    = "<meterId>m1</meterId><from>2026-06-01T00:00:00</from><reason>planned_outage</reason>"
	flatRateJSON = `{"seasons": {"direction": "import", "mode": "winter_summer", "seasons": [], "day_types": []}}`
	flatRateXML  = "<seasons><direction>import</direction><mode>winter_summer</mode></seasons>"
)

// permissions say who may do what. A word in capitals stands for the id of a
// command or a batch. Things named x or 99 do not exist, which only a caller
// who is allowed gets to learn.
var permissions = []permission{
	{viewer, "GET /meters", "", "ListMeters", ""},
	{viewer, "GET /meters/m1", "", "GetMeter", ofM1},
	{viewer, "GET /meters/m1/intervals", "", "ListIntervals", ofM1},
	{viewer, "GET /meters/m1/daily", "", "ListDailyValues", ofM1},
	{viewer, "GET /meters/m1/revisions", "", "", ""},
	{viewer, "GET /meters/m1/billing", "", "ListBilling", ofM1},
	{viewer, "GET /meters/m1/events", "", "ListEvents", ofM1},
	{viewer, "GET /meters/m1/identity", "", "", ""},
	{viewer, "GET /meters/m1/clock", "", "", ""},
	{viewer, "GET /meters/m1/instant", "", "", ""},
	{viewer, "GET /meters/m1/configuration", "", "", ""},
	{viewer, "GET /meters/m1/tariff", "", "", ""},
	{viewer, "GET /meters/m1/snapshots?kind=clock", "", "", ""},
	{viewer, "GET /revalidations", "", "", ""},
	{viewer, "GET /revalidations/x", "", "", ""},
	{operator, "POST /revalidations", `{"meter": "m1"}`, "", ""},
	{viewer, "GET /changes", "", "ListChanges", ""},
	{admin, "PUT /meters/m1", `{}`, "SaveMeter", ofM1},
	{admin, "PUT /meters/m1?dry_run=true", `{}`, "", ""},
	{admin, "DELETE /meters/x?purge=true&dry_run=true", "", "", ""},
	{admin, "DELETE /meters/x", "", "DeleteMeter", "<meterId>x</meterId>"},
	{admin, "POST /meters/m1/accept-swap", "", "AcceptSwap", ofM1},
	{admin, "POST /imports/meters", "id,name\nm1,One\n", "", ""},
	{admin, "POST /imports/meters?dry_run=true", "id,name\nm1,One\n", "", ""},
	{viewer, "GET /exports/meters", "", "", ""},

	{operator, "", "", "ReadCurve", ofM1},
	{operator, "", "", "ReadDaily", ofM1},
	{operator, "", "", "ReadInstant", ofM1},
	{operator, "", "", "ReadBilling", ofM1},
	{operator, "", "", "ReadEvents", ofM1},
	{operator, "", "", "ReadClock", ofM1},
	{operator, "", "", "ReadIdentity", ofM1},
	{operator, "", "", "ReadConfiguration", ofM1},
	{operator, "", "", "ReadTariff", ofM1},
	{viewer, "GET /commands", "", "ListCommands", ""},
	{viewer, "GET /commands/WRITE", "", "GetCommand", "<commandId>WRITE</commandId>"},
	{viewer, "GET /commands/WRITE/trace", "", "", ""},
	{operator, "POST /commands/READ/cancel", "", "CancelCommand", "<commandId>READ</commandId>"},
	{admin, "POST /commands/WRITE/cancel", "", "CancelCommand", "<commandId>WRITE</commandId>"},
	{admin, "POST /commands/WRITE/revert", "{}", "RevertCommand", "<commandId>WRITE</commandId>"},

	{viewer, "GET /groups", "", "ListGroups", ""},
	{viewer, "GET /groups/all", "", "GetGroup", "<groupId>all</groupId>"},
	{admin, "PUT /groups/g", `{}`, "SaveGroup", "<groupId>g</groupId>"},
	{admin, "DELETE /groups/g", "", "DeleteGroup", "<groupId>g</groupId>"},
	{viewer, "GET /batches", "", "ListBatches", ""},
	{viewer, "GET /batches/SETTING", "", "GetBatch", "<batchId>SETTING</batchId>"},
	{viewer, "GET /batches/SETTING/differing", "", "GetBatchAudit", "<batchId>SETTING</batchId>"},
	{operator, "POST /batches/POLLING/cancel", "", "CancelBatch", "<batchId>POLLING</batchId>"},
	{admin, "POST /batches/SETTING/cancel", "", "CancelBatch", "<batchId>SETTING</batchId>"},
	{operator, "POST /batches/POLLING/retry", "", "RetryBatch", "<batchId>POLLING</batchId>"},
	{admin, "POST /batches/SETTING/retry", "", "RetryBatch", "<batchId>SETTING</batchId>"},
	{admin, "POST /batches/SETTING/resume", "", "ResumeBatch", "<batchId>SETTING</batchId>"},

	{viewer, "GET /schedules", "", "ListSchedules", ""},
	{viewer, "GET /schedules/writes", "", "GetSchedule", "<scheduleId>writes</scheduleId>"},
	{admin, "PUT /schedules/writes", yearly(`"type": "collect"`), "SaveSchedule", yearlyXML("writes", "<type>collect</type>")},
	{operator, "DELETE /schedules/nightly", "", "DeleteSchedule", "<scheduleId>nightly</scheduleId>"},
	{admin, "DELETE /schedules/writes", "", "DeleteSchedule", "<scheduleId>writes</scheduleId>"},

	{viewer, "GET /tariff-templates", "", "ListTariffTemplates", ""},
	{viewer, "GET /tariff-templates/x", "", "GetTariffTemplate", "<templateId>x</templateId>"},
	{viewer, "GET /tariff-templates/x/period", "", "GetTariffPeriod", "<templateId>x</templateId>"},
	{admin, "PUT /tariff-templates/3.0TD-peninsula", flatRateJSON, "SaveTariffTemplate", "<templateId>3.0TD-peninsula</templateId>" + flatRateXML},
	{admin, "DELETE /tariff-templates/x", "", "DeleteTariffTemplate", "<templateId>x</templateId>"},

	{viewer, "GET /lines", "", "", ""},
	{viewer, "GET /lines/1", "", "", ""},
	{viewer, "GET /calls", "", "", ""},
	{admin, "PUT /lines/1", `{}`, "", ""},
	{admin, "GET /modem-pools", "", "", ""},
	{admin, "GET /modem-pools/p", "", "", ""},
	{admin, "PUT /modem-pools/p", `{"modems": ["GATEWAY"]}`, "", ""},
	{admin, "DELETE /modem-pools/p", "", "", ""},
	{admin, "POST /scans", `{"line": "GATEWAY", "params": {"link_addresses": "1", "keys": [1]}}`,
		"ScanLine", "<line>GATEWAY</line><type>scan</type><params><linkAddresses>1</linkAddresses><key>1</key></params>"},
	{viewer, "GET /discoveries", "", "", ""},
	{admin, "POST /discoveries/99/adopt", "", "", ""},
	{admin, "POST /discoveries/99/adopt?dry_run=true", "", "", ""},
	{admin, "DELETE /discoveries/99", "", "", ""},

	{viewer, "GET /reports/performance", "", "GetPerformance", ""},
	{viewer, "GET /reports/performance/meters", "", "ListPerformanceMeters", ""},
	{viewer, "GET /reports/performance/history", "", "ListPerformanceHistory", ""},
	{viewer, "GET /reports/gaps", "", "ListGaps", ""},
	{viewer, "GET /reports/power-quality", "", "", ""},
	{viewer, "GET /reports/interruptions", "", "", ""},
	{viewer, "GET /reports/lines", "", "", ""},
	{viewer, "GET /reports/energy", "", "", ""},
	{viewer, "GET /indicators", "", "", ""},
	{viewer, "GET /indicators/i", "", "", ""},
	{operator, "PUT /indicators/i", `{"name": "Mine", "days": 7, "formula": "n"}`, "", ""},
	{operator, "DELETE /indicators/i", "", "", ""},
	{viewer, "GET /unavailabilities", "", "ListUnavailabilities", ""},
	{viewer, "GET /unavailabilities/x", "", "GetUnavailability", "<unavailabilityId>x</unavailabilityId>"},
	{operator, "POST /unavailabilities", outageJSON, "AddUnavailability", outageXML},
	{operator, "PUT /unavailabilities/x", outageJSON, "CorrectUnavailability", "<unavailabilityId>x</unavailabilityId>" + outageXML},
	{operator, "DELETE /unavailabilities/x", "", "DeleteUnavailability", "<unavailabilityId>x</unavailabilityId>"},
	{viewer, "GET /findings", "", "", ""},
	{viewer, "GET /findings/99", "", "", ""},
	{operator, "POST /findings/99/accept", `{"comment": "seen"}`, "", ""},

	{viewer, "GET /exports/csv?meter=m1&from=2026-06-01&to=2026-06-02", "", "", ""},
	{viewer, "GET /exports/f1/omissions?meter=m1&from=2026-06-01&to=2026-06-02", "", "", ""},
	{viewer, "GET /export-schedules", "", "", ""},
	{viewer, "GET /export-schedules/e", "", "", ""},
	{admin, "PUT /export-schedules/e", `{"format": "csv"}`, "", ""},
	{admin, "DELETE /export-schedules/e", "", "", ""},

	{admin, "GET /destinations", "", "ListDestinations", ""},
	{admin, "GET /destinations/d", "", "GetDestination", "<destinationId>d</destinationId>"},
	{admin, "PUT /destinations/d", `{"url": "SELF/healthz", "topics": ["meter_back"]}`,
		"SaveDestination", "<destinationId>d</destinationId><url>SELF/healthz</url><topic>meter_back</topic>"},
	{admin, "POST /destinations/d/replay", `{}`, "ReplayDeliveries", "<destinationId>d</destinationId>"},
	{admin, "DELETE /destinations/d", "", "DeleteDestination", "<destinationId>d</destinationId>"},
	{admin, "GET /deliveries", "", "ListDeliveries", ""},
	{admin, "GET /deliveries/x", "", "", ""},
	{admin, "POST /deliveries/x/replay", "", "ReplayDelivery", "<deliveryId>x</deliveryId>"},

	{admin, "GET /tokens", "", "", ""},
	{admin, "POST /tokens", `{"name": "more", "role": "viewer"}`, "", ""},
	{admin, "DELETE /tokens/more", "", "", ""},
}

// commandRoles say who may send each type of command to a meter, to a group, or on a schedule.
var commandRoles = map[string]struct {
	least        metering.Role
	params, soap string
}{
	"read_curve": {least: operator}, "read_daily": {least: operator}, "read_identity": {least: operator}, "read_clock": {least: operator},
	"read_instant": {least: operator}, "read_billing": {least: operator}, "read_events": {least: operator},
	"read_configuration": {least: operator}, "read_tariff": {least: operator}, "collect": {least: operator},
	"audit_tariff": {operator, `"template": "3.0TD-peninsula"`, "<template>3.0TD-peninsula</template>"},
	"set_clock":    {least: admin},
	"program":      {admin, `"dry_run": true, "settings": {"clock_source": "quartz"}`, "<dryRun>true</dryRun><settings><clockSource>quartz</clockSource></settings>"},
}

func yearly(command string) string {
	return `{"cron": "@yearly", "group": "all", "command": {` + command + `}}`
}

func yearlyXML(id, command string) string {
	return "<scheduleId>" + id + "</scheduleId><cron>@yearly</cron><groupId>all</groupId><command>" + command + "</command>"
}

func allPermissions() []permission {
	all := slices.Clone(permissions)
	for name, c := range commandRoles {
		inJSON := `"type": "` + name + `", "params": {` + c.params + `}`
		inXML := "<type>" + name + "</type><params>" + c.soap + "</params>"
		const later, laterXML = `, "not_before": "2027-01-01T00:00:00Z"}`, "<notBefore>2027-01-01T00:00:00Z</notBefore>"
		all = append(all,
			permission{c.least, "POST /meters/m1/commands", "{" + inJSON + later, "SendCommand", ofM1 + inXML + laterXML},
			permission{c.least, "POST /groups/all/commands", "{" + inJSON + later, "SendBatch", "<groupId>all</groupId>" + inXML + laterXML},
			permission{c.least, "PUT /schedules/" + name, yearly(inJSON), "SaveSchedule", yearlyXML(name, inXML)})
	}
	return all
}

func TestEveryRouteOperationAndCommandHasAStatedRole(t *testing.T) {
	all := allPermissions()
	for path, item := range servertest.Spec().Paths.Map() {
		for method := range item.Operations() {
			route := regexp.MustCompile("^" + method + " " + regexp.MustCompile(`\{\w+\}`).ReplaceAllString(path, `[^/?]+`) + `(\?|$)`)
			if !slices.ContainsFunc(all, func(p permission) bool { return route.MatchString(p.request) }) {
				t.Errorf("%s %s is not in permissions", method, path)
			}
		}
	}
	var stated, served []string
	for _, p := range all {
		stated = append(stated, p.operation)
	}
	for _, found := range regexp.MustCompile(`<wsdl:operation name="(\w+)"`).FindAllStringSubmatch(wsdl.Service2, -1) {
		served = append(served, found[1])
	}
	wantEqual(t, "the operations in permissions", slices.Compact(slices.Sorted(slices.Values(stated)))[1:], slices.Compact(slices.Sorted(slices.Values(served))))
	for _, name := range servertest.Spec().Components.Schemas["CommandType"].Value.Enum {
		if !slices.Contains(append(slices.Collect(maps.Keys(commandRoles)), "scan"), name.(string)) {
			t.Errorf("%s is not in commandRoles", name)
		}
	}
}

// outcomes gives the error's code, or none, of the request and of the operation.
func (p permission) outcomes(c servertest.Client, ids *strings.Replacer) map[string]metering.Error {
	got := map[string]metering.Error{}
	if p.request != "" {
		var problem servertest.Problem
		if reply := c.Do(ids.Replace(p.request), ids.Replace(p.body)); reply.Status >= 300 {
			problem = servertest.Decode[servertest.Problem](reply)
		}
		got[p.request+" "+p.body] = metering.Error{Code: problem.Code, Message: problem.Detail}
	}
	if p.operation != "" {
		var failure metering.Error
		if reply := c.SOAP2(p.operation, ids.Replace(p.soapContent)); reply.Status != 200 {
			failure = metering.Error{Code: metering.Code(cmp.Or(reply.Element("code"), "no fault")), Message: reply.Element("message")}
		}
		got[p.operation+" "+p.soapContent] = failure
	}
	return got
}

func TestEachCallerIsAllowedJustWhatIsStated(t *testing.T) {
	t.Parallel()
	s := newSite(t, server.Config{ExportDirectory: t.TempDir()}, sim.Options{}, servertest.Meters(1)...)
	write := strings.Replace(readNextYear, "read_clock", "set_clock", 1)
	ids := strings.NewReplacer("READ", s.Send("m1", readNextYear).ID, "WRITE", s.Send("m1", write).ID, "GATEWAY", s.gateway.Address,
		"POLLING", s.SendBatch("all", readNextYear).ID, "SETTING", s.SendBatch("all", write).ID, "SELF", s.URL)
	s.Must(201, "PUT /schedules/writes", yearly(`"type": "set_clock"`))
	callers := map[metering.Role]servertest.Client{viewer: s.As(viewer), operator: s.As(operator), admin: s.As(admin)}
	for name, token := range map[metering.Role]string{"nobody": "", "a stranger": "he_unknown"} {
		callers[name] = servertest.NewClient(t, s.URL, token)
	}
	walk := func(allowed bool, expected func(metering.Role) []metering.Code) {
		for _, p := range allPermissions() {
			for role, client := range callers {
				if role.Includes(p.least) != allowed {
					continue
				}
				for what, got := range p.outcomes(client, ids) {
					if !slices.Contains(expected(role), got.Code) {
						t.Errorf("%s, as %s: %q %s", what, role, got.Code, got.Message)
					}
				}
			}
		}
	}
	state := func() (text string) {
		for _, list := range []string{"meters", "commands", "batches", "groups", "schedules", "indicators", "unavailabilities", "destinations", "tokens", "modem-pools"} {
			text += string(s.Must(200, "GET /"+list, "").Body)
		}
		return text
	}

	before := state()
	walk(false, func(role metering.Role) []metering.Code {
		if role.Includes(viewer) {
			return []metering.Code{metering.CodeForbidden}
		}
		return []metering.Code{metering.CodeUnauthorized}
	})
	wantEqual(t, "what is stored after the refusals", state(), before)
	walk(true, func(metering.Role) []metering.Code {
		return []metering.Code{"", metering.CodeNotFound, metering.CodeConflict}
	})

	for role, client := range callers {
		for path, open := range map[string]bool{"/healthz": true, "/readyz": true, "/openapi.yaml": true, "/soap?wsdl": true, "/soap/2?wsdl": true, "/metrics": role.Includes(viewer)} {
			if status := client.Plain("GET "+path, "").Status; (status == 200) != open || (status == 401) == open {
				t.Errorf("%s, as %s: status %d", path, role, status)
			}
		}
	}
}
