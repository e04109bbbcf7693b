package simel

import (
	"strconv"
	"time"

	"headend/internal/metering"
)

// The reasons why an interval cannot be written as a row.
const (
	NegativeValue  = "negative_value"
	ChannelMissing = "channel_missing"
	OffTheClock    = "off_the_clock"
	// Fraction is an amount with more decimals than the layout has. Rounding each interval would lose energy.
	Fraction = "fraction"
)

const (
	incremental       = "11"
	firmMethod        = "1;"
	provisionalMethod = "4;"
	mostStamps        = 50_000
)

// OmissionReason says why the layout cannot hold an interval, or gives "" if it can.
func (l Layout) OmissionReason(interval *metering.Interval) string {
	if interval.End.Unix()%(int64(l.Period)*60) != 0 {
		return OffTheClock
	}
	for channel := range metering.Channel(metering.MarketChannels) {
		value, sent := interval.Get(channel)
		switch {
		case value.Amount.Sign() < 0:
			return NegativeValue
		case value.Amount.Scale != 0 && !l.holds(value.Amount):
			return Fraction
		// With no quality beside it, a zero would pass for a measurement.
		case !sent && !l.qualities && channel < metering.Reserve7:
			return ChannelMissing
		}
	}
	return ""
}

// scale gives the decimal scale of the layout's amounts.
func (l Layout) scale() int8 {
	if l.decimals {
		return -3
	}
	return 0
}

func (l Layout) holds(amount metering.Decimal) bool {
	_, exact := amount.Steps(l.scale())
	return exact
}

// Encoder writes rows. It remembers time stamps, which every meter repeats.
type Encoder struct {
	Layout
	stamps map[stampKey]string
}

type stampKey struct {
	second int64
	zone   *time.Location
}

// AppendRow adds an interval's row. The interval must be in its meter's zone, and have no OmissionReason. One that
// lacks a measured channel is never firm.
func (e *Encoder) AppendRow(out []byte, point string, interval *metering.Interval, firm bool) []byte {
	out = append(append(out, point...), e.stampOf(interval.End)...)
	for channel := range metering.Channel(metering.MarketChannels) {
		value, sent := interval.Get(channel)
		if !sent {
			value.Quality, firm = metering.QualityInvalid, firm && channel >= metering.Reserve7
		}
		if !e.qualities && channel >= metering.Reserve7 && value.Quality&metering.QualityInvalid != 0 {
			value.Amount = metering.Decimal{}
		}
		out = e.appendAmount(out, value.Amount)
		if out = append(out, ';'); e.qualities {
			out = append(strconv.AppendInt(out, int64(value.Quality), 10), ';')
		}
	}
	method, firmness := provisionalMethod, "0;"
	if firm {
		method, firmness = firmMethod, "1;"
	}
	if out = append(out, method...); e.firmness {
		out = append(out, firmness...)
	}
	return append(out, '\n')
}

func (e *Encoder) appendAmount(out []byte, amount metering.Decimal) []byte {
	if amount.Scale != 0 {
		steps, _ := amount.Steps(e.scale())
		return metering.Decimal{Digits: steps, Scale: e.scale()}.AppendFixed(out)
	}
	if out = strconv.AppendInt(out, amount.Digits, 10); e.decimals {
		out = append(out, ".000"...)
	}
	return out
}

// stampOf gives the fields from the measure's type to the summer flag.
func (e *Encoder) stampOf(end time.Time) string {
	key := stampKey{end.Unix(), end.Location()}
	stamp, known := e.stamps[key]
	if known {
		return stamp
	}
	if e.stamps == nil || len(e.stamps) == mostStamps {
		e.stamps = map[stampKey]string{}
	}
	summer := "0"
	if end.IsDST() {
		summer = "1"
	}
	stamp = ";" + incremental + ";" + end.Format(e.stamp) + ";" + summer + ";"
	e.stamps[key] = stamp
	return stamp
}
