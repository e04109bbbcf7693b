package web_test

import (
	"fmt"
	"path"
	"strings"
	"testing"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

const markupName = `<img src=x onerror=alert(1)>`

// startOffice gives a node with the meters m1 and m2 in the group north, and its admin.
func startOffice(t *testing.T, config server.Config) (*servertest.Node, user) {
	t.Helper()
	node := startNode(t, config)
	gateway := servertest.StartGateway(t, sim.Options{Now: servertest.Now}, servertest.Meters(2)...)
	node.Must(201, "PUT /groups/north", `{}`)
	for link := 1; link <= 2; link++ {
		node.AddMeter(fmt.Sprint("m", link), gateway.Address, link, `"groups": ["north"]`)
	}
	return node, signedIn(t, node, metering.Admin)
}

func (s shown) omits(texts ...string) shown {
	s.tb.Helper()
	for _, text := range texts {
		if strings.Contains(s.html, text) {
			s.tb.Errorf("%s shows %q", s.path, text)
		}
	}
	return s
}

func (s shown) rejects(name string) shown {
	s.tb.Helper()
	return s.want(400, `id="about-`+name+`" class="problem"`)
}

// dryRun sends the form for m1, and gives the page of its outcome.
func dryRun(node *servertest.Node, admin user, fields ...string) shown {
	started := admin.post("/program?meter=m1", fields...).want(200, "Dry run on m1")
	node.Await(path.Base(started.path))
	return admin.get(started.path)
}

func confirmed(t *testing.T, node *servertest.Node, admin user, outcome shown) metering.Command {
	t.Helper()
	written := node.Await(path.Base(admin.post(outcome.path).path))
	if result := servertest.Parse[command.ProgramResult](t, written.Result); result.State != command.Verified {
		t.Fatalf("the write is %s: %v", result.State, written.Error)
	}
	return written
}

func TestATariffIsWrittenOnlyOnceItsDifferenceIsConfirmed(t *testing.T) {
	t.Parallel()
	node, admin := startOffice(t, server.Config{})
	matches := func() bool {
		return servertest.Result[command.AuditResult](node.Client, "m1", `{"type": "audit_tariff", "params": {"template": "2.0TD-ceuta"}}`).Matches
	}
	admin.get("/program?meter=m1&template=2.0TD-ceuta").want(200, `value="2.0TD-ceuta" selected`).omits(`id="confirm"`, "unconfirmed layout")
	outcome := dryRun(node, admin, "template", "2.0TD-ceuta").want(200, "Contract I · Seasons", "billing period", "tariff-grid", `id="confirm"`)
	if matches() {
		t.Fatal("the dry run wrote")
	}
	operator := signedIn(t, node, metering.Operator)
	operator.get(outcome.path).want(200).omits(`id="confirm"`)
	operator.post(outcome.path).want(403)
	operator.post("/program?meter=m1", "clock_source", "quartz").want(403)

	written := confirmed(t, node, admin, outcome)
	if again := confirmed(t, node, admin, outcome); again.ID != written.ID || !matches() {
		t.Errorf("confirming twice gave %s and %s, or wrote another tariff", written.ID, again.ID)
	}
	admin.post("/program/commands/" + written.ID).want(409)
	dryRun(node, admin, "template", "2.0TD-ceuta").want(200, "Nothing to change").omits(`id="confirm"`)

	admin.get("/program?meter=m1").want(200, "Preview a revert")
	revert := admin.post("/program/commands/" + written.ID + "/revert").want(200)
	node.Await(path.Base(revert.path))
	if confirmed(t, node, admin, revert); matches() {
		t.Error("the revert left the new tariff")
	}
}

func TestAConfirmationSendsWhatWasTriedThoughItsTemplateChanged(t *testing.T) {
	t.Parallel()
	node, admin := startOffice(t, server.Config{})
	admin.post("/tariffs/_new/edit", flatTariff("id", "own")...).want(200)
	outcome := dryRun(node, admin, "template", "own")
	admin.post("/tariffs/own/edit", append([]string{"seasons.day_types.0", strings.Repeat("5", 24)}, flatTariff()...)...).want(200, `class="period-5"`)
	result := servertest.Parse[command.ProgramResult](t, confirmed(t, node, admin, outcome).Result)
	if got := result.After.Contracts[0].Seasons.DayTypes[0]; got[0] != 2 || got[23] != 1 {
		t.Errorf("the meter holds %v", got)
	}
}

func TestAKeyReachesTheMeterAndNoPage(t *testing.T) {
	t.Parallel()
	const key = "918273645"
	node, admin := startOffice(t, server.Config{})
	admin.post("/program?meter=m1", "read_key", key, "min_minutes_between_closes", "999", "program_label", markupName).
		rejects("min_minutes_between_closes").want(400, `value="999"`, "Type them again").omits(key, markupName)
	admin.post("/program?meter=m1", "read_key", key+"000").rejects("read_key").omits(key)
	confirmed(t, node, admin, dryRun(node, admin, "read_key", key).want(200, "Read key").omits(key))
	if meter, err := node.Admin.Meter(t.Context(), "m1"); err != nil || uint32(meter.Keys.Read) != 918273645 {
		t.Errorf("the key is not on record: %v", err)
	}
}

func TestTheProgrammingFormPointsAtItsFault(t *testing.T) {
	t.Parallel()
	node, admin := startOffice(t, server.Config{AllowUnconfirmedWrites: true})
	for name, fields := range map[string][]string{
		"activation":             {"template", "3.0TD-peninsula", "latent", "true", "activation", "2090-10-29T02:00"},
		"template":               {"template", "none"},
		"curve_periods_2":        {"curve_periods", "60"},
		"secondary_volts":        {"primary_volts", "20000,5"},
		"outputs.0.pulse_weight": {"outputs.3.pin", "1", "outputs.3.function", "active_import"},
		"holidays":               {"holidays", "*-13-01"},
		"port_2.format":          {"port_2.baud", "9600"},
	} {
		admin.post("/program?meter=m1", fields...).rejects(name)
	}
	admin.post("/program?meter=m1").want(400, "at least one setting")
	admin.get("/program").want(200, "Choose one meter or a group")
	admin.get("/program?meter=nobody").want(404, `value="nobody"`)
	dryRun(node, admin, "template", "3.0TD-peninsula", "latent", "true", "activation", "2090-01-01T00:00").want(200, "1 Jan 2090 00:00 +01:00")
}

func TestAGroupIsComparedAndThenRolledOut(t *testing.T) {
	t.Parallel()
	node, admin := startOffice(t, server.Config{})
	started := admin.post("/program?group=north", "min_minutes_between_closes", "77").want(200)
	node.AwaitBatch(path.Base(started.path))
	admin.get(started.path).want(200, "Meters compared: 2 of 2", "Meters with this outcome: 2", "<strong>77</strong>", `id="confirm"`)
	admin.post(started.path, "first", "0").rejects("first")
	rollout := node.AwaitBatch(path.Base(admin.post(started.path, "first", "1", "max_failure_percent", "0").path))
	if r := rollout.Rollout; r == nil || r.First != 1 || r.MaxFailurePercent != 0 || rollout.Counts[metering.Succeeded] != 2 {
		t.Errorf("got %+v", rollout)
	}
	admin.get("/program?group=north").want(200, "Finished")
}

func TestAHaltedRolloutSaysWhyAndIsResumed(t *testing.T) {
	t.Parallel()
	node, admin := startOffice(t, server.Config{})
	for _, id := range []string{"m1", "m2"} {
		node.Must(200, "PUT /meters/"+id, `{"write_key": 99}`)
	}
	batch := node.SendBatch("north", `{"type": "program", "params": {"settings": {"clock_source": "quartz"}}, "rollout": {"first": 1}}`)
	servertest.Eventually(t, "the rollout halts", func() bool {
		batch = servertest.Get[metering.Batch](node.Client, "/batches/"+batch.ID)
		return batch.Rollout.Stage == metering.RolloutHalted
	})
	resume := "/program/batches/" + batch.ID + "/resume"
	admin.get("/batches/"+batch.ID).want(200, "Halted", batch.Rollout.Reason)
	admin.get("/program?group=north").want(200, "Halted", resume)
	signedIn(t, node, metering.Operator).post(resume).want(403)
	admin.post(resume).want(200, "The rollout goes on")
	if failed := node.AwaitBatch(batch.ID).Counts[metering.Failed]; failed != 2 {
		t.Errorf("%d meters were tried", failed)
	}
}

func TestADryRunThatFailedCannotBeConfirmed(t *testing.T) {
	t.Parallel()
	node, admin := startOffice(t, server.Config{})
	node.Must(200, "PUT /meters/m1", `{"write_key": 99}`)
	outcome := dryRun(node, admin, "clock_source", "quartz").want(200, "Wrong key").omits(`id="confirm"`)
	admin.post(outcome.path).want(409)
}
