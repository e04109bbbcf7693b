package sim_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
)

type namedChance struct {
	name   string
	chance *sim.Chance
}

// survivable lists the faults of f that a master must read through.
func survivable(f *sim.Faults) []namedChance {
	return []namedChance{
		{"padding", &f.Padding}, {"noise", &f.Noise}, {"false start", &f.FalseStart}, {"modbus", &f.Modbus},
		{"echo", &f.Echo}, {"damaged echo", &f.DamagedEcho}, {"other address", &f.OtherAddress}, {"trailing", &f.Trailing},
		{"between", &f.Between}, {"double", &f.Double}, {"split", &f.Split}, {"late", &f.Late},
		{"lose request", &f.LoseRequest}, {"lose reply", &f.LoseReply}, {"corrupt", &f.Corrupt},
		{"wrong length", &f.WrongLength}, {"truncate", &f.Truncate}, {"not ready", &f.NotReady}, {"busy", &f.Busy}, {"e5", &f.E5},
	}
}

func TestMasterReadsExactlyThroughEachFaultAlone(t *testing.T) {
	cases := map[string]sim.Faults{
		"rubbish": {Rubbish: 2}, "deaf": {Deaf: 7 * time.Second}, "long wait for data": {NotReady: 0.9, Streak: 10},
		"two tries lost": {LoseReply: 1, Streak: 2}, "slow pieces": {Split: 1, SplitGap: time.Second}, "very late": {Late: 0.3, LateBy: 11 * time.Second},
	}
	for i := range survivable(new(sim.Faults)) {
		for seed, chance := range []sim.Chance{0.1, 0.4, 1} {
			faults := sim.Faults{Seed: uint64(seed)}
			fault := survivable(&faults)[i]
			*fault.chance = chance
			cases[fmt.Sprint(fault.name, " ", chance)] = faults
		}
	}
	for name, faults := range cases {
		for _, options := range []sim.Options{{Faults: faults}, {Faults: faults, Baud: 9600, Latency: 300 * time.Millisecond}} {
			withMaster(t, fmt.Sprint(name, " at ", options.Baud), options, sim.NewMeter(factory), func(v visit) {
				v.readsCurve(quarters, days("2026-10-25", 1, madrid))
				v.readsEvents(52, days("2026-01-01", 200, madrid))
				v.readsBilling(2, days("2026-01-01", 31, madrid))
			})
		}
	}
}

func TestMasterGivesUpOnALineThatNeverFinishes(t *testing.T) {
	for name, test := range map[string]struct {
		faults sim.Faults
		quirks sim.Quirks
	}{
		"drop": {faults: sim.Faults{DropAfter: 10}}, "babble": {faults: sim.Faults{BabbleAfter: 10}},
		"stall": {faults: sim.Faults{StallAfter: 10}}, "endless": {quirks: sim.Quirks{EndlessLists: true}},
	} {
		synctest.Test(t, func(t *testing.T) {
			meter, day, start := quirky(test.quirks), days("2026-06-01", 1, madrid), time.Now()
			line := lineOf(sim.Options{Faults: test.faults, Latency: 100 * time.Millisecond}, meter)
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			data, err := must(open(ctx, t, line, meter, 1)).ReadCurve(ctx, quarters, day)
			want := line.Intervals(1, 1, quarters, day)
			if wrong := mismatch(want[:min(len(want), len(data.Intervals))], data.Intervals); err == nil || wrong != "" || len(data.Intervals) == 0 || time.Since(start) > time.Minute {
				t.Errorf("%s: %d intervals and %v after %s; %s", name, len(data.Intervals), err, time.Since(start), wrong)
			}
		})
	}
}

func randomLine(seed uint64) (sim.Options, sim.Meter) {
	random := rand.New(rand.NewPCG(seed, 0))
	within := func(most time.Duration) time.Duration { return time.Duration(random.Int64N(int64(most))) }
	oneIn := func(n int) bool { return random.IntN(n) == 0 }
	options := sim.Options{Faults: sim.Faults{Seed: seed, Streak: 1 + random.IntN(3), LateBy: within(16 * time.Second), SplitGap: within(2 * time.Second), Rubbish: random.IntN(2)}}
	for _, fault := range survivable(&options.Faults) {
		if oneIn(4) {
			*fault.chance = sim.Chance(random.Float64() / 2)
		}
	}
	if oneIn(5) {
		options.Faults.Drop = 0.02
	}
	if oneIn(2) {
		options.Baud, options.Latency = 9600, within(2*time.Second)
	}
	meter := sim.NewMeter(uint16(1 + random.IntN(300)))
	meter.Quirks = sim.Quirks{NoBlocks: oneIn(5), OnlyObject9: oneIn(5), PlainRefusals: oneIn(2), ExcludeStart: oneIn(2), FillerBits: oneIn(2)}
	if oneIn(3) {
		lost := days("2026-10-25", 1, madrid).From.Add(within(20 * time.Hour))
		meter.Holes = metering.Ranges{{From: lost, To: lost.Add(within(4 * time.Hour))}}
	}
	return options, meter
}

// readsExactlyOrFails reports whether the read succeeded.
func (v visit) readsExactlyOrFails(ctx context.Context) bool {
	day, year := days("2026-10-25", 1, madrid), days("2026-01-01", 300, madrid)
	data, err := v.ReadCurve(ctx, quarters, day)
	want := v.line.Intervals(v.meter.Link, 1, quarters, day)
	if err != nil {
		want = want[:min(len(want), len(data.Intervals))]
	}
	if wrong := mismatch(want, data.Intervals); wrong != "" || len(data.Unplaced) > 0 {
		v.Errorf("%s; %d unplaced; the error is %v", wrong, len(data.Unplaced), err)
	}
	if err != nil {
		return false
	}
	events, err := v.ReadEvents(ctx, 52, year)
	if err != nil {
		return false
	}
	v.same(v.line.Events(v.meter.Link, 1, 52, year), events, withoutWords)
	year.To = year.From.AddDate(0, 1, 0)
	billing, err := v.ReadClosedBilling(ctx, 2, year)
	if err == nil {
		v.same(v.line.ClosedBilling(v.meter.Link, 1, 2, year), billing)
	}
	return err == nil
}

func TestMixedFaultsGiveExactDataOrAFailure(t *testing.T) {
	const runs = 200
	succeeded := 0
	for seed := range uint64(runs) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				options, meter := randomLine(seed)
				ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
				defer cancel()
				v := visit{T: t, line: lineOf(options, meter), meter: meter}
				var err error
				if v.fullSession, err = open(ctx, t, v.line, meter, 1); err == nil && v.readsExactlyOrFails(ctx) {
					succeeded++
				}
			})
		})
	}
	t.Logf("%d of %d reads succeeded", succeeded, runs)
	if succeeded < runs/3 {
		t.Error("a master that always fails is never wrong")
	}
}
