package asdu

import (
	"fmt"
	"time"
)

// The years that a Time can name, apart from the 1999 of season tables.
const (
	FirstYear = 2000
	LastYear  = 2098
)

const (
	seasonYear  = 99
	summerShift = 60 * 60
)

// Wildcards are the ETI and PTI bits. In a holiday or a special day they mark
// fields that match anything; elsewhere meters fill them at will.
type Wildcards uint8

// The wildcards.
const (
	AnyYear Wildcards = 1 << iota
	AnyMonth
	AnyDay
	AnyWeekday
)

// Time is a time tag in local official time, field by field as sent. Only the
// seven-byte form has seconds. The zero value is the tag that means "no date".
type Time struct {
	Year, Month, Day     uint8 // Year counts from 2000, but 99 is 1999
	Hour, Minute, Second uint8
	Millisecond          uint16
	Weekday              uint8 // 1 is Monday, 7 is Sunday, 0 is unused; often wrong
	Summer               bool  // SU
	Invalid              bool  // IV
	TariffSwitch         bool  // TIS
	Wildcards            Wildcards
	Reserved             uint8 // two bits beside the hour, then one beside the year
}

// TimeOf gives the tag for t's wall clock in t's own zone.
func TimeOf(t time.Time) Time {
	year, month, day := t.Date()
	hour, minute, second := t.Clock()
	return Time{
		Year: uint8(year % 100), Month: uint8(month), Day: uint8(day),
		Hour: uint8(hour), Minute: uint8(minute), Second: uint8(second),
		Millisecond: uint16(t.Nanosecond() / int(time.Millisecond)),
		Weekday:     uint8(t.Weekday()+6)%7 + 1,
		Summer:      t.IsDST(),
	}
}

// FullYear gives the year with its century.
func (t Time) FullYear() int {
	if t.Year == seasonYear {
		return FirstYear - 1
	}
	return FirstYear + int(t.Year)
}

// IsZero reports whether the tag holds no date at all, whatever its flags.
func (t Time) IsZero() bool { return t.Year|t.Month|t.Day|t.Hour|t.Minute == 0 }

// Reading gives the wall-clock fields as a time in UTC, or false if they are impossible.
func (t Time) Reading() (time.Time, bool) {
	if t.Year > seasonYear || t.Month < 1 || t.Month > 12 || t.Hour > 23 || t.Minute > 59 || t.Second > 59 || t.Millisecond > 999 {
		return time.Time{}, false
	}
	reading := time.Date(t.FullYear(), time.Month(t.Month), int(t.Day), int(t.Hour), int(t.Minute), int(t.Second),
		int(t.Millisecond)*int(time.Millisecond), time.UTC)
	if reading.Day() != int(t.Day) {
		return time.Time{}, false
	}
	return reading, true
}

// Instant reads a meter's stamp: the zone's standard offset, and an hour more
// if the summer bit is set. It gives false for an empty or impossible tag, and
// does not look at Invalid.
func (t Time) Instant(zone *time.Location) (time.Time, bool) {
	reading, ok := t.Reading()
	if !ok {
		return time.Time{}, false
	}
	near := reading.In(zone)
	_, offset := near.Zone()
	if near.IsDST() {
		offset -= summerShift
	}
	if t.Summer {
		offset += summerShift
	}
	return near.Add(-time.Duration(offset) * time.Second), true
}

// Wall reads a tag that a master or a person wrote, whose summer bit is often
// wrong. The bit decides only in the hours that a clock change skips or repeats.
func (t Time) Wall(zone *time.Location) (time.Time, bool) {
	instant, ok := t.Instant(zone)
	if !ok || instant.IsDST() == t.Summer {
		return instant, ok
	}
	t.Summer = !t.Summer
	if other, _ := t.Instant(zone); other.IsDST() == t.Summer {
		return other, true
	}
	return instant, true
}

// String gives the wall-clock fields, even impossible ones.
func (t Time) String() string {
	return fmt.Sprintf("%04d-%02d-%02d %02d:%02d", t.FullYear(), t.Month, t.Day, t.Hour, t.Minute)
}

// layout is the five-byte form, "time a".
func (t *Time) layout(c *codec) {
	tag := [5]byte{
		t.Minute&0x3F | flag[byte](t.TariffSwitch, 0x40) | flag[byte](t.Invalid, 0x80),
		t.Hour&0x1F | t.Reserved&3<<5 | flag[byte](t.Summer, 0x80),
		t.Day&0x1F | t.Weekday<<5,
		t.Month&0x0F | byte(t.Wildcards)<<4,
		t.Year&0x7F | t.Reserved>>2<<7,
	}
	c.bytes(tag[:])
	set(c, t, Time{
		Minute: tag[0] & 0x3F, TariffSwitch: tag[0]&0x40 != 0, Invalid: tag[0]&0x80 != 0,
		Hour: tag[1] & 0x1F, Summer: tag[1]&0x80 != 0,
		Day: tag[2] & 0x1F, Weekday: tag[2] >> 5,
		Month: tag[3] & 0x0F, Wildcards: Wildcards(tag[3] >> 4),
		Year: tag[4] & 0x7F, Reserved: tag[1]>>5&3 | tag[4]>>7<<2,
	})
}

// preciseLayout is the seven-byte form, "time b". Unlike IEC 101's, its
// seconds are six bits above ten of milliseconds.
func (t *Time) preciseLayout(c *codec) {
	const millisecondBits, millisecondMask = 10, 1<<10 - 1
	word := c.word(uint32(t.Second)<<millisecondBits|uint32(t.Millisecond&millisecondMask), 2)
	t.layout(c)
	set(c, &t.Second, uint8(word>>millisecondBits))
	set(c, &t.Millisecond, uint16(word&millisecondMask))
}

// Range is the body of a request for closed billing, and part of other requests.
type Range struct{ From, To Time }

func (r *Range) layout(c *codec) {
	r.From.layout(c)
	r.To.layout(c)
}

// Clock is a meter's time, or the time to set it to.
type Clock struct{ Time Time }

func (k *Clock) layout(c *codec) { k.Time.preciseLayout(c) }

// ClockChanges are the dates of the clock changes. Their summer bits are not
// dependable; their position says which is which.
type ClockChanges struct{ ToSummer, ToWinter Time }

func (k *ClockChanges) layout(c *codec) {
	k.ToSummer.layout(c)
	k.ToWinter.layout(c)
}
