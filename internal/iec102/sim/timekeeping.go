package sim

import (
	"time"

	"headend/internal/iec102/asdu"
)

// Timekeeping is the time that a meter's clock shows, and what it does with the SU bit.
type Timekeeping string

// The ways to keep time.
const (
	// OfficialTime follows the zone's clock changes, and sets SU in summer.
	OfficialTime Timekeeping = ""
	// NeverSummerBit and AlwaysSummerBit show official time, with SU always 0 or always 1.
	NeverSummerBit  Timekeeping = "never-summer-bit"
	AlwaysSummerBit Timekeeping = "always-summer-bit"
	// WinterAllYear shows standard time with SU 0, and SummerAllYear an hour more with SU 1.
	WinterAllYear Timekeeping = "winter-all-year"
	SummerAllYear Timekeeping = "summer-all-year"
)

func (k Timekeeping) oneTimeAllYear() bool { return k == WinterAllYear || k == SummerAllYear }

// summerBit gives the SU that the meter sends where official time has that one.
func (k Timekeeping) summerBit(official bool) bool {
	if k == OfficialTime {
		return official
	}
	return k == AlwaysSummerBit || k == SummerAllYear
}

// shown gives t, which is in the meter's zone, as the meter's clock shows it.
func (k Timekeeping) shown(t time.Time) time.Time {
	if !k.oneTimeAllYear() {
		return t
	}
	const summerShift = 60 * 60
	_, offset := t.Zone()
	if t.IsDST() {
		offset -= summerShift
	}
	if k == SummerAllYear {
		offset += summerShift
	}
	return t.In(time.FixedZone("", offset))
}

// readTag reads a time that a master sent. A meter whose SU never changes
// cannot tell the passes of the repeated hour by it, and goes by firstPass.
func (q Quirks) readTag(tag asdu.Time, zone *time.Location, firstPass bool) (time.Time, bool) {
	switch {
	case q.SummerBit == SummerBitTrusted:
		return tag.Instant(zone)
	case q.Timekeeping.oneTimeAllYear():
		tag.Summer = q.Timekeeping == SummerAllYear
		return tag.Instant(zone)
	case q.SummerBit != SummerBitSplits:
		tag.Summer = q.SummerBit == SummerBitFirst
	case q.Timekeeping != OfficialTime:
		// In the hour that spring skips, SU 0 reads the clock as not yet changed.
		tag.Summer = true
		inSummer, _ := tag.Instant(zone)
		tag.Summer = firstPass && inSummer.IsDST()
	}
	return tag.Wall(zone)
}
