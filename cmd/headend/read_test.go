package main

import (
	"encoding/json"
	"strings"
	"testing"

	"headend/internal/command"
)

// runRead gives what the command printed, and what it said besides.
func runRead(t *testing.T, arguments string) (out, remarks string, err error) {
	t.Helper()
	var stdout, stderr strings.Builder
	parsed, err := newParser(t.Context(), console{out: &stdout, err: &stderr}).Parse(strings.Fields("read " + arguments))
	if err == nil {
		err = parsed.Run()
	}
	return stdout.String(), stderr.String(), err
}

func TestReadPrintsEveryReadInEveryFormat(t *testing.T) {
	t.Parallel()
	meter := " --key 1 --line tcp://" + startSim(t)
	for what, want := range map[string]string{
		"curve": "reactive_q4", "daily": "active_import", "billing": "max_demand", "events --from 2026-01-01 --to 2026-07-01": "description",
		"instant": "power_factor", "clock": "drift_seconds", "identity": "10000001", "configuration": "firmware", "tariff": "day_types",
	} {
		for _, format := range []string{"table", "csv", "json"} {
			out, _, err := runRead(t, what+meter+" --format "+format)
			if err != nil || !strings.Contains(out, want) || json.Valid([]byte(out)) != (format == "json") {
				t.Errorf("%s as %s: %v: %.200s", what, format, err, out)
			}
		}
	}
}

func TestReadCallsAgainUntilALongDayIsWhole(t *testing.T) {
	t.Parallel()
	out, _, err := runRead(t, "--key 1 --from 2025-10-26 --to 2025-10-27 --format json --line tcp://"+startSim(t, "--fault-drop-after", "15"))
	var result command.CurveResult
	if err != nil || json.Unmarshal([]byte(out), &result) != nil || len(result.Intervals) != 100 || len(result.Missing) > 0 {
		t.Errorf("%v: %d intervals", err, len(result.Intervals))
	}
}

func TestReadSaysWhatIsMissing(t *testing.T) {
	t.Parallel()
	out, remarks, err := runRead(t, "--key 1 --from 2090-01-01 --to 2090-01-02 --format csv --line tcp://"+startSim(t))
	if err != nil || out != "end,quality\n" || remarks != "missing: the meter gave nothing from 2090-01-01T00:00:00+01:00 to 2090-01-02T00:00:00+01:00\n" {
		t.Errorf("%v: %q, %q", err, out, remarks)
	}
}

func TestReadFailsWithTheCauseAndNeverShowsTheKey(t *testing.T) {
	t.Parallel()
	address := startSim(t)
	for arguments, want := range map[string]string{
		"clock --key 1513913113 --trace": "wrong_key: ", "clock --key 15139131130000": "--key: give a whole number",
		"clock --key 1 --period 15": "--period does not apply to clock", "curve --key 1 --period 7": "--period: 7 is not",
	} {
		out, remarks, err := runRead(t, arguments+" --line tcp://"+address)
		if err == nil || !strings.HasPrefix(err.Error(), want) || out != "" || strings.Contains(remarks+err.Error(), "1513913113") || strings.Contains(remarks, "19 7B 3C 5A") {
			t.Errorf("%s: %v: %s%s", arguments, err, out, remarks)
		}
		if strings.Contains(arguments, "--trace") && !strings.Contains(remarks, "10 49 01 00 4A 16") {
			t.Errorf("the trace is %s", remarks)
		}
	}
}
