package packed

import (
	"encoding/binary"
	"math"
	"slices"

	"headend/internal/metering"
)

// Version 2 starts with a uvarint number of columns, and for each column:
//
//	uvarint  its channel
//	byte     its scale, signed
//
// A channel that comes at two scales in one day has two columns, so no amount is ever rescaled. Each interval has:
//
//	varint   its end (see appendEnd)
//	uvarint  its status word times four, plus 2 if any quality is not zero, plus 1 if the interval is whole
//	bytes    a bit for each column that was sent, lowest first, in as many bytes as the columns need
//
// followed, for each column that was sent, by:
//
//	varint   its digits, less that column's previous digits
//	byte     its quality, if any of the interval's is not zero
const (
	wholeBit    = 1
	flaggedBit  = 2
	statusShift = 2
)

type column struct {
	channel metering.Channel
	scale   int8
}

func columnsOf(intervals []metering.Interval) (columns []column) {
	for i := range intervals {
		for channel, value := range intervals[i].Values() {
			if c := (column{channel, value.Amount.Scale}); !slices.Contains(columns, c) {
				columns = append(columns, c)
			}
		}
	}
	return columns
}

func maskSize(columns []column) int { return (len(columns) + 7) / 8 }

func encodeDecimal(intervals []metering.Interval) []byte {
	columns := columnsOf(intervals)
	out := binary.AppendUvarint([]byte{decimalVersion}, uint64(len(columns)))
	for _, c := range columns {
		out = append(binary.AppendUvarint(out, uint64(c.channel)), byte(c.scale))
	}
	var lastEnd int64
	last := make([]int64, len(columns))
	for i := range intervals {
		interval := &intervals[i]
		head := headOf(interval)
		out = binary.AppendUvarint(appendEnd(out, interval.End, &lastEnd), head)
		mask := len(out)
		out = append(out, make([]byte, maskSize(columns))...)
		for at, c := range columns {
			value, sent := interval.Get(c.channel)
			if !sent || value.Amount.Scale != c.scale {
				continue
			}
			out[mask+at/8] |= 1 << (at % 8)
			out, last[at] = binary.AppendVarint(out, value.Amount.Digits-last[at]), value.Amount.Digits
			if head&flaggedBit != 0 {
				out = append(out, byte(value.Quality))
			}
		}
	}
	return out
}

func headOf(interval *metering.Interval) uint64 {
	head := uint64(interval.Status) << statusShift
	if interval.IsWhole() {
		head |= wholeBit
	}
	for _, value := range interval.Values() {
		if value.Quality != 0 {
			head |= flaggedBit
		}
	}
	return head
}

func (r *reader) decimalDay(intervals []metering.Interval) []metering.Interval {
	var columns []column
	for left := r.uvarint(); left > 0 && !r.damaged; left-- {
		c := column{metering.Channel(r.uvarint()), int8(r.octet())}
		if columns = append(columns, c); !c.channel.Exists() {
			r.fail()
		}
	}
	last := make([]int64, len(columns))
	for r.left() > 0 {
		intervals = append(intervals, r.decimalInterval(columns, last))
	}
	return intervals
}

func (r *reader) decimalInterval(columns []column, last []int64) metering.Interval {
	interval, head := metering.Interval{End: r.end()}, r.uvarint()
	if r.left() < maskSize(columns) || head>>statusShift > math.MaxUint32 {
		r.fail()
		return interval
	}
	mask := r.data[r.at:][:maskSize(columns)]
	r.at, interval.Status = r.at+len(mask), uint32(head>>statusShift)
	for at, c := range columns {
		if mask[at/8]&(1<<(at%8)) == 0 {
			continue
		}
		last[at] += r.varint()
		value := metering.Value{Amount: metering.Decimal{Digits: last[at], Scale: c.scale}}
		if head&flaggedBit != 0 {
			value.Quality = metering.Quality(r.octet())
		}
		switch {
		case head&wholeBit == 0:
			interval.Set(c.channel, value)
		case c.channel < metering.MarketChannels && c.scale == 0:
			interval.SetWhole(c.channel, last[at], value.Quality)
		default:
			r.fail()
		}
	}
	return interval
}
