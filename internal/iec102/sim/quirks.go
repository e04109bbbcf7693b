package sim

import (
	"fmt"
	"slices"
	"time"

	"headend/internal/iec102/asdu"
)

// Quirks are ways in which real meters differ. The zero value has none.
type Quirks struct {
	// NoBlocks refuses 189 and 190; OnlyObject9 refuses their objects 10 and 11.
	NoBlocks, OnlyObject9 bool
	// AbsoluteOnlyDaily refuses absolute values except the daily ones.
	AbsoluteOnlyDaily bool
	// NoLatent refuses the records of latent contracts.
	NoLatent bool
	// RefuseTypes are the ASDU types answered with cause 14.
	RefuseTypes []uint8
	// RefuseObjects get any grouped read (150, 153, 156, 162) that names one
	// refused with cause 17.
	RefuseObjects []uint8
	// ForgetWrites confirms programming, and keeps none of it.
	ForgetWrites bool
	// PlainRefusals leaves P/N clear on causes 13 to 18.
	PlainRefusals bool
	// EmptyCause answers an empty range: 13, 18, or 10 for a list with nothing
	// in it. 0 gives 18 for curves and 13 for the rest.
	EmptyCause uint8
	// EmptyTypes are the list requests that are always answered as an empty range is.
	EmptyTypes []uint8
	// CutListsAfter ends a list after so many data frames, with CutCause: 13, 18
	// or 10; 0 means 13. CutTypes are the requests that it affects; none means all.
	CutListsAfter int
	CutCause      uint8
	CutTypes      []uint8
	// EndListsWith ends a whole list with 13 or 18 in place of 10.
	EndListsWith uint8

	// ExcludeStart and ExcludeEnd leave out a record stamped at that limit of a range.
	ExcludeStart, ExcludeEnd bool
	// SummerBit is how the limits of a range are read.
	SummerBit SummerBit
	// Timekeeping is the time in the tags that the meter sends and reads.
	Timekeeping Timekeeping

	// UnstampedExtras sets IV in the stamps of the meter's ExtraRecords.
	UnstampedExtras bool
	// LumpsHoles adds a hole's energy to the first record after it.
	LumpsHoles bool

	// SessionTimeout ends a session that has been idle for so long.
	SessionTimeout time.Duration
	// BareClockEcho confirms 181 without the time.
	BareClockEcho bool
	// ZeroWeekdays clears the weekdays in a request that is echoed.
	ZeroWeekdays bool
	// FillerBits sends a wrong weekday, and sets a time tag's spare bits.
	FillerBits bool
	// InvalidStampEvery and ZeroStampEvery spoil the time of every nth interval
	// and event: by setting IV, or by sending zeros.
	InvalidStampEvery, ZeroStampEvery int
	// InvalidClock sets IV on the clock and on instant values.
	InvalidClock bool
	// BillingInMWh sends billed energy in MWh and Mvarh.
	BillingInMWh bool
	// EndlessLists starts a list again in place of ending it.
	EndlessLists bool
}

// SummerBit is what a meter makes of the SU bit in a request.
type SummerBit string

// The readings of SU.
const (
	// SummerBitSplits goes by the wall clock, and by SU in the repeated hour.
	SummerBitSplits SummerBit = ""
	// SummerBitTrusted takes SU as the offset, whatever the date.
	SummerBitTrusted SummerBit = "trusted"
	// SummerBitFirst and SummerBitSecond ignore SU, and take that pass of the repeated hour.
	SummerBitFirst  SummerBit = "first"
	SummerBitSecond SummerBit = "second"
)

func (q Quirks) check() error {
	for _, t := range slices.Concat(q.EmptyTypes, q.CutTypes) {
		if asdu.Type(t).Pattern() != asdu.PatternList {
			return fmt.Errorf("type %d does not ask for a list, so it cannot be cut or empty; use 102, 122, 123, 133, 134, 189 or 190", t)
		}
	}
	switch {
	case !slices.Contains([]uint8{0, 10, 13, 18}, q.EmptyCause):
		return fmt.Errorf("the cause for an empty range is %d; use 10, 13 or 18", q.EmptyCause)
	case !slices.Contains([]SummerBit{SummerBitSplits, SummerBitTrusted, SummerBitFirst, SummerBitSecond}, q.SummerBit):
		return fmt.Errorf("%q is no way to read the summer bit; use trusted, first or second", q.SummerBit)
	case !slices.Contains([]Timekeeping{OfficialTime, NeverSummerBit, AlwaysSummerBit, WinterAllYear, SummerAllYear},
		q.Timekeeping):
		return fmt.Errorf("%q is no way to keep time; use never-summer-bit, always-summer-bit, winter-all-year or summer-all-year", q.Timekeeping)
	case q.CutListsAfter < 0:
		return fmt.Errorf("a list cannot be cut after %d frames; give a positive number, or 0 for never", q.CutListsAfter)
	case !slices.Contains([]uint8{0, 10, 13, 18}, q.CutCause):
		return fmt.Errorf("the cause for a cut list is %d; use 10, 13 or 18", q.CutCause)
	case !slices.Contains([]uint8{0, 10, 13, 18}, q.EndListsWith):
		return fmt.Errorf("the cause that ends a whole list is %d; use 10, 13 or 18", q.EndListsWith)
	case q.SessionTimeout < 0:
		return fmt.Errorf("the session time-out is %s; give a positive one, or 0 for none", q.SessionTimeout)
	case q.InvalidStampEvery < 0 || q.ZeroStampEvery < 0:
		return fmt.Errorf("a stamp cannot be spoilt every %d records; give a positive number, or 0 for never",
			min(q.InvalidStampEvery, q.ZeroStampEvery))
	}
	return nil
}
