package sim_test

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"headend/internal/iec102"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/tariff"
)

// The templates are held to the published tables in package tariff. Every one
// has the calendar of one of these.
func TestProgrammedMeterReportsATemplatesPeriodEveryHour(t *testing.T) {
	reportsEveryHour(t, "2.0TD-peninsula", "2.0TD-ceuta", "3.0TD-peninsula")
	reportsEveryHour(t, "6.1TD-canaries", "6.2TD-balearics", "6.3TD-ceuta")
	reportsEveryHour(t, "6.4TD-melilla")
}

func reportsEveryHour(t *testing.T, ids ...string) {
	var contracts []metering.ContractSettings
	var calendars []metering.Tariff
	for i, id := range ids {
		template, _ := tariff.Template(id)
		contracts = append(contracts, metering.ContractSettings{Contract: i + 1, Seasons: template.Seasons, SpecialDays: template.SpecialDays, Holidays: []metering.DatePattern{}})
		calendars = append(calendars, template.Tariff())
	}
	meter := sim.NewMeter(1)
	var seconds atomic.Int64
	now := func() time.Time { return time.Unix(seconds.Load(), 0).In(meter.Zone) }
	seconds.Store(time.Date(2028, 1, 1, 0, 0, 0, 0, meter.Zone).Unix())
	line := must(sim.NewLine(sim.Options{Now: now}, meter))
	synctest.Test(t, func(t *testing.T) {
		conn := dial(t, line)
		session := must(iec102.Driver{}.Open(t.Context(), metering.Wire{Conn: conn, Now: now}, metering.Target{Address: metering.Address{LinkAddress: 1, PointAddress: 1}, Keys: metering.Keys{Read: 2}}, nil))
		if err := session.(metering.Programmer).StageSettings(t.Context(), metering.Settings{SettingValues: metering.SettingValues{Contracts: contracts}}); err != nil {
			t.Fatal(err)
		}
		if err := session.Close(t.Context()); err != nil {
			t.Fatal(err)
		}
		c := &caller{T: t, conn: conn}
		c.expect(reset, ack)
		c.login(1)
		for ; now().Year() == 2028; seconds.Add(3600) {
			c.expect(c.next(0x03, unhex("96 01 05 0100 86 c5")), ack)
			const firstPeriod = 14
			reported := c.send(c.next(0x0b, nil))[firstPeriod:]
			for i, calendar := range calendars {
				if want := must(tariff.Period(calendar, now())); int(reported[i]) != want {
					t.Fatalf("%s at %s is in period %d, want %d", ids[i], now(), reported[i], want)
				}
			}
		}
	})
}
