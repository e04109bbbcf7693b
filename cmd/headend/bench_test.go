package main

import (
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"headend/internal/bench"
	"headend/internal/metering"
	"headend/internal/store/storetest"
)

func TestBenchRunsEveryPartAndLeavesNothing(t *testing.T) {
	t.Parallel()
	directory := t.TempDir()
	var out strings.Builder
	run := exec.CommandContext(t.Context(), os.Args[0], "bench", "--meters=100", "--latency=1ms", "--backfill-meters=2", "--days=10", "--directory", directory)
	// The operator's database is not the benchmark's.
	run.Env, run.Stdout, run.Stderr = []string{runAsProduct + "=1", "HEADEND_DB=/no/such/directory/headend.db"}, &out, t.Output()
	if err := run.Run(); err != nil {
		t.Fatal(err)
	}
	if verdicts := regexp.MustCompile(`(?m): (met|MISSED)$`).FindAllString(out.String(), -1); len(verdicts) != 9 {
		t.Errorf("%d verdicts in:\n%s", len(verdicts), &out)
	}
	// Around a clock change the node asks for an hour more than the loop does.
	var exchanges []int
	for _, match := range regexp.MustCompile(`µs, in (\d+)`).FindAllStringSubmatch(out.String(), -1) {
		count, _ := strconv.Atoi(match[1])
		exchanges = append(exchanges, count)
	}
	if len(exchanges) != 2 || exchanges[1] < 400 || exchanges[0] < exchanges[1] || exchanges[0] > exchanges[1]+8 {
		t.Errorf("the node and the bare loop made different exchanges:\n%s", &out)
	}
	if left, _ := os.ReadDir(directory); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
}

func TestBenchGivesNoFigureIfOneValueDiffers(t *testing.T) {
	t.Parallel()
	oneOff := func(meter int, r metering.Range) []metering.Interval {
		truth := benchIntervals(meter, r)
		if value, _ := truth[500].Get(metering.ReactiveQ4); meter == 1 {
			value.Amount.Digits++
			truth[500].Set(metering.ReactiveQ4, value)
		}
		return truth
	}
	for engine, server := range map[string]func(testing.TB) string{"sqlite": func(testing.TB) string { return "" }, "postgres": storetest.Postgres} {
		t.Run(engine, func(t *testing.T) {
			var out strings.Builder
			err := bench.Parts["backfill"](t.Context(), bench.Config{
				Executable: os.Args[0], Postgres: server(t), Directory: t.TempDir(), BackfillMeters: 2, Days: 10, Expected: oneOff, Out: &out, Log: t.Output(),
			})
			if err == nil || !strings.Contains(err.Error(), "m0000001 differs") || strings.Contains(out.String(), "target") {
				t.Errorf("error %v, after:\n%s", err, &out)
			}
		})
	}
}
