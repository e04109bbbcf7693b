// Package packed turns a day of curve into bytes and back. The first byte is the layout's version.
// Stored rows are never rewritten, so every version must stay readable.
package packed

import (
	"encoding/binary"
	"errors"
	"time"

	"headend/internal/metering"
)

// The versions. Each has a file that describes it.
const (
	// WholeVersion holds only the market's channels, in whole kWh and kvarh.
	WholeVersion   = 1
	decimalVersion = 2
)

// farthestMinute is some 8,000 years from 1970. An end beyond it is damage, and could overflow as seconds.
const farthestMinute = 1 << 32

// ErrDamaged is the error for bytes that Encode cannot have written.
var ErrDamaged = errors.New("a stored day of curve is damaged")

// Encode packs sorted intervals, in the smaller version if they fit it.
func Encode(intervals []metering.Interval) []byte {
	for i := range intervals {
		if !intervals[i].IsWhole() || intervals[i].Status != 0 {
			return encodeDecimal(intervals)
		}
	}
	return encodeWhole(intervals)
}

// Decode gives the intervals, with their ends in a zone.
func Decode(packed []byte, zone *time.Location) ([]metering.Interval, error) {
	const usualIntervalSize = 9
	return DecodeInto(make([]metering.Interval, 0, len(packed)/usualIntervalSize), packed, zone)
}

// DecodeInto is Decode that reuses the memory of a slice, for a caller that goes through many days.
func DecodeInto(intervals []metering.Interval, packed []byte, zone *time.Location) ([]metering.Interval, error) {
	in := reader{data: packed, zone: zone}
	switch in.octet() {
	case WholeVersion:
		intervals = in.wholeDay(intervals[:0])
	case decimalVersion:
		intervals = in.decimalDay(intervals[:0])
	default:
		in.fail()
	}
	if in.damaged {
		return nil, ErrDamaged
	}
	return intervals, nil
}

// appendEnd writes an interval's end in minutes, less the previous end. The first counts from 1970.
func appendEnd(out []byte, end time.Time, previous *int64) []byte {
	minute := end.Unix() / 60
	out, *previous = binary.AppendVarint(out, minute-*previous), minute
	return out
}

// reader goes through a packed day. After a failure it gives zeros, and damaged stays set.
type reader struct {
	data    []byte
	at      int
	zone    *time.Location
	minute  int64
	damaged bool
}

func (r *reader) fail() { r.at, r.damaged = len(r.data), true }

func (r *reader) left() int { return len(r.data) - r.at }

func (r *reader) octet() byte {
	if r.left() == 0 {
		r.damaged = true
		return 0
	}
	r.at++
	return r.data[r.at-1]
}

func (r *reader) varint() int64 {
	zigzag := r.uvarint()
	return int64(zigzag>>1) ^ -int64(zigzag&1)
}

func (r *reader) uvarint() uint64 {
	// Nearly every number takes one byte.
	if r.left() > 0 && r.data[r.at] < 0x80 {
		r.at++
		return uint64(r.data[r.at-1])
	}
	value, size := binary.Uvarint(r.data[r.at:])
	if r.at += size; size <= 0 {
		r.fail()
	}
	return value
}

func (r *reader) end() time.Time {
	if r.minute += r.varint(); r.minute > farthestMinute || r.minute < -farthestMinute {
		r.fail()
	}
	return time.Unix(r.minute*60, 0).In(r.zone)
}
