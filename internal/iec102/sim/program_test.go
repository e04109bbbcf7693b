package sim_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
)

const (
	setMinutes  = "9e 01 06 0100 00 c2 1e"
	readMinutes = "9c 01 05 0100 00 c2"
	minutesAre  = "9d 01 05 0100 00 c2"
	closing     = "bb 00 06 0100 00"
	confirmed   = 0x07
	rejected    = 0x47
)

// flatSeasons programs a record with one season of one period, from a time.
func flatSeasons(record, period int, activation string) string {
	return fmt.Sprintf("98 01 06 0100 %02x c1 01 02 01 0000010163 11 01 %s %s", record, strings.Repeat(fmt.Sprint(period), 24), activation)
}

func programmable(t *testing.T, test func(*caller, *sim.Line, *time.Time)) {
	now := time.Date(2026, 6, 10, 8, 20, 0, 0, time.UTC)
	line := must(sim.NewLine(sim.Options{Now: func() time.Time { return now }}, sim.NewMeter(1)))
	withCaller(t, line, func(c *caller) {
		c.expect(reset, ack)
		test(c, line, &now)
	})
}

func (c *caller) commit(writes ...string) {
	c.Helper()
	c.login(2)
	for _, write := range append(writes, closing) {
		c.refused(write, confirmed)
	}
	c.login(2)
}

func TestProgrammingTakesEffectAtTheCloseAlone(t *testing.T) {
	programmable(t, func(c *caller, _ *sim.Line, _ *time.Time) {
		c.login(1)
		c.refused(setMinutes, 0x4e)
		c.login(2)
		c.refused(setMinutes, confirmed)
		c.answers(readMinutes, minutesAre+"0a")
		c.commit()
		c.answers(readMinutes, minutesAre+"0a")
		c.commit(setMinutes)
		c.answers(readMinutes, minutesAre+"1e")
	})
}

func TestOneBadObjectRejectsItsWholeMessage(t *testing.T) {
	programmable(t, func(c *caller, line *sim.Line, _ *time.Time) {
		c.login(2)
		for _, bad := range []string{"c2 1f", "c0 64", "c1 03", "c3 0101", "c7 00", "ca 01"} {
			c.refused("9e 02 06 0100 00 c2 1e"+bad, rejected)
		}
		c.refused("9e 02 06 0100 00 c2 1e c5 0ffe", 0x4e)
		for _, bad := range []string{
			"98 01 06 0100 86 c3 1d", "98 01 06 0100 86 c2 80", "98 01 06 0100 86 c4 000001011c", "98 01 06 0100 89 c4 010001011c",
			flatSeasons(134, 0, "000001011a"), flatSeasons(134, 1, "0000000000"), strings.Replace(flatSeasons(134, 1, "000001011a"), "010163", "01011a", 1),
			"a1 02 06 0100 00 01 ff 0000 06 ff 0000", "a1 01 06 0100 00 01 01 0000", "a1 01 06 0100 00 01 06 0401",
		} {
			c.refused(bad, rejected)
		}
		c.refused(closing, confirmed)
		if meter, _ := line.Meter(1, 1); len(meter.Events) > 0 {
			c.Errorf("the meter logged %v", meter.Events)
		}
	})
}

func TestCountOf255KeepsATablesRows(t *testing.T) {
	programmable(t, func(c *caller, _ *sim.Line, _ *time.Time) {
		c.commit("98 01 06 0100 87 c0 ff 01" + strings.Repeat("44", 12))
		c.answers("96 01 05 0100 87 c0", "97 01 05 0100 87 c0 02 0000189c0001 00001f9c0001 01 4444")
	})
}

func TestBillingClosesNoSoonerThanItsLeastInterval(t *testing.T) {
	programmable(t, func(c *caller, line *sim.Line, now *time.Time) {
		day := metering.Range{From: now.Add(-time.Hour), To: now.Add(time.Hour)}
		c.commit(setMinutes)
		// The last is latent, with a time that has passed.
		for i, record := range []int{134, 134, 137} {
			c.commit(flatSeasons(record, i+1, "000001011a"))
			c.answers("96 01 05 0100 86 c5", fmt.Sprintf("97 01 05 0100 86 c5 %02x", i+1))
			*now = now.Add(20 * time.Minute)
		}
		bills := line.ClosedBilling(1, 1, 1, day)
		if len(bills) != 2 || bills[1].End.Sub(bills[1].Start) != 45*time.Minute || len(bills[1].Periods) != 3 {
			c.Fatalf("%+v", bills)
		}
		var measured int64
		for _, interval := range line.Intervals(1, 1, metering.Curve{Period: 15, Kind: metering.Increment}, metering.Range{From: bills[1].Start, To: bills[1].End}) {
			value, _ := interval.Get(metering.ActiveImport)
			measured += value.Amount.Round()
		}
		if p := bills[1].Periods; measured == 0 || p[1].Active.Increment.Round()+p[2].Active.Increment.Round() != measured {
			c.Errorf("the curve has %d kWh, and the bill %+v", measured, p)
		}
	})
}
