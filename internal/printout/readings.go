package printout

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"headend/internal/metering"
)

func stamp(t time.Time, invalid bool) string {
	switch {
	case t.IsZero():
		return ""
	case invalid:
		return t.Format(time.RFC3339) + " (invalid)"
	}
	return t.Format(time.RFC3339)
}

func number[T ~int | ~int64](n T) string { return strconv.FormatInt(int64(n), 10) }

// qualities names the figures whose quality is not zero, with the raw octet.
type qualities []string

func (q *qualities) note(name string, quality metering.Quality) {
	if quality != 0 {
		*q = append(*q, fmt.Sprintf("%s=%d", name, quality))
	}
}

func (q *qualities) String() string { return strings.Join(*q, " ") }

// Intervals has a column for each channel that was sent.
func Intervals(intervals []metering.Interval) Table {
	channels, headings := metering.ChannelsOf(intervals), []string{"end"}
	for _, channel := range channels {
		headings = append(headings, channel.String())
	}
	table := Table{append(headings, "quality")}
	for _, interval := range intervals {
		row, flagged := []string{stamp(interval.End, false)}, qualities{}
		for _, channel := range channels {
			cell := ""
			if value, sent := interval.Get(channel); sent {
				cell = value.Amount.String()
				flagged.note(channel.String(), value.Quality)
			}
			row = append(row, cell)
		}
		table = append(table, append(row, flagged.String()))
	}
	return table
}

// Billing has a row for each tariff period of each billing period.
func Billing(records []metering.Billing) Table {
	table := Table{{
		"contract", "closed", "start", "end", "tariff_period", "active", "active_absolute", "inductive", "inductive_absolute",
		"capacitive", "capacitive_absolute", "max_demand", "max_demand_time", "excess", "quality",
	}}
	for _, b := range records {
		for _, p := range b.Periods {
			period, flagged := "total", qualities{}
			if p.TariffPeriod != 0 {
				period = number(p.TariffPeriod)
			}
			flagged.note("active", p.Active.Quality)
			flagged.note("inductive", p.Inductive.Quality)
			flagged.note("capacitive", p.Capacitive.Quality)
			flagged.note("max_demand", p.MaxDemand.Quality)
			flagged.note("excess", p.Excess.Quality)
			table = append(table, []string{
				number(b.Contract), strconv.FormatBool(b.Closed),
				stamp(b.Start, b.TimeInvalid), stamp(b.End, b.TimeInvalid), period,
				p.Active.Increment.String(), p.Active.Absolute.String(),
				p.Inductive.Increment.String(), p.Inductive.Absolute.String(),
				p.Capacitive.Increment.String(), p.Capacitive.Absolute.String(),
				p.MaxDemand.Value.String(), stamp(p.MaxDemand.Time, p.MaxDemand.TimeInvalid),
				p.Excess.Value.String(), flagged.String(),
			})
		}
	}
	return table
}

// Events has a row for each event.
func Events(events []metering.Event) Table {
	table := Table{{"time", "record", "spa", "spq", "spi", "description"}}
	for _, e := range events {
		table = append(table, []string{
			stamp(e.Time, e.TimeInvalid), number(e.Record), number(e.SPA), number(e.SPQ), number(e.SPI), e.Description,
		})
	}
	return table
}
