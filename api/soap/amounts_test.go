package soap

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"headend/internal/command"
	"headend/internal/metering"
)

func TestSOAP2GivesEveryDigitAndSOAP1NeverRoundsAnInterval(t *testing.T) {
	amount := func(digits int64, scale int8) metering.Decimal { return metering.Decimal{Digits: digits, Scale: scale} }
	// No float holds this.
	long := amount(9007199254740993, -3)
	interval := metering.Interval{End: time.Date(2026, 6, 1, 1, 0, 0, 0, time.UTC), Status: 1 << 31}
	interval.Set(metering.ActiveImport, metering.Value{Amount: amount(350, -3), Quality: 64})
	interval.Set(metering.ReactiveQ1, metering.Value{Amount: long})
	interval.Set(metering.Voltage.OfPhase(1), metering.Value{Amount: amount(2297, -1), Quality: 2})
	interval.Set(metering.PowerFactor, metering.Value{Amount: amount(-98, -2)})
	interval.Set(metering.OBISChannel([6]byte{1, 0, 1, 7, 0, 255}, metering.KW), metering.Value{Amount: amount(1, -6)})
	var curve command.CurveResult
	curve.Kind = metering.Increment
	curve.Show([]metering.Interval{interval})
	billing := metering.Billing{Periods: []metering.BillingPeriod{{Active: metering.BillingEnergy{Absolute: long, Increment: amount(1500, -3)}}}}

	for _, c := range []struct {
		typeName string
		result   any
		in1, in2 string
	}{
		{"read_curve", curve,
			`</end><activeImportQuality>64</activeImportQuality><reactiveQ1Quality>0</reactiveQ1Quality></interval></curve>`,
			`</end><activeImport>0.35</activeImport><reactiveQ1>9007199254740.993</reactiveQ1>` +
				`<activeImportQuality>64</activeImportQuality><reactiveQ1Quality>0</reactiveQ1Quality>` +
				`<channel><name>power_factor</name><amount>-0.98</amount><quality>0</quality></channel>` +
				`<channel><name>voltage_l1</name><amount>229.7</amount><unit>V</unit><quality>2</quality></channel>` +
				`<channel><name>1-0:1.7.0</name><amount>0.000001</amount><unit>kW</unit><quality>0</quality></channel>` +
				`<status>2147483648</status></interval>` +
				`<channelUnit><name>active_import</name><unit>kWh</unit></channelUnit><channelUnit><name>reactive_q1</name><unit>kvarh</unit>`},
		{"read_billing", command.BillingResult{Billing: []metering.Billing{billing}},
			`<absolute>9007199254741</absolute><increment>2</increment>`, `<absolute>9007199254740.993</absolute><increment>1.5</increment>`},
		{"read_instant", metering.Instant{Power: &metering.InstantPower{Total: metering.Power{ActiveKW: amount(2345, -3)}}},
			`<activeKw>2</activeKw>`, `<activeKw>2.345</activeKw>`},
	} {
		// A result is stored as JSON, so its digits must come through that too.
		stored, err := json.Marshal(c.result)
		if err != nil {
			t.Fatal(err)
		}
		for version, want := range map[*contract]string{contract1(): c.in1, contract2(): c.in2} {
			got, err := written(t, version, "GetCommand", laterCommand(c.typeName, `{}`, string(stored)))
			if err != nil || !strings.Contains(got, want) {
				t.Errorf("%s at %s: %v\n got %s\nwant %s", c.typeName, version.path, err, got, want)
			}
		}
	}
}
