package metering

import (
	"fmt"
	"slices"
	"strconv"
)

// Unit is what a channel is measured in. The numbers are stored.
type Unit uint8

// The units. NoUnit is that of a ratio, and of the reserve channels.
const (
	NoUnit Unit = iota
	KWh
	Kvarh
	KVAh
	KW
	Kvar
	KVA
	Volts
	Amperes
	Hertz
)

var unitNames = []string{"", "kWh", "kvarh", "kVAh", "kW", "kvar", "kVA", "V", "A", "Hz"}

func (u Unit) String() string { return unitNames[u] }

// IsEnergy reports whether amounts in this unit add up over time.
func (u Unit) IsEnergy() bool { return u == KWh || u == Kvarh || u == KVAh }

// Channel is one measured quantity of a curve: one of the constants, one phase of it, or one that goes by its
// OBIS code. The numbers are stored.
type Channel uint64

// The channels that have a name. The first eight are those of the market files.
const (
	ActiveImport Channel = iota
	ActiveExport
	ReactiveQ1
	ReactiveQ2
	ReactiveQ3
	ReactiveQ4
	Reserve7
	Reserve8
	ReactiveImport
	ReactiveExport
	ApparentImport
	ApparentExport
	Voltage
	Current
	PowerFactor
	Frequency
)

const (
	// MarketChannels counts the channels of the market files, which are also all that IEC 102 has.
	MarketChannels = 8
	// phases is how many a supply has.
	phases = 3
)

const (
	// firstPhased is ActiveImport on phase 1. The other phases follow it, and then those of the next channel.
	firstPhased Channel = 64
	// obisMark is set above the six bytes of an OBIS code, which are followed by a byte of unit.
	obisMark Channel = 1 << 56
)

var quantities = []struct {
	name string
	unit Unit
	// opposite is what a meter that is wired backwards records this quantity as.
	opposite Channel
}{
	{"active_import", KWh, ActiveExport},
	{"active_export", KWh, ActiveImport},
	{"reactive_q1", Kvarh, ReactiveQ3},
	{"reactive_q2", Kvarh, ReactiveQ4},
	{"reactive_q3", Kvarh, ReactiveQ1},
	{"reactive_q4", Kvarh, ReactiveQ2},
	{"reserve_7", NoUnit, Reserve7},
	{"reserve_8", NoUnit, Reserve8},
	{"reactive_import", Kvarh, ReactiveExport},
	{"reactive_export", Kvarh, ReactiveImport},
	{"apparent_import", KVAh, ApparentExport},
	{"apparent_export", KVAh, ApparentImport},
	{"voltage", Volts, Voltage},
	{"current", Amperes, Current},
	{"power_factor", NoUnit, PowerFactor},
	{"frequency", Hertz, Frequency},
}

// OfPhase gives one of the named channels for phase 1, 2 or 3 alone.
func (c Channel) OfPhase(phase int) Channel { return firstPhased + c*phases + Channel(phase-1) }

// Quantity undoes OfPhase. The phase is zero for any other channel.
func (c Channel) Quantity() (named Channel, phase int) {
	if c < firstPhased || c.IsOBIS() {
		return c, 0
	}
	return (c - firstPhased) / phases, int((c-firstPhased)%phases) + 1
}

// OBISChannel gives the channel of a quantity that has no name.
func OBISChannel(code [6]byte, unit Unit) Channel {
	var c Channel
	for _, octet := range code {
		c = c<<8 | Channel(octet)
	}
	return obisMark | c<<8 | Channel(unit)
}

// IsOBIS reports whether the channel goes by its OBIS code.
func (c Channel) IsOBIS() bool { return c&obisMark != 0 }

func (c Channel) obis() (code [6]byte) {
	for i := range code {
		code[i] = byte(c >> (8 * (len(code) - i)))
	}
	return code
}

// Exists reports whether the number is that of a channel.
func (c Channel) Exists() bool {
	if c.IsOBIS() {
		return c < obisMark<<1 && int(c.Unit()) < len(unitNames)
	}
	named, _ := c.Quantity()
	return named <= Frequency
}

// Unit is the same for every meter: a driver converts what its meter sends.
func (c Channel) Unit() Unit {
	if c.IsOBIS() {
		return Unit(c & 0xFF)
	}
	named, _ := c.Quantity()
	return quantities[named].unit
}

// IsReserve reports whether this is one of the two channels that most meters do not use, and flag as invalid.
func (c Channel) IsReserve() bool { return c == Reserve7 || c == Reserve8 }

// obisOpposites pairs the directions in an OBIS code's third group. Each phase repeats them, 20 higher.
var obisOpposites = map[byte]byte{1: 2, 2: 1, 3: 4, 4: 3, 5: 7, 6: 8, 7: 5, 8: 6, 9: 10, 10: 9, 17: 19, 18: 20, 19: 17, 20: 18}

// Opposite swaps import with export, Q1 with Q3 and Q2 with Q4.
func (c Channel) Opposite() Channel {
	if c.IsOBIS() {
		const electricity, perPhase = 1, 20
		code := c.obis()
		ofPhase := (code[2] - 1) / perPhase * perPhase
		if opposite, directed := obisOpposites[code[2]-ofPhase]; directed && code[0] == electricity && ofPhase <= phases*perPhase {
			code[2] = ofPhase + opposite
		}
		return OBISChannel(code, c.Unit())
	}
	named, phase := c.Quantity()
	if phase > 0 {
		return quantities[named].opposite.OfPhase(phase)
	}
	return quantities[named].opposite
}

// currentValue is an OBIS code's last group for anything but a past billing period. It is not written.
const currentValue = 255

// String gives the name that replies and files use, such as active_import, voltage_l1 or 1-0:1.7.0.
func (c Channel) String() string {
	if c <= Frequency {
		return quantities[c].name
	}
	if c.IsOBIS() {
		code := c.obis()
		name := fmt.Sprintf("%d-%d:%d.%d.%d", code[0], code[1], code[2], code[3], code[4])
		if code[5] != currentValue {
			name += "*" + strconv.Itoa(int(code[5]))
		}
		return name
	}
	named, phase := c.Quantity()
	return quantities[named].name + "_l" + strconv.Itoa(phase)
}

// MarshalText lets a channel be the key of a JSON object.
func (c Channel) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads a name. An OBIS code comes back without its unit.
func (c *Channel) UnmarshalText(name []byte) (err error) {
	*c, err = parseChannel(string(name), "")
	return err
}

// Message gives the channel's name as an argument of a message, so that the panel translates it.
func (c Channel) Message() Message {
	if named, phase := c.Quantity(); phase > 0 {
		return Messagef("%s_l%d", named, phase)
	}
	return Phrase(c.String()).Message()
}

var channelsByName = func() map[string]Channel {
	byName := map[string]Channel{}
	for named := range Frequency + 1 {
		for _, channel := range []Channel{named, named.OfPhase(1), named.OfPhase(2), named.OfPhase(3)} {
			byName[channel.String()] = channel
		}
	}
	return byName
}()

// parseChannel reads what String writes. Only an OBIS code needs to be told its unit.
func parseChannel(name, unit string) (Channel, error) {
	if channel, named := channelsByName[name]; named {
		return channel, nil
	}
	code := [6]byte{5: currentValue}
	// The last group is optional, so a short scan is no failure. Writing the channel again shows any other.
	_, _ = fmt.Sscanf(name, "%d-%d:%d.%d.%d*%d", &code[0], &code[1], &code[2], &code[3], &code[4], &code[5])
	channel := OBISChannel(code, Unit(max(0, slices.Index(unitNames, unit))))
	if channel.String() != name {
		return 0, Problemf("%q is not a channel", name)
	}
	return channel, nil
}
