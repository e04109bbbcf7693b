package metering

import (
	"encoding/json"
	"iter"
	"strconv"
	"time"
)

// Channel is one measured quantity of a curve.
type Channel uint8

// The channels. Active energy is in kWh and reactive energy in kvarh.
const (
	ActiveImport Channel = iota
	ActiveExport
	ReactiveQ1
	ReactiveQ2
	ReactiveQ3
	ReactiveQ4
	Reserve7
	Reserve8
	ChannelCount = 8
)

var channelNames = [ChannelCount]string{
	"active_import", "active_export", "reactive_q1", "reactive_q2", "reactive_q3", "reactive_q4",
	"reserve_7", "reserve_8",
}

func (c Channel) String() string { return channelNames[c] }

// Quality is the raw quality octet that the meter sent with a value.
type Quality uint8

// The bits of a Quality.
const (
	QualityInvalid           Quality = 0x80
	QualityClockStepped      Quality = 0x40
	QualityOverflow          Quality = 0x20
	QualityClockCorrected    Quality = 0x10
	QualityParametersChanged Quality = 0x08
	QualityIntrusion         Quality = 0x04
	QualityIncomplete        Quality = 0x02
)

// Value is one channel's energy with its quality.
type Value struct {
	Amount  int64
	Quality Quality
}

// Interval is one period of a curve, named by the instant at which it ends.
// A channel that the meter did not send is absent, which is not zero.
type Interval struct {
	End time.Time
	// Apart, these take two thirds of the room that Values would.
	amounts   [ChannelCount]int64
	qualities [ChannelCount]Quality
	sent      uint8
}

// Set records a channel's value.
func (i *Interval) Set(channel Channel, value Value) {
	i.sent |= 1 << channel
	i.amounts[channel], i.qualities[channel] = value.Amount, value.Quality
}

// Get gives a channel's value, and whether the meter sent it.
func (i Interval) Get(channel Channel) (Value, bool) {
	return Value{i.amounts[channel], i.qualities[channel]}, i.sent&(1<<channel) != 0
}

// Values yields the channels that were sent, in order.
func (i Interval) Values() iter.Seq2[Channel, Value] {
	return func(yield func(Channel, Value) bool) {
		for channel := range Channel(ChannelCount) {
			if value, sent := i.Get(channel); sent && !yield(channel, value) {
				return
			}
		}
	}
}

// ActiveEnergy adds import and export, so that it serves consumers and generators alike.
func (i Interval) ActiveEnergy() (int64, Quality) {
	imported, _ := i.Get(ActiveImport)
	exported, _ := i.Get(ActiveExport)
	if exported.Quality&QualityInvalid != 0 {
		// A meter that measures one direction may flag the other as it does its reserves.
		return imported.Amount, imported.Quality
	}
	return imported.Amount + exported.Amount, imported.Quality | exported.Quality
}

// Empty reports whether no channel was sent.
func (i Interval) Empty() bool { return i.sent == 0 }

// Equal reports whether both have the same end, channels, amounts and qualities.
func (i Interval) Equal(other Interval) bool {
	return i.End.Equal(other.End) && i.sent == other.sent && i.amounts == other.amounts && i.qualities == other.qualities
}

// MarshalJSON writes the contract's form by hand, as a year is 35,040 of them.
func (i Interval) MarshalJSON() ([]byte, error) {
	out := append(make([]byte, 0, 320), '{')
	if !i.End.IsZero() {
		out = append(out, `"end":"`...)
		out = append(i.End.AppendFormat(out, time.RFC3339), `",`...)
	}
	out = i.appendChannels(append(out, `"values":`...), func(v Value) int64 { return v.Amount })
	out = i.appendChannels(append(out, `,"quality":`...), func(v Value) int64 { return int64(v.Quality) })
	return append(out, '}'), nil
}

func (i Interval) appendChannels(out []byte, pick func(Value) int64) []byte {
	out = append(out, '{')
	comma := ""
	for channel, value := range i.Values() {
		out = append(append(out, comma...), '"')
		out = append(append(out, channel.String()...), `":`...)
		out = strconv.AppendInt(out, pick(value), 10)
		comma = ","
	}
	return append(out, '}')
}

// UnmarshalJSON reads what MarshalJSON writes.
func (i *Interval) UnmarshalJSON(data []byte) error {
	var form struct {
		End     time.Time          `json:"end"`
		Values  map[string]int64   `json:"values"`
		Quality map[string]Quality `json:"quality"`
	}
	if err := json.Unmarshal(data, &form); err != nil {
		return err
	}
	*i = Interval{End: form.End}
	for channel := range Channel(ChannelCount) {
		if amount, sent := form.Values[channel.String()]; sent {
			i.Set(channel, Value{Amount: amount, Quality: form.Quality[channel.String()]})
		}
	}
	return nil
}
