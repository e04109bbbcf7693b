package report

import (
	"runtime"
	"strings"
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

// nested puts a shape into its own X as often as it fits in a formula.
func nested(shape, innermost string) string {
	for {
		next := strings.ReplaceAll(shape, "X", innermost)
		if len(next) > longestFormula {
			return innermost
		}
		innermost = next
	}
}

// allocated gives the bytes that work asks for, which bound both its memory and its steps.
func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

const mostFormulaBytes = 8 << 20

var formulaShapes = []string{
	"(0<X<9?1:0)", "(X?:1)", "(0<X<9)", "1<(X)<2<3", "abs(0<X<9?1:0)", "if 0<(X)<9 {1} else {0}", "(X>0?:1)",
	"abs(X)", "max(X,1)", "min(1,X)", "round(X)", "ceil(X)", "floor(X)", "X|abs()", "-X", "!X", "(X)", "X+1", "1+X", "X*9", "9**X", "(X)^9", "X%7", "X??1",
	"X<n", "n>1?X:1", "n>1?1:X", "X and n>1", "X not in n", "X==n",
	"[X]", "{a:X}", "{(X):1}", "n[X]", "(X)[1]", "n?.[X]", "(X)?.a", "X.a", "X.a()", "f(X)", "n[X:]", "(X)[:]", "(X)..9", "map(X,#)", "map(n,X)", "(X;1)", "let a=(X);a",
}

func TestNoShapeOfFormulaIsCostly(t *testing.T) {
	doubled := "n"
	for range 7 {
		doubled = "(0<" + doubled + "<9?1:0)"
	}
	for _, shape := range formulaShapes {
		for _, innermost := range []string{"n", "9", doubled, "1..999999999"} {
			text := nested(shape, innermost)
			var problem error
			cost := allocated(func() {
				var f formula
				f, problem = compile(metering.Indicator{Formula: text})
				f.value(metering.IndicatorCounts{})
			})
			if cost > mostFormulaBytes || problem != nil && len(problem.Error()) > longestFormula+100 {
				t.Errorf("%s around %s takes %d bytes: %.700v", shape, innermost, cost, problem)
			}
		}
	}
}

func TestLongAndChainedFormulasKeepTheirValues(t *testing.T) {
	counts := metering.IndicatorCounts{Terms: metering.Terms{N: 7, Ni: 10}}
	for text, want := range map[string]float64{
		"0 < n <= ni ? 100 * n / ni : 0":                         70,
		"0 < (0 < (0 < n < 9 ? n : 0) < ni ? 2 : 0) < 3 ? 5 : 6": 5,
		nested("X+n", "n"):                                       250 * 7,
		strings.Repeat("n<=", 160) + "n?1:2":                     1,
		strings.Repeat("1<", 245) + "n?1:2":                      2,
	} {
		f, err := compile(metering.Indicator{Formula: text})
		if got := f.value(counts); err != nil || got == nil || *got != want {
			t.Errorf("%s: %v, %v; want %v", text, got, err, want)
		}
	}
}
