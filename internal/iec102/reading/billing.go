package reading

import (
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// Billing gives one record as a billing period with that tariff period alone.
func Billing(record asdu.BillingRecord, header asdu.Header, zone *time.Location) (metering.Billing, error) {
	if record.Object < asdu.ObjectBillingTotal || record.Object > asdu.ObjectLastTariffPeriod {
		return metering.Billing{}, metering.Problemf("object %d is neither the total (20) nor a tariff period (21 to 29)",
			record.Object)
	}
	demand := billingValue(record.MaxDemand)
	period := metering.BillingPeriod{
		TariffPeriod: int(record.Object - asdu.ObjectBillingTotal),
		Active:       billingEnergy(record.Active),
		Inductive:    billingEnergy(record.Inductive),
		Capacitive:   billingEnergy(record.Capacitive),
		Reserve7:     billingValue(record.Reserve7),
		Reserve8:     billingValue(record.Reserve8),
		MaxDemand:    metering.MaxDemand{Value: demand.Value, Quality: demand.Quality},
		Excess:       billingValue(record.Excess),
	}
	period.MaxDemand.Time, period.MaxDemand.TimeInvalid = Stamp(record.MaxDemandTime, zone)
	contract, _ := header.Record.Contract()
	start, badStart := Stamp(record.Start, zone)
	end, badEnd := Stamp(record.End, zone)
	return metering.Billing{
		Contract: contract, Closed: header.Type == asdu.TypeClosedBilling,
		Start: start, End: end, TimeInvalid: badStart || badEnd,
		Periods: []metering.BillingPeriod{period},
	}, nil
}

func billingEnergy(e asdu.BillingEnergy) metering.BillingEnergy {
	return metering.BillingEnergy{
		Absolute:  inKilo(e.Absolute, e.Quality),
		Increment: inKilo(e.Increment, e.Quality),
		Quality:   metering.Quality(e.Quality),
	}
}

func billingValue(v asdu.BillingValue) metering.BillingValue {
	return metering.BillingValue{Value: inKilo(v.Value, v.Quality), Quality: metering.Quality(v.Quality)}
}

func inKilo(value uint32, quality uint8) metering.Decimal {
	if quality&asdu.QualityMega != 0 {
		return metering.Whole(int64(value) * 1000)
	}
	return metering.Whole(int64(value))
}
