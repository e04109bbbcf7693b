package metering

import (
	"encoding/json"
	"regexp"
	"slices"
	"strconv"
	"time"
)

// MarshalJSON writes the contract's form.
func (i Interval) MarshalJSON() ([]byte, error) { return i.AppendJSON(make([]byte, 0, 448)), nil }

// AppendJSON is written by hand, as a year has 35,040 intervals.
func (i *Interval) AppendJSON(out []byte) []byte {
	out = append(out, '{')
	if !i.End.IsZero() {
		out = append(out, `"end":"`...)
		out = append(i.End.AppendFormat(out, time.RFC3339), `",`...)
	}
	// These stay on the stack for an interval of the market's channels.
	values, qualities := make(object, 0, 256), make(object, 0, 256)
	for channel, value := range i.Values() {
		name := channel.String()
		values = value.Amount.Append(values.member(name))
		qualities = strconv.AppendInt(qualities.member(name), int64(value.Quality), 10)
	}
	if out = append(out, `"values":{`...); i.IsWhole() {
		out = append(out, values...)
	}
	out = append(append(out, `},"measures":{`...), values...)
	out = append(append(append(out, `},"quality":{`...), qualities...), '}')
	if i.Status != 0 {
		out = strconv.AppendUint(append(out, `,"status":`...), uint64(i.Status), 10)
	}
	// A name implies its unit, and an OBIS code does not.
	var coded Channels
	for _, v := range i.further {
		if v.channel.IsOBIS() {
			coded = append(coded, v.channel)
		}
	}
	if coded != nil {
		out = coded.appendUnits(append(out, `,"units":`...))
	}
	return append(out, '}')
}

// UnmarshalJSON reads what MarshalJSON writes, and what it wrote before intervals had measures.
func (i *Interval) UnmarshalJSON(data []byte) error {
	var form struct {
		End      time.Time          `json:"end"`
		Values   map[string]int64   `json:"values"`
		Measures map[string]Decimal `json:"measures"`
		Quality  map[string]Quality `json:"quality"`
		Status   uint32             `json:"status"`
		Units    map[string]string  `json:"units"`
	}
	if err := json.Unmarshal(data, &form); err != nil {
		return err
	}
	*i = Interval{End: form.End, Status: form.Status}
	if len(form.Values) > 0 {
		for channel := range Channel(MarketChannels) {
			if amount, sent := form.Values[channel.String()]; sent {
				i.SetWhole(channel, amount, form.Quality[channel.String()])
			}
		}
		return nil
	}
	for name, amount := range form.Measures {
		channel, err := parseChannel(name, form.Units[name])
		if err != nil {
			return err
		}
		i.Set(channel, Value{amount, form.Quality[name]})
	}
	return nil
}

// object is the members of a JSON object, without its braces.
type object []byte

// member starts a member whose name needs no escaping.
func (o object) member(name string) []byte {
	if len(o) > 0 {
		o = append(o, ',')
	}
	return append(append(append(o, '"'), name...), `":`...)
}

// Channels are distinct channels, in order. In JSON they are an object that gives each one's unit.
type Channels []Channel

// ChannelsOf gives the channels that any of the intervals has.
func ChannelsOf(intervals []Interval) Channels { return Channels{}.With(intervals) }

// With adds the channels of some intervals. Like append, it may reuse the slice.
func (c Channels) With(intervals []Interval) Channels {
	var seen uint8
	for i := range intervals {
		if interval := &intervals[i]; interval.sent&^seen != 0 || len(interval.further) > 0 {
			seen |= interval.sent
			for channel := range interval.Values() {
				c = c.Add(channel)
			}
		}
	}
	return c
}

// Add is With for one channel.
func (c Channels) Add(channel Channel) Channels {
	if at, found := slices.BinarySearch(c, channel); !found {
		return slices.Insert(c, at, channel)
	}
	return c
}

func (c Channels) appendUnits(out []byte) []byte {
	var units object
	for _, channel := range c {
		units = strconv.AppendQuote(units.member(channel.String()), channel.Unit().String())
	}
	return append(append(append(out, '{'), units...), '}')
}

// MarshalJSON writes each channel's unit under its name.
func (c Channels) MarshalJSON() ([]byte, error) { return c.appendUnits(nil), nil }

// UnmarshalJSON reads what MarshalJSON writes.
func (c *Channels) UnmarshalJSON(data []byte) error {
	var units map[string]string
	if err := json.Unmarshal(data, &units); err != nil {
		return err
	}
	*c = Channels{}
	for name, unit := range units {
		channel, err := parseChannel(name, unit)
		if err != nil {
			return err
		}
		*c = c.Add(channel)
	}
	return nil
}

var unmeasured = regexp.MustCompile(`"values":(\{[^{}]*\}),"quality":`)

// WithMeasures gives measures to the intervals in a result that format 5 stored without them.
func WithMeasures(result json.RawMessage) json.RawMessage {
	if !unmeasured.Match(result) {
		return result
	}
	return unmeasured.ReplaceAll(result, []byte(`"values":$1,"measures":$1,"quality":`))
}
