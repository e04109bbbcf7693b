package server_test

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

func describe(found []metering.Discovery) (lines []string) {
	for _, d := range found {
		lines = append(lines, strings.Join(strings.Fields(fmt.Sprint(d.LinkAddress, "/", d.PointAddress, " ", d.Finding, " ", d.Serial, " ", d.Meter)), " "))
	}
	return lines
}

func TestScanTellsNewMovedSwappedSilentAndLockedAndEachCanBeAdopted(t *testing.T) {
	storetest.OnBoth(t, func(t *testing.T, database string) {
		s := newSite(t, server.Config{Database: database}, sim.Options{}, servertest.Meters(3)...)
		traveller := sim.NewMeter(9)
		oldLine := servertest.StartGateway(t, sim.Options{}, traveller)
		s.AddMeter("traveller", oldLine.Address, 9)
		s.AwaitBatch(s.SendBatch("all", `{"type": "read_identity"}`).ID)

		s.gateway.SetSilent(2, true)
		s.gateway.Change(t, 3, func(m *sim.Meter) { m.Serial = 333 })
		newcomer, secondPoint, locked := sim.NewMeter(4), sim.NewMeter(4), sim.NewMeter(6)
		newcomer.ReadKey, secondPoint.Point, locked.ReadKey, traveller.Link = 4444, 2, 6666, 5
		for _, meter := range []sim.Meter{newcomer, secondPoint, locked, traveller} {
			if err := s.gateway.Put(meter); err != nil {
				t.Fatal(err)
			}
		}
		reply := s.Must(200, "POST /scans?wait=true", `{"line": "`+s.gateway.Address+`?timeout=500ms", "params": {"link_addresses": "1-4, 5,6", "point_addresses": "1-2", "keys": [1, 4444]}}`)
		scan := servertest.Decode[metering.Command](reply)
		wantEnd(t, scan, metering.Succeeded, "")
		want := []string{"1/1 known 10000001 m1", "2/1 silent m2", "3/1 swapped 333 m3", "4/1 new 10000004", "4/2 new 10000004", "5/1 moved 10000009 traveller", "6/1 locked"}
		wantEqual(t, "found", describe(servertest.Parse[command.ScanResult](t, scan.Result).Found), want)
		wantEqual(t, "keys as shown", strings.Contains(string(scan.Params), `"keys":["********","********"]`), true)

		found := servertest.All[metering.Discovery](s.Client, "/discoveries?limit=4")
		wantEqual(t, "discoveries", describe(found), want[1:])
		adopt := func(status, i int, body string) {
			s.Must(status, fmt.Sprintf("POST /discoveries/%d/adopt", found[i].ID), body)
		}
		adopt(409, 0, "")
		adopt(200, 1, "")
		adopt(200, 2, `{"name": "Newcomer"}`)
		adopt(409, 3, "")
		adopt(200, 3, `{"id": "second-point"}`)
		adopt(200, 4, "")
		adopt(400, 5, `{"id": "unlocked"}`)
		adopt(200, 5, `{"id": "unlocked", "read_key": 6666}`)
		for id, serial := range map[string]string{"m3": "333", "10000004": "10000004", "second-point": "10000004", "traveller": "10000009", "unlocked": "10000006"} {
			wantEqual(t, id, servertest.Result[metering.Identity](s.Client, id, `{"type": "read_identity"}`).Serial, serial)
		}
		wantEqual(t, "left", describe(servertest.All[metering.Discovery](s.Client, "/discoveries?")), want[1:2])
	})
}

func TestScheduledScanFindsAMeterOnALineThatIsNotOnRecord(t *testing.T) {
	s := plainSite(t, 0)
	gateway := servertest.StartGateway(t, sim.Options{}, sim.NewMeter(7000))
	s.Must(201, "PUT /schedules/look", `{"cron": "0 12 * * *", "line": "`+gateway.Address+`", "command": {"type": "scan", "params": {"link_addresses": "7000", "keys": [1]}}}`)
	s.clock.Set(servertest.Time("2026-06-10T12:00:00+02:00"))
	servertest.Eventually(t, "it is found", func() bool { return len(servertest.All[metering.Discovery](s.Client, "/discoveries?finding=new")) == 1 })
}
