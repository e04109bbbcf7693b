package inventory

import (
	"strings"
	"testing"

	"headend/internal/metering"
)

func TestPowersAreReadWithAnExponentThatLosesNoDigit(t *testing.T) {
	wantRows(t, read(t, "id,contracted_kw\na,1.75E+01|1.500E+03|１２０\n"), Row{Number: 2, Meter: metering.MeterInput{ID: "a", ContractedKW: &[]float64{17.5, 1500, 120}}})
	for power, cause := range map[string]string{"1.23E+04": "is not a power", "1 500": "write thousands with no mark"} {
		if file := read(t, "id,contracted_kw\na,"+power+"\n"); len(file.Errors) != 1 || !strings.Contains(file.Errors[0].Message, cause) {
			t.Errorf("%s: errors %v", power, file.Errors)
		}
	}
}
