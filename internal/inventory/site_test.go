package inventory

import (
	"testing"

	"headend/internal/metering"
)

func TestSiteColumnsAreReadAsSpanishOfficesTypeThem(t *testing.T) {
	file := read(t, "id;Tipo de frontera;Lado;Conexión invertida;Potencia contratada (kW)\na;Customer;NETWORK;Sí;\"17,5; 120\"\nb;;;;\n")
	wantRows(t, file,
		Row{Number: 2, Meter: metering.MeterInput{ID: "a", Boundary: new("customer"), Side: new("network"), ReverseWired: new(true), ContractedKW: &[]float64{17.5, 120}}},
		Row{Number: 3, Meter: metering.MeterInput{ID: "b", Boundary: new(""), Side: new(""), ReverseWired: new(false), ContractedKW: &[]float64{}}},
	)
}

func TestSiteIsNotTakenForAMistypedSide(t *testing.T) {
	if file := read(t, "id,Site,Size\na,Bakery,3\n"); len(file.Errors) > 0 || len(file.Ignored) != 2 {
		t.Errorf("errors %v, ignored %v", file.Errors, file.Ignored)
	}
}

func TestDoubtfulPowerOrWiringIsRefused(t *testing.T) {
	for _, cells := range []string{"maybe,1", "2,1", "no,1.500", "no,1 500", "no,15 kW", "no,-4", "no,1e3", "no,NaN"} {
		if file := read(t, "id,reverse_wired,contracted_kw\na,"+cells+"\n"); len(file.Errors) != 1 {
			t.Errorf("%s: errors %v, want one", cells, file.Errors)
		}
	}
}
