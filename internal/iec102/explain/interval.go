package explain

import (
	"fmt"
	"strings"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
	"headend/internal/metering"
)

// Interval is one period of a curve, with every channel that was sent.
type Interval struct {
	metering.Interval
	TimeInvalid bool
}

func intervalOf(totals []asdu.Total, end asdu.Time, zone *time.Location) Interval {
	interval, placed := reading.Interval(nil, end, zone)
	for _, total := range totals {
		if channel := metering.Channel(total.Channel - asdu.FirstChannel); channel < metering.MarketChannels {
			interval.SetWhole(channel, int64(total.Value), metering.Quality(total.Quality))
		}
	}
	return Interval{Interval: interval, TimeInvalid: !placed}
}

// MarshalJSON writes the API's form of an interval, and time_invalid.
func (i Interval) MarshalJSON() ([]byte, error) {
	data, err := i.Interval.MarshalJSON()
	if err != nil {
		return nil, err
	}
	return fmt.Appendf(data[:len(data)-1], `,"time_invalid":%t}`, i.TimeInvalid), nil
}

var qualityWords = []struct {
	bit  metering.Quality
	word string
}{
	{metering.QualityInvalid, "invalid"},
	{metering.QualityClockStepped, "clock stepped"},
	{metering.QualityOverflow, "overflow"},
	{metering.QualityClockCorrected, "clock corrected"},
	{metering.QualityParametersChanged, "parameters changed"},
	{metering.QualityIntrusion, "intrusion"},
	{metering.QualityIncomplete, "incomplete"},
	{asdu.QualityMega, "unit bit"},
}

func qualityText(quality metering.Quality) string {
	var words []string
	for _, flag := range qualityWords {
		if quality&flag.bit != 0 {
			words = append(words, flag.word)
		}
	}
	if words == nil {
		return "0"
	}
	return fmt.Sprintf("%d (%s)", quality, strings.Join(words, ", "))
}

// String gives the end and the values, with each quality that is not zero.
func (i Interval) String() string {
	parts := []string{"no end"}
	if !i.End.IsZero() {
		parts[0] = "end " + i.End.Format(time.RFC3339)
	}
	if i.TimeInvalid {
		parts[0] += " (invalid)"
	}
	for channel, value := range i.Values() {
		part := fmt.Sprintf("%s %d", channel, value.Amount)
		if value.Quality != 0 {
			part += " quality " + qualityText(value.Quality)
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ", ")
}
