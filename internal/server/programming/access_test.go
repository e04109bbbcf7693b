package programming_test

import (
	"fmt"
	"strings"
	"testing"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

const newKeys = `"read_key": 305419896, "write_key": 2271560481`

func (s *site) keys(link, point uint16) [2]uint32 {
	meter, _ := s.gateway.Meter(link, point)
	return [2]uint32{uint32(meter.ReadKey), uint32(meter.WriteKey)}
}

// wantOpen checks that both keys on record open the meter.
func (s *site) wantOpen(meter string) {
	s.t.Helper()
	s.minutes(meter)
	ended(s.t, s.Run(meter, dryRun(`"program_label": "a label it lacks"`)), metering.Succeeded, "", command.NotWritten)
}

func TestKeysAndAddressesChangeWithTheRecordAndAreNeverShown(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		second := sim.NewMeter(1)
		second.Point = 2
		s := newSite(t, server.Config{Database: database}, sim.NewMeter(1), second).impatient()
		c := s.Run("m1", program(newKeys+`, "link_address": 7000, "point_address": 3`))
		verified(t, c)
		equal(t, "keys", s.keys(7000, 3), [2]uint32{305419896, 2271560481})
		equal(t, "records", []uint16{s.record("m1").LinkAddress, s.record("m1").PointAddress, s.record("m2").LinkAddress}, []uint16{7000, 3, 7000})
		s.wantOpen("m1")
		s.wantOpen("m2")

		undone := s.revert(c)
		verified(t, undone)
		equal(t, "keys after reverting", s.keys(1, 1), [2]uint32{1, 2})
		s.wantOpen("m1")
		s.wantOpen("m2")

		shown := s.Log()
		for _, path := range []string{"/commands", "/commands/" + c.ID + "/trace", "/commands/" + undone.ID + "/trace", "/meters"} {
			shown += string(s.Must(200, "GET "+path, "").Body)
		}
		for _, secret := range []string{"305419896", "2271560481", "78 56 34 12", "21 43 65 87"} {
			if strings.Contains(shown, secret) {
				t.Errorf("%s was shown", secret)
			}
		}
	})
}

func TestRecordThatReadsWithTheWriteKeyFollowsIt(t *testing.T) {
	s := oneMeter(t)
	s.Must(200, "PUT /meters/m1", `{"read_key": 2}`)
	verified(t, s.Run("m1", program(`"write_key": 99`)))
	s.wantOpen("m1")
}

func TestReadKeyOnRecordIsWrittenIfItDoesNotOpenTheMeter(t *testing.T) {
	s := oneMeter(t, func(m *sim.Meter) { m.ReadKey = 5 })
	verified(t, s.Run("m1", program(`"read_key": 1`)))
	equal(t, "keys", s.keys(1, 1), [2]uint32{1, 2})
}

func TestAddressThatIsTakenIsNotWritten(t *testing.T) {
	t.Parallel()
	second := sim.NewMeter(1)
	second.Point = 2
	s := newSite(t, server.Config{}, sim.NewMeter(1), sim.NewMeter(2), second)
	if err := s.gateway.Put(sim.NewMeter(3)); err != nil {
		t.Fatal(err)
	}
	for _, settings := range []string{`"link_address": 2`, `"link_address": 3`, `"point_address": 2`} {
		ended(t, s.Run("m1", program(settings)), metering.Failed, metering.CodeRefused, command.NotWritten)
	}
	equal(t, "writes", s.gateway.Stats().Requests[setAccess], 0)
}

func TestAnyLaterCommandFindsAMeterWhoseChangeWasNeverSettled(t *testing.T) {
	for _, took := range []bool{true, false} {
		t.Run(fmt.Sprint("took=", took), func(t *testing.T) {
			t.Parallel()
			second := sim.NewMeter(1)
			second.Point = 2
			s := newSite(t, server.Config{}, sim.NewMeter(1), second).impatient()
			writing := s.holdAt(setAccess, 0)
			c := s.Send("m1", program(newKeys+`, "link_address": 9`))
			writing.Wait(t)
			closing := s.holdAt(closeSession, 0)
			writing.Open()
			closing.Wait(t)
			// The close is lost on its way to the meter, or its answer on the way back.
			faults := sim.Faults{LoseRequest: 1, Streak: 1000}
			if took {
				faults = sim.Faults{DropAfter: 1}
			}
			_ = s.gateway.SetFaults(faults)
			s.gateway.Down.Store(true)
			s.Must(200, "POST /commands/"+c.ID+"/cancel", "")
			closing.Open()
			s.Node = s.Restart()
			equal(t, "state", servertest.Parse[command.ProgramResult](t, s.Await(c.ID).Result).State, command.InDoubt)

			_ = s.gateway.SetFaults(sim.Faults{})
			s.gateway.Down.Store(false)
			s.wantOpen("m2")
			s.wantOpen("m1")
			equal(t, "moved", s.record("m1").LinkAddress == 9, took)
		})
	}
}
