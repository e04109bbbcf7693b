package metering

import (
	"maps"
	"slices"
	"strings"
)

// Site says where a meter sits in the network, which decides what its import and export mean.
type Site struct {
	// Boundary is the kind of boundary, and Side the side of it that the meter is on.
	Boundary string `json:"boundary,omitempty"`
	Side     string `json:"side,omitempty"`
	// ReverseWired says that the meter records each flow as its opposite.
	ReverseWired bool `json:"reverse_wired"`
	// ContractedKW is one power for all hours, or one for each tariff period of contract I.
	ContractedKW []float64 `json:"contracted_kw,omitempty"`
}

// Directions say in words what import and export are at a boundary.
type Directions struct {
	Import string `json:"active_import"`
	Export string `json:"active_export"`
}

const (
	customerBoundary = "customer"
	networkSide      = "network"
	mostPowers       = 9
	largestKW        = 10_000_000
)

func between(near, far string) Directions {
	return Directions{Import: far + " delivered energy to " + near, Export: near + " delivered energy to " + far}
}

// directions holds SIMEL's definitions, by boundary and side. Where the side
// makes no difference, it may be empty.
var directions = map[string]map[string]Directions{
	"generation":       {"": between("the generating unit", "the network")},
	"auxiliary":        {"": between("the auxiliary transformer", "the network")},
	"generation_check": {"": between("the plant's busbars", "the outgoing lines")},
	"distribution_transmission": {
		"":             between("distribution", "transmission"),
		"distribution": between("distribution", "transmission"),
		"transmission": between("distribution", "transmission"),
	},
	"distribution_distribution": {
		"distributor_1": between("distributor 1", "distributor 2"),
		"distributor_2": between("distributor 2", "distributor 1"),
	},
	customerBoundary: {
		"customer":  between("the customer", "the network"),
		networkSide: between("the network", "the customer"),
	},
	"international": {
		"spain":  between("Spain", "the other country"),
		"abroad": between("the other country", "Spain"),
	},
}

// Directions gives the meaning of the meter's import and export once reverse
// wiring is undone. It is zero for a meter that states no boundary.
func (s Site) Directions() Directions { return directions[s.Boundary][s.Side] }

// CheckSite refuses a side that the boundary does not have, and powers that no contract has.
func (s Site) CheckSite() error {
	sides, known := directions[s.Boundary]
	_, fits := sides[s.Side]
	named := slices.DeleteFunc(slices.Sorted(maps.Keys(sides)), func(side string) bool { return side == "" })
	switch {
	case s.Boundary == "" && s.Side != "":
		return Invalid("side", "a side needs a boundary; give one, or make side empty")
	case s.Boundary != "" && !known:
		return Invalid("boundary", "%q is not a kind of boundary; use %s", s.Boundary, strings.Join(slices.Sorted(maps.Keys(directions)), ", "))
	case known && !fits && len(named) == 0:
		return Invalid("side", "the boundary %s has no sides; make side empty", s.Boundary)
	case known && !fits:
		return Invalid("side", "at the boundary %s, use %s", s.Boundary, JoinValues(named, "or"))
	case len(s.ContractedKW) > mostPowers || slices.ContainsFunc(s.ContractedKW, func(kw float64) bool { return !(kw > 0 && kw <= largestKW) }):
		return Invalid("contracted_kw", "give one power, or one for each of up to %d tariff periods, in kW above 0 and up to %d", mostPowers, largestKW)
	}
	return nil
}

// ConsumptionChannel gives the stored channel that holds what the site consumes.
func (s Site) ConsumptionChannel() Channel {
	if s.ReverseWired != (s.Boundary == customerBoundary && s.Side == networkSide) {
		return ActiveExport
	}
	return ActiveImport
}
