package report

import (
	"encoding/base64"
	"iter"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/expr-lang/expr"

	"headend/internal/metering"
)

func FuzzFormulaIsCheapAndHasTheValueOfItsText(f *testing.F) {
	f.Add("100 * n / (ni - npf + np)", "n", uint8(0))
	f.Add("X > 0 ? round(100 * np / npf) : 2 ** -days % 3", "npf", uint8(1))
	for _, shape := range formulaShapes {
		f.Add(shape, "n", uint8(255))
	}
	counts := metering.IndicatorCounts{Terms: metering.Terms{Days: 7, N: 7, Ni: 10, Npf: 3, Np: 1, Available: 8}, NFull: 2, CompleteDays: 35, DueDays: 70}
	f.Fuzz(func(t *testing.T, shape, text string, levels uint8) {
		for range levels {
			if len(shape)+strings.Count(shape, "X")*(len(text)-1) <= longestFormula {
				text = strings.ReplaceAll(shape, "X", text)
			}
		}
		var compiled formula
		var value *float64
		cost := allocated(func() {
			compiled, _ = compile(metering.Indicator{Formula: text})
			value = compiled.value(counts)
		})
		if cost > mostFormulaBytes || len(compiled.Error) > 5*longestFormula || (compiled.Error == "") == (compiled.program == nil) {
			t.Fatalf("%q takes %d bytes: %.700s", text, cost, compiled.Error)
		}
		if value == nil {
			return
		}
		// Folding its constants must not have changed it.
		plain, err := expr.Compile(text, expr.Env(counts), expr.AsFloat64(), expr.Optimize(false))
		if want := (formula{program: plain}).value(counts); err != nil || want == nil || math.Abs(*want-*value) > 1e-9*math.Abs(*want) {
			t.Fatalf("%q gives %v, and step by step %v, %v", text, *value, want, err)
		}
	})
}

func FuzzPagesFromAnyCursorAreTheRestOfTheRows(f *testing.F) {
	for _, cursor := range []string{"", "b 1", "b -1", "bb 9", "a 99999999999999999999", "\x00 1"} {
		f.Add(cursor, uint8(1))
	}
	all := []string{"a1", "b1", "b2", "b3", "c1", "d1", "d2"}
	rows := Rows[string]{MeterOf: func(row string) string { return row[:1] }, From: func(meter string) iter.Seq2[string, error] {
		return func(yield func(string, error) bool) {
			for _, row := range all {
				if row[:1] >= meter && !yield(row, nil) {
					return
				}
			}
		}
	}}
	f.Fuzz(func(t *testing.T, cursor string, limit uint8) {
		var got []string
		for paging := (metering.Paging{Cursor: base64.RawURLEncoding.EncodeToString([]byte(cursor)), Limit: int(limit) + 1}); len(got) <= len(all); {
			page, err := rows.Page(paging)
			if err != nil && (got != nil || metering.AsError(err).Field != "cursor") {
				t.Fatalf("after %v: %v", got, err)
			}
			if got, paging.Cursor = append(got, page.Items...), page.Next; page.Next == "" {
				break
			}
		}
		if len(got) > len(all) || !slices.Equal(got, all[len(all)-len(got):]) {
			t.Fatalf("the pages hold %v", got)
		}
	})
}
