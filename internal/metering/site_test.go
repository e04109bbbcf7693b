package metering

import "testing"

// Each row is one of SIMEL's definitions of AS, the energy that goes out.
func TestDirectionsFollowSIMELAtEveryBoundary(t *testing.T) {
	for _, c := range []struct{ section, boundary, side, gives, takes string }{
		{"3.1.1", "generation", "", "the generating unit", "the network"},
		{"3.1.2", "auxiliary", "", "the auxiliary transformer", "the network"},
		{"3.1.3", "generation_check", "", "the plant's busbars", "the outgoing lines"},
		{"3.2.1", "distribution_transmission", "", "distribution", "transmission"},
		{"3.2.1", "distribution_transmission", "distribution", "distribution", "transmission"},
		{"3.2.1", "distribution_transmission", "transmission", "distribution", "transmission"},
		{"3.3.1", "distribution_distribution", "distributor_1", "distributor 1", "distributor 2"},
		{"3.3.1", "distribution_distribution", "distributor_2", "distributor 2", "distributor 1"},
		{"3.4.1", "customer", "customer", "the customer", "the network"},
		{"3.4.2", "customer", "network", "the network", "the customer"},
		{"3.5.1", "international", "spain", "Spain", "the other country"},
		{"3.5.2", "international", "abroad", "the other country", "Spain"},
	} {
		want := Directions{Export: c.gives + " delivered energy to " + c.takes, Import: c.takes + " delivered energy to " + c.gives}
		for _, reversed := range []bool{false, true} {
			site := Site{Boundary: c.boundary, Side: c.side, ReverseWired: reversed}
			if err := site.CheckSite(); err != nil || site.Directions() != want {
				t.Errorf("%s, %+v: %+v, %v; want %+v", c.section, site, site.Directions(), err, want)
			}
		}
	}
}

func TestSideMustBelongToItsBoundary(t *testing.T) {
	for field, sites := range map[string][]Site{
		"boundary":      {{Boundary: "client"}},
		"side":          {{Side: "network"}, {Boundary: "customer"}, {Boundary: "international", Side: "network"}, {Boundary: "generation", Side: "spain"}},
		"contracted_kw": {{ContractedKW: []float64{0}}, {ContractedKW: []float64{5, -1}}, {ContractedKW: []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}}},
	} {
		for _, site := range sites {
			if problem := AsError(site.CheckSite()); problem == nil || problem.Field != field {
				t.Errorf("%+v: %v, want %s blamed", site, problem, field)
			}
		}
	}
}

func TestReversalSwapsOppositeQuadrantsWithTheirQualities(t *testing.T) {
	var raw Interval
	for channel := range Reserve8 {
		raw.Set(channel, Value{Amount: Whole(int64(channel) + 1), Quality: Quality(channel) + 1})
	}
	// The protocol's order is AE, AS, Q1, Q2, Q3, Q4 and the two reserves.
	for channel, from := range []int64{2, 1, 5, 6, 3, 4, 7, 0} {
		if got, sent := new(raw.Reversed()).Get(Channel(channel)); got != (Value{Whole(from), Quality(from)}) || sent != (from != 0) {
			t.Errorf("%s holds %+v, want register %d", Channel(channel), got, from)
		}
	}
}

func TestDrawnEnergyFollowsSideAndWiring(t *testing.T) {
	for _, c := range []struct {
		site Site
		want Channel
	}{
		{Site{}, ActiveImport},
		{Site{ReverseWired: true}, ActiveExport},
		{Site{Boundary: "customer", Side: "network"}, ActiveExport},
		{Site{Boundary: "customer", Side: "network", ReverseWired: true}, ActiveImport},
	} {
		if got := c.site.ConsumptionChannel(); got != c.want {
			t.Errorf("%+v draws on %s, want %s", c.site, got, c.want)
		}
	}
}
