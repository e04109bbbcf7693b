package store

import (
	"encoding/binary"
	"errors"
	"time"

	"headend/internal/metering"
)

// A packed day is one byte of version, and then for each interval:
//
//	varint  its end in minutes, less the previous end (the first counts from 1970)
//	byte    a bit for each channel that was sent
//	byte    a bit for each channel whose quality is not zero
//
// followed, for each channel that was sent, by:
//
//	varint  its amount, less that channel's previous amount
//	byte    its quality, if not zero
const packedVersion = 1

// farthestMinute is some 8,000 years from 1970. An end beyond it is damage, and could overflow as seconds.
const farthestMinute = 1 << 32

var errBadPacking = errors.New("a stored day of curve is damaged")

func pack(intervals []metering.Interval) []byte {
	out := append(make([]byte, 0, 12*len(intervals)), packedVersion)
	var lastEnd int64
	var last [metering.ChannelCount]int64
	for _, interval := range intervals {
		end := interval.End.Unix() / 60
		out, lastEnd = binary.AppendVarint(out, end-lastEnd), end
		masks := len(out)
		out = append(out, 0, 0)
		for channel, value := range interval.Values() {
			out[masks] |= 1 << channel
			out, last[channel] = binary.AppendVarint(out, value.Amount-last[channel]), value.Amount
			if value.Quality != 0 {
				out[masks+1] |= 1 << channel
				out = append(out, byte(value.Quality))
			}
		}
	}
	return out
}

// unpacker reads a packed day; once it runs short, damaged stays set.
type unpacker struct {
	rest    []byte
	damaged bool
}

func (u *unpacker) octet() byte {
	if len(u.rest) == 0 {
		u.damaged = true
		return 0
	}
	octet := u.rest[0]
	u.rest = u.rest[1:]
	return octet
}

func (u *unpacker) varint() int64 {
	value, size := binary.Varint(u.rest)
	if size <= 0 {
		u.damaged = true
		return 0
	}
	u.rest = u.rest[size:]
	return value
}

func unpack(packed []byte, zone *time.Location) ([]metering.Interval, error) {
	in := unpacker{rest: packed}
	if in.octet() != packedVersion {
		return nil, errBadPacking
	}
	intervals := make([]metering.Interval, 0, len(packed)/9)
	var end int64
	var last [metering.ChannelCount]int64
	for len(in.rest) > 0 {
		end += in.varint()
		interval := metering.Interval{End: time.Unix(end*60, 0).In(zone)}
		sent, flagged := in.octet(), in.octet()
		for channel := range metering.Channel(metering.ChannelCount) {
			if sent&(1<<channel) == 0 {
				continue
			}
			last[channel] += in.varint()
			value := metering.Value{Amount: last[channel]}
			if flagged&(1<<channel) != 0 {
				value.Quality = metering.Quality(in.octet())
			}
			interval.Set(channel, value)
		}
		if in.damaged || end > farthestMinute || end < -farthestMinute {
			return nil, errBadPacking
		}
		intervals = append(intervals, interval)
	}
	return intervals, nil
}
