package packed

import (
	"encoding/binary"

	"headend/internal/metering"
)

// Version 1 has, for each interval:
//
//	varint  its end (see appendEnd)
//	byte    a bit for each channel that was sent
//	byte    a bit for each channel whose quality is not zero
//
// followed, for each channel that was sent, by:
//
//	varint  its amount, less that channel's previous amount
//	byte    its quality, if not zero

func encodeWhole(intervals []metering.Interval) []byte {
	out := append(make([]byte, 0, 12*len(intervals)), WholeVersion)
	var lastEnd int64
	var last [metering.MarketChannels]int64
	for i := range intervals {
		out = appendEnd(out, intervals[i].End, &lastEnd)
		masks := len(out)
		out = append(out, 0, 0)
		for channel, value := range intervals[i].Values() {
			out[masks] |= 1 << channel
			out, last[channel] = binary.AppendVarint(out, value.Amount.Digits-last[channel]), value.Amount.Digits
			if value.Quality != 0 {
				out[masks+1] |= 1 << channel
				out = append(out, byte(value.Quality))
			}
		}
	}
	return out
}

func (r *reader) wholeDay(intervals []metering.Interval) []metering.Interval {
	var last [metering.MarketChannels]int64
	for r.left() > 0 {
		intervals = append(intervals, metering.Interval{End: r.end()})
		interval, sent, flagged := &intervals[len(intervals)-1], r.octet(), r.octet()
		for channel := range metering.Channel(metering.MarketChannels) {
			if sent&(1<<channel) == 0 {
				continue
			}
			last[channel] += r.varint()
			var quality metering.Quality
			if flagged&(1<<channel) != 0 {
				quality = metering.Quality(r.octet())
			}
			interval.SetWhole(channel, last[channel], quality)
		}
	}
	return intervals
}
