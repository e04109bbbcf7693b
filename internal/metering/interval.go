package metering

import (
	"cmp"
	"iter"
	"slices"
	"time"
)

// Quality is the quality octet of the market files. IEC 102 meters send it, and other drivers map their flags onto it.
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

// The bounds of an interval. The memory that a page of them is allowed rests on the first.
const (
	mostChannels = 16
	mostDecimals = 18
)

// Value is one channel's amount, in that channel's unit, with its quality.
type Value struct {
	Amount  Decimal
	Quality Quality
}

// Equal reports whether both have the same amount, at any scale, and the same quality.
func (v Value) Equal(other Value) bool {
	return v.Quality == other.Quality && v.Amount.Cmp(other.Amount) == 0
}

// Interval is one period of a curve, named by the instant at which it ends.
// A channel that the meter did not send is absent, which is not zero.
type Interval struct {
	End time.Time
	// The market's channels have fixed slots, which need no allocation. Sent has a bit for each slot in use.
	digits    [MarketChannels]int64
	scales    [MarketChannels]int8
	qualities [MarketChannels]Quality
	sent      uint8
	// notWhole is set once Set has been used. See IsWhole.
	notWhole bool
	// Status is the meter's own status word, if its protocol has one.
	Status uint32
	// further holds the other channels, in order. Copies of an Interval share it, so it is never changed in place.
	further []channelValue
}

type channelValue struct {
	channel Channel
	Value
}

// SetWhole records a market channel of a meter that counts whole kWh and kvarh, as IEC 102 meters do.
func (i *Interval) SetWhole(channel Channel, amount int64, quality Quality) {
	i.sent |= 1 << channel
	i.digits[channel], i.scales[channel], i.qualities[channel] = amount, 0, quality
}

// Set records a channel of any other meter.
func (i *Interval) Set(channel Channel, value Value) {
	i.notWhole = true
	i.put(channel, value)
}

func (i *Interval) put(channel Channel, value Value) {
	if channel < MarketChannels {
		i.SetWhole(channel, value.Amount.Digits, value.Quality)
		i.scales[channel] = value.Amount.Scale
		return
	}
	at, found := i.find(channel)
	rest := i.further[at:]
	if found {
		rest = rest[1:]
	}
	i.further = slices.Concat(i.further[:at], []channelValue{{channel, value}}, rest)
}

func (i *Interval) find(channel Channel) (at int, found bool) {
	return slices.BinarySearchFunc(i.further, channel, func(v channelValue, c Channel) int { return cmp.Compare(v.channel, c) })
}

// IsWhole reports whether every channel came through SetWhole. Only such an interval fills the
// released whole-number fields, so that no client sees a meter's amounts there on some days and not on others.
func (i *Interval) IsWhole() bool { return !i.notWhole }

// Get gives a channel's value, and whether the meter sent it.
func (i *Interval) Get(channel Channel) (Value, bool) {
	if channel >= MarketChannels {
		return i.getFurther(channel)
	}
	return i.slot(channel), i.sent&(1<<channel) != 0
}

func (i *Interval) slot(channel Channel) Value {
	return Value{Decimal{i.digits[channel], i.scales[channel]}, i.qualities[channel]}
}

func (i *Interval) getFurther(channel Channel) (Value, bool) {
	if at, found := i.find(channel); found {
		return i.further[at].Value, true
	}
	return Value{}, false
}

// Values yields the channels that were sent, in order.
func (i *Interval) Values() iter.Seq2[Channel, Value] {
	return func(yield func(Channel, Value) bool) {
		for channel := range Channel(MarketChannels) {
			if i.sent&(1<<channel) != 0 && !yield(channel, i.slot(channel)) {
				return
			}
		}
		for _, v := range i.further {
			if !yield(v.channel, v.Value) {
				return
			}
		}
	}
}

// Energies yields those of Values that are energy. It leaves out the reserves, and such quantities as voltage.
func (i *Interval) Energies() iter.Seq2[Channel, Value] {
	return func(yield func(Channel, Value) bool) {
		for channel := range Reserve7 {
			if i.sent&(1<<channel) != 0 && !yield(channel, i.slot(channel)) {
				return
			}
		}
		for _, v := range i.further {
			if v.channel.Unit().IsEnergy() && !yield(v.channel, v.Value) {
				return
			}
		}
	}
}

// ActiveEnergy adds import and export, so that it serves consumers and generators alike.
func (i *Interval) ActiveEnergy() (Decimal, Quality) {
	imported, exported := i.slot(ActiveImport), i.slot(ActiveExport)
	if exported.Quality&QualityInvalid != 0 {
		// A meter that measures one direction may flag the other as it does its reserves.
		return imported.Amount, imported.Quality
	}
	return imported.Amount.Add(exported.Amount), imported.Quality | exported.Quality
}

// CheckIntervals refuses a meter's intervals if one could not be stored exactly. It also refuses those that are out of
// order or repeated, since merging them would count some twice.
func CheckIntervals(meterID string, intervals []Interval) error {
	for i := range intervals {
		end := intervals[i].End
		if err := intervals[i].check(); err != nil {
			return Errorf(CodeBadData, "the interval of meter %q that ends at %s was not stored: %w", meterID, end.Format(time.RFC3339), err)
		}
		if i > 0 && !end.After(intervals[i-1].End) {
			return Errorf(CodeBadData, "the interval of meter %q that ends at %s is repeated or out of order", meterID, end.Format(time.RFC3339))
		}
	}
	return nil
}

func (i *Interval) check() error {
	if i.End.Unix()%60 != 0 || i.End.Nanosecond() != 0 {
		return Problemf("it does not end on a whole minute")
	}
	if i.IsWhole() {
		return nil
	}
	count := 0
	for channel, value := range i.Values() {
		_, fits := value.Amount.Steps(min(0, value.Amount.Scale))
		switch count++; {
		case count > mostChannels || !channel.Exists():
			return Problemf("it has an unknown channel, or more than %d", mostChannels)
		case !fits || value.Amount.Scale < -mostDecimals:
			return Problemf("its %s has more than %d digits", channel, mostDecimals)
		}
	}
	return nil
}

// Empty reports whether no channel was sent.
func (i *Interval) Empty() bool { return i.sent == 0 && len(i.further) == 0 }

// Equal reports whether both have the same end, status, channels, amounts and qualities.
func (i Interval) Equal(other Interval) bool {
	return i.End.Equal(other.End) && i.sent == other.sent && len(i.further) == len(other.further) &&
		!i.Lacks(&other) && i.AgreesWith(&other) && i.Status == other.Status
}

// AgreesWith reports whether the channels that both intervals have are the same.
func (i *Interval) AgreesWith(other *Interval) bool {
	for channel, value := range other.Values() {
		if own, sent := i.Get(channel); sent && !own.Equal(value) {
			return false
		}
	}
	return true
}

// Lacks reports whether other has a channel that i has not. The reserves do not count, since few requests ask for them.
func (i *Interval) Lacks(other *Interval) bool {
	for channel := range other.Values() {
		if _, sent := i.Get(channel); !sent && !channel.IsReserve() {
			return true
		}
	}
	return false
}

// With gives the channels of both intervals. Where they share one, and for the status, other counts.
func (i Interval) With(other Interval) Interval {
	for channel, value := range other.Values() {
		i.put(channel, value)
	}
	i.notWhole, i.Status = i.notWhole || other.notWhole, other.Status
	return i
}

// Reversed gives the interval as a meter that is wired the other way round would have recorded it.
func (i Interval) Reversed() Interval {
	reversed := Interval{End: i.End, Status: i.Status, notWhole: i.notWhole}
	for channel, value := range i.Values() {
		reversed.put(channel.Opposite(), value)
	}
	return reversed
}

// EndingIn narrows sorted intervals to those that end in r.
func EndingIn(intervals []Interval, r Range) []Interval {
	for len(intervals) > 0 && !r.Contains(intervals[0].End) {
		intervals = intervals[1:]
	}
	for len(intervals) > 0 && !r.Contains(intervals[len(intervals)-1].End) {
		intervals = intervals[:len(intervals)-1]
	}
	return intervals
}
