package report

import (
	"encoding/json"
	"iter"
	"slices"

	"headend/internal/metering"
)

// Sums are a total for each of some channels. The zero value has none.
type Sums struct {
	channels metering.Channels
	amounts  []metering.Decimal
}

// Add adds to a channel's total.
func (s *Sums) Add(channel metering.Channel, amount metering.Decimal) {
	// Most meters send the first channels with none left out, which puts each at its own number.
	at, found := int(channel), channel < metering.Channel(len(s.channels)) && s.channels[channel] == channel
	if !found {
		at, found = slices.BinarySearch(s.channels, channel)
	}
	if !found {
		s.channels, s.amounts = slices.Insert(s.channels, at, channel), slices.Insert(s.amounts, at, metering.Decimal{})
	}
	s.amounts[at] = s.amounts[at].Add(amount)
}

// Get gives a channel's total, if it has one.
func (s Sums) Get(channel metering.Channel) (sum metering.Decimal, present bool) {
	if at, found := slices.BinarySearch(s.channels, channel); found {
		return s.amounts[at], true
	}
	return sum, false
}

// All yields the totals, in the order of their channels.
func (s Sums) All() iter.Seq2[metering.Channel, metering.Decimal] {
	return func(yield func(metering.Channel, metering.Decimal) bool) {
		for at, channel := range s.channels {
			if !yield(channel, s.amounts[at]) {
				return
			}
		}
	}
}

// MarshalJSON writes each total under its channel's name.
func (s Sums) MarshalJSON() ([]byte, error) {
	byName := map[string]metering.Decimal{}
	for channel, sum := range s.All() {
		byName[channel.String()] = sum
	}
	return json.Marshal(byName)
}
