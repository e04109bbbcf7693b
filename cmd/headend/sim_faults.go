package main

import (
	"time"

	"headend/internal/iec102/sim"
)

// simFaultFlags is converted to sim.Faults, so the compiler checks that every fault has a flag.
type simFaultFlags struct {
	Seed   uint64 `placeholder:"N" help:"Decides where the faults strike."`
	Streak int    `default:"1" help:"The most tries of one frame in a row that are spoilt or told to wait."`

	Padding      sim.Chance `placeholder:"P" help:"FF bytes before a reply."`
	Noise        sim.Chance `placeholder:"P" help:"Random bytes before a reply."`
	FalseStart   sim.Chance `placeholder:"P" help:"The start of a frame that never comes."`
	Modbus       sim.Chance `placeholder:"P" help:"A Modbus RTU packet before a reply."`
	Echo         sim.Chance `placeholder:"P" help:"The request comes back."`
	DamagedEcho  sim.Chance `placeholder:"P" help:"The request comes back with bits flipped."`
	OtherAddress sim.Chance `placeholder:"P" help:"Another link address replies first, with other values."`
	Trailing     sim.Chance `placeholder:"P" help:"Random bytes after a reply."`
	Between      sim.Chance `placeholder:"P" help:"Random bytes on their own, between exchanges."`
	Double       sim.Chance `placeholder:"P" help:"A reply comes twice."`

	Split    sim.Chance    `placeholder:"P" help:"A reply comes in pieces."`
	SplitGap time.Duration `default:"20ms" help:"The silence between pieces."`
	Late     sim.Chance    `placeholder:"P" help:"A reply comes late."`
	LateBy   time.Duration `default:"6s" help:"How late."`

	LoseRequest sim.Chance `placeholder:"P" help:"The meter never hears a frame."`
	LoseReply   sim.Chance `placeholder:"P" help:"A reply is lost."`
	Corrupt     sim.Chance `placeholder:"P" help:"A bit of a reply is flipped."`
	WrongLength sim.Chance `placeholder:"P" help:"A reply's length bytes are wrong."`
	Truncate    sim.Chance `placeholder:"P" help:"A reply stops short."`

	NotReady sim.Chance `placeholder:"P" help:"A poll gets NACK 9 before its data."`
	Busy     sim.Chance `placeholder:"P" help:"A request gets NACK 1."`
	E5       sim.Chance `placeholder:"P" name:"e5" env:"HEADEND_FAULT_E5" help:"An ACK is the single byte E5."`

	StaleNoData      int `placeholder:"N" help:"The poll for a list's Nth data frame gets NACK 9, and a late copy of that replaces the frame."`
	StaleNoDataTimes int `placeholder:"N" help:"How many lists that strikes; by default, one."`

	Rubbish int           `placeholder:"N" help:"A call's first N frames are answered with rubbish."`
	Deaf    time.Duration `help:"Nothing is heard for so long after connecting."`

	Drop        sim.Chance `placeholder:"P" help:"The call drops in the middle of a reply."`
	DropAfter   int        `placeholder:"N" help:"Every call drops after N exchanges."`
	BabbleAfter int        `placeholder:"N" help:"After N exchanges, noise comes for ever."`
	StallAfter  int        `placeholder:"N" help:"After N exchanges, every poll gets NACK 9."`
}

// simQuirkFlags is converted to sim.Quirks in the same way.
type simQuirkFlags struct {
	NoBlocks          bool    `help:"Refuse block reads (189, 190)."`
	OnlyObject9       bool    `name:"only-object-9" help:"Refuse blocks 10 and 11."`
	AbsoluteOnlyDaily bool    `help:"Refuse absolute values, except daily ones."`
	NoLatent          bool    `help:"Refuse latent contracts."`
	RefuseTypes       []uint8 `placeholder:"TYPE" help:"Refuse these ASDU types with cause 14."`
	RefuseObjects     []uint8 `placeholder:"OBJECT" help:"Refuse grouped reads that name one of these objects."`
	ForgetWrites      bool    `help:"Confirm programming, and keep none of it."`
	PlainRefusals     bool    `help:"Leave P/N clear on refusals."`
	EmptyCause        uint8   `placeholder:"CAUSE" help:"Answer an empty range with 13, 18, or 10 for an empty list."`
	EmptyTypes        []uint8 `placeholder:"TYPE" help:"Answer these list requests as if every range were empty."`
	CutListsAfter     int     `placeholder:"N" help:"End a list after N data frames."`
	CutCause          uint8   `placeholder:"CAUSE" help:"End a cut list with 13 (the default), 18 or 10."`
	CutTypes          []uint8 `placeholder:"TYPE" help:"Cut only the lists of these requests."`
	EndListsWith      uint8   `placeholder:"CAUSE" help:"End a whole list with 13 or 18 in place of 10."`

	ExcludeStart bool            `help:"Leave out the record at a range's start."`
	ExcludeEnd   bool            `help:"Leave out the record at a range's end."`
	SummerBit    sim.SummerBit   `placeholder:"HOW" help:"Read SU in requests as trusted, or ignore it and take the first or second pass of the repeated hour."`
	Timekeeping  sim.Timekeeping `placeholder:"HOW" help:"Keep time as never-summer-bit, always-summer-bit, winter-all-year or summer-all-year."`

	UnstampedExtras bool `help:"Flag the time of each --extra-record as invalid."`
	LumpsHoles      bool `help:"Add the energy of each --hole to the first record after it."`

	SessionTimeout    time.Duration `help:"End a session that is idle for so long."`
	BareClockEcho     bool          `help:"Confirm 181 without the time."`
	ZeroWeekdays      bool          `help:"Clear the weekdays in echoed requests."`
	FillerBits        bool          `help:"Fill the weekday and spare bits of time tags."`
	InvalidStampEvery int           `placeholder:"N" help:"Flag the time of one record in N as invalid."`
	ZeroStampEvery    int           `placeholder:"N" help:"Send zeros for the time of one record in N."`
	InvalidClock      bool          `help:"Flag the clock as invalid."`
	BillingInMWh      bool          `name:"billing-in-mwh" help:"Bill in MWh and Mvarh."`
	EndlessLists      bool          `help:"Start every list again in place of ending it."`
}
