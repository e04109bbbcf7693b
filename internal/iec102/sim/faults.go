package sim

import (
	"fmt"
	"time"
)

// Faults are what a bad line does. Those of type Chance affect each exchange
// at random; the zero value is a clean line.
type Faults struct {
	// Seed and the call's number decide where the faults occur.
	Seed uint64
	// Streak is how many tries of one frame in a row may be left without a sound
	// answer, and how many in a row may be told to wait; 0 means 1.
	Streak int

	// These add bytes around a sound reply.
	Padding      Chance // FF bytes before it
	Noise        Chance // random bytes before it
	FalseStart   Chance // the start of a frame that never comes
	Modbus       Chance // a Modbus RTU answer that holds framing bytes
	Echo         Chance // the request, intact
	DamagedEcho  Chance // the request, with bits flipped
	OtherAddress Chance // a sound reply from another link address, with other values
	Trailing     Chance // random bytes after it
	Between      Chance // random bytes on their own, a moment after it
	Double       Chance // the reply again

	// Split sends a reply in pieces, SplitGap apart; 0 means 20 ms.
	Split    Chance
	SplitGap time.Duration
	// Late holds the reply to a frame's first try back for LateBy; 0 means 6 s.
	Late   Chance
	LateBy time.Duration

	// These leave a frame without a sound answer.
	LoseRequest Chance // the meter never hears it
	LoseReply   Chance
	Corrupt     Chance // a bit of the reply is flipped
	WrongLength Chance // a reply's length bytes are wrong
	Truncate    Chance // a reply stops short

	// NotReady answers a poll with NACK 9 although there is data.
	NotReady Chance
	// Busy turns a request away with NACK 1.
	Busy Chance
	// E5 sends that byte in place of an ACK.
	E5 Chance

	// StaleNoData affects a list's nth data frame. The poll for it gets NACK 9,
	// and a late copy of that reply then arrives in place of the frame, which
	// only a repeat with the same FCB can still bring. It affects the first
	// StaleNoDataTimes lists that have such a frame; 0 means 1.
	StaleNoData, StaleNoDataTimes int

	// Rubbish is how many of a call's first frames are answered with rubbish.
	Rubbish int
	// Deaf is how long after connecting the line passes nothing on.
	Deaf time.Duration

	// Drop ends the call in the middle of a reply.
	Drop Chance
	// After so many exchanges of a call, DropAfter ends it in the middle of the
	// next reply, BabbleAfter sends noise for ever, and StallAfter answers every
	// poll with NACK 9.
	DropAfter, BabbleAfter, StallAfter int
}

// Chance is a probability, from 0 to 1.
type Chance float64

func (f Faults) check() error {
	for name, chance := range map[string]Chance{
		"padding": f.Padding, "noise": f.Noise, "false start": f.FalseStart, "modbus": f.Modbus, "echo": f.Echo,
		"damaged echo": f.DamagedEcho, "other address": f.OtherAddress, "trailing": f.Trailing, "between": f.Between,
		"double": f.Double, "split": f.Split, "late": f.Late, "lose request": f.LoseRequest, "lose reply": f.LoseReply,
		"corrupt": f.Corrupt, "wrong length": f.WrongLength, "truncate": f.Truncate, "not ready": f.NotReady,
		"busy": f.Busy, "e5": f.E5, "drop": f.Drop,
	} {
		if !(chance >= 0 && chance <= 1) {
			return fmt.Errorf("the chance of the fault %q is %v; give one from 0 to 1", name, chance)
		}
	}
	if least := min(f.Streak, f.Rubbish, f.DropAfter, f.BabbleAfter, f.StallAfter, f.StaleNoData, f.StaleNoDataTimes); least < 0 {
		return fmt.Errorf("a fault has the count %d; counts cannot be negative", least)
	}
	if least := min(f.SplitGap, f.LateBy, f.Deaf); least < 0 {
		return fmt.Errorf("a fault lasts %s; times cannot be negative", least)
	}
	return nil
}
