package validation

import (
	"cmp"
	"slices"

	"headend/internal/metering"
)

// Fault is one interval, or one closure, that breaks a rule.
type Fault struct {
	metering.Finding
	// size picks the fault whose message speaks for a run.
	size float64
}

// likeness is what faults must share to be one finding.
type likeness struct {
	rule     metering.Rule
	cause    string
	curve    metering.Curve
	contract int
}

func likenessOf(f metering.Finding) likeness {
	return likeness{f.Rule, f.Cause, metering.Curve{Period: f.Period, Kind: f.Kind}, f.Contract}
}

// Reconcile compares the findings that stand for a day or a closure with its
// faults now. One that still holds is left alone, with any acceptance; faults
// beyond it make new findings, so that an acceptance covers only what was seen.
func Reconcile(standing []metering.Finding, faults []Fault) (fresh []metering.Finding, resolved []int64) {
	faulty, known := map[likeness]metering.Ranges{}, map[likeness]metering.Ranges{}
	for _, f := range faults {
		s := likenessOf(f.Finding)
		faulty[s] = faulty[s].Add(f.Range)
	}
	for _, f := range standing {
		if s := likenessOf(f); len(metering.Ranges{f.Range}.Without(faulty[s])) == 0 {
			known[s] = known[s].Add(f.Range)
		} else {
			resolved = append(resolved, f.ID)
		}
	}
	var runs [][]Fault
	latest := map[likeness]int{}
	for _, f := range faults {
		s := likenessOf(f.Finding)
		if len(metering.Ranges{f.Range}.Without(known[s])) == 0 {
			continue
		}
		if i, begun := latest[s]; begun && runs[i][len(runs[i])-1].To.Equal(f.From) {
			runs[i] = append(runs[i], f)
		} else {
			latest[s], runs = len(runs), append(runs, []Fault{f})
		}
	}
	for _, run := range runs {
		fresh = append(fresh, findingOf(run))
	}
	return fresh, resolved
}

func findingOf(run []Fault) metering.Finding {
	worst := slices.MaxFunc(run, func(a, b Fault) int { return cmp.Compare(a.size, b.size) })
	if len(run) > 1 && worst.size != 0 {
		worst.describe("the worst of %d intervals ends at %s: %s", len(run), worst.To.Format("15:04"), worst.Translatable)
	}
	finding := worst.Finding
	finding.Range = metering.Range{From: run[0].From, To: run[len(run)-1].To}
	return finding
}
