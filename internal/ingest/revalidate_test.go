package ingest

import (
	"testing"

	"headend/internal/metering"
)

func TestValidatingAgainAppliesANewContractedPowerToThePast(t *testing.T) {
	onBoth(t, func(f *fixture) {
		f.save(curve("A", "1=5 2=50 3=5"))
		for _, c := range []struct {
			kw       float64
			rereadBy string
			want     metering.RevalidationCounts
			findings []string
		}{
			{kw: 20, want: metering.RevalidationCounts{Meters: 1, Days: 1, Found: 1},
				findings: []string{"excess_demand 1-2"}},
			{kw: 20, want: metering.RevalidationCounts{Meters: 1, Days: 1}, findings: []string{"excess_demand 1-2"}},
			{kw: 60, want: metering.RevalidationCounts{Meters: 1, Days: 1, Resolved: 1}, rereadBy: "operator"},
		} {
			f.edit(metering.MeterInput{ContractedKW: &[]float64{c.kw}})
			f.want("the counts", must(Revalidate(t.Context(), f.Store, "m", theDay, c.rereadBy)), c.want)
			f.want("findings", f.findings(), c.findings)
		}
		f.want("intervals", f.intervals(), "1=5 2=50 3=5")
		f.want("commands", f.commands(), []string{"read_curve by operator"})
	})
}
