package report

import (
	"testing"

	"headend/internal/metering"
)

func TestFormulaIsArithmeticOverTheCounts(t *testing.T) {
	counts := metering.IndicatorCounts{Terms: metering.Terms{Days: 7, N: 7, Ni: 10, Npf: 3, Np: 1, Available: 8}, NFull: 2, CompleteDays: 35, DueDays: 70}
	for text, want := range map[string]float64{
		"100 * n / (ni - npf + np)": 87.5, "complete_days / due_days": 0.5, "n_full": 2, "max(n, available) - days": 1,
		"npf > 0 ? round(100 * np / npf) : 100": 33,
	} {
		f, err := compile(metering.Indicator{Formula: text})
		if got := f.value(counts); err != nil || got == nil || *got != want {
			t.Errorf("%s: %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"n / 0", "0 / (n - 7)", "n % (n - 7)"} {
		if f, err := compile(metering.Indicator{Formula: text}); err != nil || f.value(counts) != nil {
			t.Errorf("%s: %v, or a value where there is none", text, err)
		}
	}
}

func TestFormulaThatGivesNoNumberIsRefusedWhenSaved(t *testing.T) {
	for _, text := range []string{"", "n +", "meters / 2", "n > 1", `"a"`, "len(1..999999999)", "sum(map([1], #))", "now()", "Terms", "$env", "n.x", "nil", "n > 1 ? n > 2 : 3"} {
		if problem := metering.AsError(CheckIndicator(metering.Indicator{Days: 1, Formula: text})); problem == nil || problem.Field != "formula" {
			t.Errorf("%q: %v", text, problem)
		}
	}
}
