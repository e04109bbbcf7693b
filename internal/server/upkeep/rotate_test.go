package upkeep_test

import (
	"os"
	"strings"
	"testing"

	"headend/internal/server/servertest"
	"headend/internal/store"
	"headend/internal/store/maintenance"
	"headend/internal/store/sqldb"
	"headend/internal/store/storetest"
)

func rotate(t *testing.T, database, from, to string) (maintenance.Rotation, error) {
	return maintenance.RotateKey(t.Context(), storeConfig(database, from), to)
}

func (s specimen) onBoth(t *testing.T, test func(t *testing.T, database string)) {
	t.Run("sqlite", func(t *testing.T) { test(t, s.onSQLite(t)) })
	t.Run("postgres", func(t *testing.T) { test(t, s.onPostgres(t)) })
}

func TestEverySecretWorksAfterRotationsAndTheOldKeyDoesNot(t *testing.T) {
	s := freshSpecimen(t)
	s.onBoth(t, func(t *testing.T, database string) {
		t.Parallel()
		between := strings.Repeat("b", 32)
		must(rotate(t, database, s.SecretKey, between))
		must(rotate(t, database, between, newKey))
		if again := must(rotate(t, database, between, newKey)); !again.AlreadyDone {
			t.Errorf("run again: %+v", again)
		}
		_, err := store.Open(t.Context(), storeConfig(database, s.SecretKey))
		wantRefusal(t, err, "not the secret key")
		s.wantWhole(t, database, newKey)
	})
}

func TestRotationThatFailsHalfWayChangesNothing(t *testing.T) {
	s := freshSpecimen(t)
	s.onBoth(t, func(t *testing.T, database string) {
		for reason, keys := range map[string][2]string{
			"not the secret key": {newKey + "!", newKey}, "32 characters": {s.SecretKey, "short"}, "set HEADEND_NEW_SECRET_KEY": {s.SecretKey, ""},
		} {
			_, err := rotate(t, database, keys[0], keys[1])
			wantRefusal(t, err, reason)
		}
		execute(t, database, `UPDATE destinations SET sealed_authorization = sealed_secret`)
		_, err := rotate(t, database, s.SecretKey, newKey)
		wantRefusal(t, err, "destinations.sealed_authorization")
		execute(t, database, `ALTER TABLE users ADD COLUMN sealed_pin TEXT`)
		_, err = rotate(t, database, s.SecretKey, newKey)
		wantRefusal(t, err, "users.sealed_pin")
		s.wantReplies(t, database, s.SecretKey)
	})
}

func TestKeyFileSurvivesACrashAtEachStepOfARotation(t *testing.T) {
	s := freshSpecimen(t)
	for crash, leave := range map[string]func(t *testing.T, database string){
		"before the commit": func(t *testing.T, database string) {
			check(t, os.WriteFile(database+".key.new", []byte(newKey), 0o600))
		},
		"after the commit": func(t *testing.T, database string) {
			done := must(rotate(t, database, "", ""))
			check(t, os.Rename(done.KeyFile, database+".key.new"))
			check(t, os.Rename(done.OldKeyFile, done.KeyFile))
		},
		"between the renames": func(t *testing.T, database string) {
			check(t, os.Rename(must(rotate(t, database, "", "")).KeyFile, database+".key.new"))
		},
	} {
		t.Run(crash, func(t *testing.T) {
			database := s.withKeyFile(t)
			leave(t, database)
			s.wantReplies(t, database, "")
			before := string(must(os.ReadFile(database + ".key")))
			done := must(rotate(t, database, "", ""))
			if kept := string(must(os.ReadFile(done.OldKeyFile))); kept != before {
				t.Error("the old key was not kept")
			}
			s.wantReplies(t, database, strings.TrimSpace(string(must(os.ReadFile(done.KeyFile)))))
		})
	}
}

func TestRotationIsRefusedWhileANodeRuns(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		_, err := rotate(t, database, storetest.SecretKey, newKey)
		wantRefusal(t, err, map[bool]string{false: "there is no database", true: "no headend tables"}[sqldb.IsPostgres(database)])
		openSite(t, database, storetest.SecretKey, servertest.Time("2026-06-10T10:00:00Z")).work()
		reason := "in use"
		if sqldb.IsPostgres(database) {
			reason = "a node is running"
			servertest.Eventually(t, "the node works", func() bool { return len(queryTexts(t, database, `SELECT name FROM river_leader`)) > 0 })
		}
		_, err = rotate(t, database, storetest.SecretKey, newKey)
		wantRefusal(t, err, reason)
	})
}

func TestNodeThatSleptThroughARotationStoresNothingUnderTheOldKey(t *testing.T) {
	s := freshSpecimen(t)
	database := s.onPostgres(t)
	asleep := openSite(t, database, s.SecretKey, s.At)
	must(rotate(t, database, s.SecretKey, newKey))
	for request, body := range map[string]string{
		"PUT /meters/late":      `{"line": "tcp://127.0.0.1:1", "link_address": 1, "read_key": 1}`,
		"PUT /modem-pools/late": `{"modems": ["serial://elsewhere/dev/ttyUSB1"]}`,
	} {
		if reply := asleep.Do(request, body); reply.Status < 500 {
			t.Errorf("%s: %d %s", request, reply.Status, reply.Body)
		}
	}
	wantRefusal(t, asleep.node.Service.Store.CheckSecretKey(t.Context()), "has been rotated")
	s.wantReplies(t, database, newKey)

	// Nor does it spoil the commands that it cannot read.
	awake := openSite(t, database, newKey, s.At)
	replaceGateway(t, awake)
	s.replaceReceiver(t, awake)
	asleep.work()
	const leasesTaken = `SELECT 1 FROM lines WHERE lease_epoch > 0 AND id = (SELECT line_id FROM meters WHERE id = 'waiting')`
	servertest.Eventually(t, "it has tried the line", func() bool { return len(queryTexts(t, database, leasesTaken)) > 0 })
	awake.work()
	wantSuccess(t, awake.Await(s.Waiting))
}
