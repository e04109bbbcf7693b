package upkeep_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"sync"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store"
	"headend/internal/store/maintenance"
	"headend/internal/store/sqldb"
	"headend/internal/store/storetest"
)

// Released fixtures were made with these, so they can be added to but not changed.
const (
	shopLink, rekeyedLink, inDoubtLink, waitingLink, batchedLink, scheduledLink, stagedLink = 1, 2, 3, 4, 5, 6, 7

	rekeyedKey, inDoubtKey, waitingKey, batchedKey, scheduledKey = 2002, 3003, 4004, 5005, 6006

	userName, userPassword = "clerk", "a password only for tests"
	hookAuthorization      = "Basic Zm9yOnRlc3Rz"
	repeatedKey            = "asked-once"
)

var links = map[string]int{
	"shop": shopLink, "rekeyed": rekeyedLink, "in-doubt": inDoubtLink, "waiting": waitingLink,
	"batched": batchedLink, "scheduled": scheduledLink, "staged": stagedLink,
}

const (
	cups      = "ES9999000000000529DZ0F"
	setAccess = 155
)

// specimen is a database with something in every table, and what is known of it.
type specimen struct {
	database []byte

	Format int64
	// At is when the replies were given.
	At      time.Time
	Replies []reply

	SecretKey, Token, Login, HookSecret string
	// Rekeying has ended; Waiting and Batch have not begun.
	Rekeying, Waiting, Batch string
}

var fresh struct {
	sync.Mutex
	specimen *specimen
}

// freshSpecimen gives one made by this build, and lets the test run in parallel.
func freshSpecimen(t *testing.T) specimen {
	t.Parallel()
	fresh.Lock()
	defer fresh.Unlock()
	if fresh.specimen == nil {
		fresh.specimen = makeSpecimen(t)
	}
	return *fresh.specimen
}

func newReadKey(key int) string {
	return fmt.Sprintf(`{"type": "program", "timeout_seconds": 86400, "params": {"settings": {"read_key": %d}}}`, key)
}

// makeSpecimen uses a node as its users would, copies its database in the
// middle of a write to a meter, and leaves more work queued in the copy.
func makeSpecimen(t *testing.T) *specimen {
	s := &specimen{Format: sqldb.FormatVersion(), SecretKey: storetest.SecretKey}
	clock := servertest.NewClock("2026-06-10T10:01:00+02:00")
	node := servertest.Start(t, server.Config{Now: clock.Now, ExportDirectory: t.TempDir(), Drivers: servertest.WithExample})
	writing := servertest.NewGate(func(e sim.Exchange) bool { return e.Link == inDoubtLink && e.Type == setAccess })
	gateway := servertest.StartGateway(t, sim.Options{Now: clock.Now, OnExchange: writing.OnExchange}, servertest.Meters(len(links)+1)...)
	s.setUp(t, node, gateway)
	readMeters(t, node, gateway)
	readHousehold(t, node)
	loseMeters(t, node, clock)
	servertest.Eventually(t, "a scheduled file is written", func() bool {
		return servertest.Get[metering.ExportSchedule](node.Client, "/export-schedules/soon").LastFile != ""
	})
	s.Rekeying = wantSuccess(t, node.Run("rekeyed", newReadKey(rekeyedKey))).ID

	node.Send("in-doubt", newReadKey(inDoubtKey))
	writing.Wait(t)
	database := backUp(t, node.Config.Database, s.SecretKey)
	writing.Open()
	node.Stop()

	s.At = clock.Now().Truncate(time.Second).Add(time.Second)
	idle := openSite(t, database, s.SecretKey, s.At)
	s.Waiting = idle.once(repeatedKey).Send("waiting", newReadKey(waitingKey)).ID
	s.Batch = idle.SendBatch("later", `{"rollout": {"first": 1}, `+newReadKey(batchedKey)[1:]).ID
	idle.Must(201, "PUT /schedules/rekey", `{"cron": "15 10 10 6 *", "meter": "scheduled", "command": `+newReadKey(scheduledKey)+`}`)
	s.Login = must(idle.node.Service.SignIn(t.Context(), userName, userPassword, "127.0.0.1"))
	check(t, idle.node.Service.KeepTrend(t.Context()))
	idle.Must(200, "PUT /meters/staged", `{"name": "Imported"}`)
	s.Replies = recordReplies(t, idle.Client)
	leaveImportUnfinished(t, idle.node.Service.Store, "staged", "Imported")
	idle.close()
	s.database = must(os.ReadFile(backUp(t, database, s.SecretKey)))
	return s
}

// leaveImportUnfinished takes a meter's name away, so that it has that name again only once the import is finished.
func leaveImportUnfinished(t *testing.T, db *store.Store, id, name string) {
	named := func(name string) []store.MeterChange {
		return []store.MeterChange{{MeterInput: metering.MeterInput{ID: id, Name: &name}}}
	}
	must(db.Fleet.SaveMeters(t.Context(), store.MeterSave{Changes: named("")}))
	planned := must(db.Fleet.PlanImport(t.Context(), &metering.LineSet{}))
	check(t, planned.Add(named(name)))
	check(t, planned.Accept(t.Context(), "admin"))
}

func backUp(t *testing.T, database, secretKey string) (file string) {
	file = storetest.SQLite(t)
	must(maintenance.Backup(t.Context(), maintenance.BackupOptions{Database: database, File: file, SecretKey: secretKey}))
	return file
}

func wantSuccess(t *testing.T, c metering.Command) metering.Command {
	t.Helper()
	if c.Status != metering.Succeeded {
		t.Fatalf("%s to %s: %s: %+v", c.Type, c.Meter, c.Status, c.Error)
	}
	return c
}

func (s *specimen) setUp(t *testing.T, node *servertest.Node, gateway *servertest.Gateway) {
	busy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) }))
	t.Cleanup(busy.Close)
	s.HookSecret = servertest.Decode[metering.Destination](node.Must(201, "PUT /destinations/office",
		fmt.Sprintf(`{"url": %q, "topics": ["meter_silent", "batch_ended"], "authorization": %q}`, busy.URL, hookAuthorization))).Secret
	s.Token = node.As(metering.Viewer).Token
	check(t, node.Admin.SaveUser(t.Context(), userName, metering.Operator, userPassword))

	node.Must(201, "PUT /groups/north", `{"name": "Norte y montaña"}`)
	node.Must(201, "PUT /groups/later", `{"parent": "north"}`)
	node.Must(201, "PUT /groups/quiet", `{"filter": {"no_contact_for": "72h"}}`)
	for id, link := range links {
		node.AddMeter(id, gateway.Address, link)
	}
	node.Must(200, "PUT /meters/shop", `{"name": "Panadería \"Ñ\"", "cups": "`+cups+`", "groups": ["north"], "installed_on": "2026-05-01", "contracted_kw": [50]}`)
	node.Must(200, "PUT /meters/batched", `{"groups": ["later"]}`)
	node.Must(200, "PUT /meters/staged", `{"groups": ["later"]}`)
	node.Must(201, "PUT /modem-pools/gsm", `{"modems": ["serial://elsewhere/dev/ttyUSB0"], "init": ["ATZ", "ATE0"]}`)
	node.Must(201, "PUT /indicators/week", `{"name": "Days delivered", "days": 7, "formula": "100 * complete_days / due_days"}`)
	node.Must(201, "PUT /export-schedules/daily", `{"format": "f1", "sender": "0031", "folder": "out"}`)
	node.Must(201, "PUT /export-schedules/soon", `{"format": "p1", "sender": "0031", "folder": "out", "cron": "* * * * *"}`)
	node.Must(201, "POST /unavailabilities", `{"meters": ["shop"], "from": "2026-06-05", "to": "2026-06-06", "reason": "planned_outage"}`)
	node.Must(201, "PUT /tariff-templates/flat", `{"name": "Flat", "seasons": {"direction": "import", "mode": "yearly",
		"seasons": [{"month": 1, "day": 1, "working_day_type": 1, "holiday_day_type": 1}],
		"day_types": [[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1]]}}`)
}

func readMeters(t *testing.T, node *servertest.Node, gateway *servertest.Gateway) {
	for _, kind := range []string{"collect", "read_identity", "read_clock", "read_instant", "read_configuration", "read_tariff"} {
		wantSuccess(t, node.Run("shop", `{"type": "`+kind+`"}`))
	}
	for _, kind := range []string{"read_billing", "read_events", "read_daily"} {
		wantSuccess(t, node.Run("shop", `{"type": "`+kind+`", "params": {"from": "2026-05-31", "to": "2026-06-03"}}`))
	}
	// The day on which the clocks went forward.
	wantSuccess(t, node.Run("shop", `{"type": "read_curve", "params": {"period": 15, "from": "2026-03-29", "to": "2026-03-30"}}`))
	gateway.Change(t, shopLink, func(m *sim.Meter) {
		hour := metering.Range{From: servertest.Time("2026-06-09T03:00:00+02:00"), To: servertest.Time("2026-06-09T04:00:00+02:00")}
		m.Marks = []sim.Mark{{Range: hour, Quality: metering.QualityInvalid}}
	})
	revised := node.SendBatch("north", `{"type": "read_curve", "params": {"period": 60, "from": "2026-06-09", "to": "2026-06-10"}}`)
	node.AwaitBatch(revised.ID)
	node.AwaitBatch(node.SendBatch("north", `{"type": "audit_tariff", "params": {"template": "2.0TD-ceuta"}}`).ID)
	node.Must(200, "POST /revalidations", `{"meter": "shop"}`)
	node.Must(200, "GET /exports/f1?meter=shop&sender=0031&from=2026-06-09&to=2026-06-10", "")
	scan := fmt.Sprintf(`{"line": %q, "params": {"link_addresses": "%d", "point_addresses": "1", "keys": [1]}}`, gateway.Address, len(links)+1)
	wantSuccess(t, node.Await(servertest.Decode[metering.Command](node.Must(202, "POST /scans", scan)).ID))
}

// readHousehold stores a protocol's own address and keys, and a day with decimals.
func readHousehold(t *testing.T, node *servertest.Node) {
	node.AddHousehold("home")
	wantSuccess(t, node.Run("home", `{"type": "read_curve", "params": {"from": "2026-06-09T22:00:00+02:00", "to": "2026-06-10"}}`))
}

// loseMeters leaves one meter silent and out of service, and another purged.
func loseMeters(t *testing.T, node *servertest.Node, clock *servertest.Clock) {
	gateway := servertest.StartGateway(t, sim.Options{Now: clock.Now}, servertest.Meters(2)...)
	node.AddMeter("purged", gateway.Address, 1)
	wantSuccess(t, node.Run("purged", `{"type": "read_curve", "params": {"period": 60}}`))
	node.Must(204, "DELETE /meters/purged?purge=true", "")

	gateway.Down.Store(true)
	servertest.Eventually(t, "the last call has ended", func() bool { return gateway.Stats().Callers == 0 })
	node.AddMeter("silent", gateway.Address, 2)
	unanswered := node.Send("silent", `{"type": "read_clock"}`)
	node.AwaitFailure(unanswered.ID)
	clock.Set(unanswered.Deadline)
	node.Await(unanswered.ID)
	node.Must(204, "DELETE /meters/silent", "")
}
