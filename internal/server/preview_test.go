package server_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/service"
	"headend/internal/store/storetest"
)

// startWithTwoDays gives four meters on one line. The meter m2 has both curves of two days.
func startWithTwoDays(t *testing.T, database string) (node *servertest.Node, line string) {
	node = servertest.Start(t, server.Config{Database: database, Now: servertest.Now})
	line = servertest.StartGateway(t, sim.Options{Now: servertest.Now}, servertest.Meters(5)...).Address
	for link := 1; link <= 4; link++ {
		node.Must(201, fmt.Sprint("PUT /meters/m", link), fmt.Sprintf(`{"line": %q, "link_address": %d, "read_key": 1, "groups": ["north"]}`, line, link))
	}
	for _, period := range []string{"15", "60"} {
		read := node.Run("m2", `{"type": "read_curve", "params": {"from": "2026-06-01", "to": "2026-06-03", "period": `+period+`}}`)
		wantEqual(t, "the read", read.Status, metering.Succeeded)
	}
	return node, line
}

func TestAnImportSaysWhatChangesAndWhatIsWithdrawn(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		node, line := startWithTwoDays(t, database)
		node.Must(204, "DELETE /meters/m3", "")
		file := "id,line,link_address,read_key,time_zone,groups\nm1,LINE?retries=7,,918273645,,\nm2,,,,Atlantic/Canary,north\nm3,tcp://127.0.0.1:1,3,1,,north\n"
		const options = `{"field":"line","old":"LINE","new":"LINE?retries=7"}`
		const want = `{"created":1,"updated":2,"unchanged":0,"withdrawn":{"meters":1,"days":2,"billing_periods":0,"events":0},` +
			`"fields":[{"field":"line","meters":3},{"field":"read_key","meters":1},{"field":"groups","meters":1},{"field":"time_zone","meters":1}],"changes":[` +
			`{"id":"m2","restored":false,"fields":[` + options + `,{"field":"time_zone","old":"Europe/Madrid","new":"Atlantic/Canary"}],` +
			`"withdrawn":{"days":2,"billing_periods":0,"events":0}},` +
			`{"id":"m1","restored":false,"fields":[` + options + `,{"field":"read_key"},{"field":"groups","old":"north","new":""}]},` +
			`{"id":"m3","restored":true,"fields":[{"field":"line","old":"LINE","new":"tcp://127.0.0.1:1"}]}],"changes_omitted":0,` +
			`"lines":[{"old":"LINE","new":"LINE?retries=7","meters":3}],"lines_omitted":0}`
		for _, query := range []string{"?dry_run=true", ""} {
			reply := node.Must(200, "POST /imports/meters"+query, strings.ReplaceAll(file, "LINE", line))
			got, _ := json.Marshal(servertest.Decode[service.ImportReport](reply).SaveReport)
			wantEqual(t, "the report"+query, strings.ReplaceAll(string(got), line, "LINE"), want)
		}
	})
}

func TestDryRunsOfOneMeterSayWhatWouldGoAndChangeNothing(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		node, line := startWithTwoDays(t, database)
		const canaries = `{"time_zone": "Atlantic/Canary"}`
		saved := servertest.Decode[service.MeterPreview](node.Must(200, "PUT /meters/m2?dry_run=true", canaries))
		wantEqual(t, "the save", fmt.Sprint(saved.TimeZone, saved.Preview.Withdrawn.StoredReadings), "Atlantic/Canary{2 0 0}")
		node.Must(400, "PUT /meters/m2?dry_run=true", `{"time_zone": "Mars"}`)

		node.Await(servertest.Decode[metering.Command](node.Must(202, "POST /scans", `{"line": "`+line+`", "params": {"link_addresses": "5", "keys": [1]}}`)).ID)
		adopt := fmt.Sprintf("POST /discoveries/%d/adopt", servertest.All[metering.Discovery](node.Client, "/discoveries?")[0].ID)
		wantEqual(t, "the adoption", servertest.Decode[service.MeterPreview](node.Must(200, adopt+"?dry_run=true", `{"id": "m5"}`)).Preview.Created, 1)
		node.Must(404, "GET /meters/m5", "")
		node.Must(200, adopt, `{"id": "m5"}`)

		deletion := func(query string) metering.DeletionPreview {
			return servertest.Decode[metering.DeletionPreview](node.Must(200, "DELETE /meters/m2?dry_run=true"+query, ""))
		}
		wantEqual(t, "the deletion", deletion(""), metering.DeletionPreview{})
		wantEqual(t, "the purge", deletion("&purge=true"), metering.DeletionPreview{Destroyed: metering.StoredReadings{Days: 2}})
		node.Must(404, "DELETE /meters/none?dry_run=true&purge=true", "")
		node.Must(200, "PUT /meters/m2", canaries)
		wantEqual(t, "revisions that a purge would take", deletion("&purge=true").Revisions, 4)
	})
}
