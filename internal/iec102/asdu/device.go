package asdu

// Edition is the date of the protocol's edition. Year counts from 2000.
type Edition struct{ Year, Month uint8 }

func (e *Edition) layout(c *codec) { c.nibbles(&e.Month, &e.Year) }

// Identity is who a meter says it is.
type Identity struct {
	Edition      Edition
	Manufacturer uint8
	Serial       uint32
}

func (i *Identity) layout(c *codec) {
	i.Edition.layout(c)
	c.u8(&i.Manufacturer)
	c.u32(&i.Serial)
}

// Port holds the codes of a port's speed and format. Zero means absent.
type Port struct{ Speed, Format uint8 }

var (
	bauds   = [256]int{0, 300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 28800, 38400, 57600, 115200}
	formats = [256]string{"", "7N1", "7E1", "7O1", "7N2", "7E2", "7O2", "8N1", "8E1", "8O1", "8N2", "8E2", "8O2"}
)

// Baud is the speed, or zero for a code that names none.
func (p Port) Baud() int { return bauds[p.Speed] }

// FormatName is the format, as in "8E1", or empty for a code that names none.
func (p Port) FormatName() string { return formats[p.Format] }

func (p *Port) layout(c *codec) {
	c.u8(&p.Speed)
	c.u8(&p.Format)
}

// Ports are a meter's three ports. The start mode and string belong to port 1.
type Ports struct {
	Port1          Port
	StartMode      uint8
	StartString    [20]byte
	Port2, Optical Port
}

func (p *Ports) layout(c *codec) {
	p.Port1.layout(c)
	c.u8(&p.StartMode)
	c.bytes(p.StartString[:])
	p.Port2.layout(c)
	p.Optical.layout(c)
}

// Ratios are those of the transformers, in tenths of a volt and of an ampere.
type Ratios struct {
	PrimaryDecivolts, SecondaryDecivolts uint32
	PrimaryDeciamps, SecondaryDeciamps   uint32
}

func (r *Ratios) layout(c *codec) {
	c.u32(&r.PrimaryDecivolts)
	c.u32(&r.SecondaryDecivolts)
	c.u32(&r.PrimaryDeciamps)
	c.u32(&r.SecondaryDeciamps)
}

// ContractState says whether a meter has a contract, and uses it.
type ContractState uint8

// The states of a contract.
const (
	ContractAbsent ContractState = iota
	ContractInactive
	ContractActive
)

// Configuration describes the equipment.
type Configuration struct {
	Identity
	Model           [2]byte
	Firmware        uint8
	ProtocolVersion Time
	BatteryPercent  uint8
	Ports           Ports
	Ratios          Ratios
	CurveMinutes    [3]uint8 // zero for a curve not in use
	Contracts       [contracts]ContractState
}

func (k *Configuration) layout(c *codec) {
	c.u8(&k.Manufacturer)
	c.bytes(k.Model[:])
	c.u8(&k.Firmware)
	c.u32(&k.Serial)
	k.Edition.layout(c)
	k.ProtocolVersion.layout(c)
	c.u8(&k.BatteryPercent)
	k.Ports.layout(c)
	k.Ratios.layout(c)
	c.bytes(k.CurveMinutes[:])
	states := ContractState(c.word(uint32(k.Contracts[0]|k.Contracts[1]<<2|k.Contracts[2]<<4), 1))
	set(c, &k.Contracts, [contracts]ContractState{states & 3, states >> 2 & 3, states >> 4 & 3})
	c.padding()
}

// The functions of an output.
const (
	OutputActiveImport = 1
	OutputActiveExport = 2
	OutputReactiveQ1Q2 = 3
	OutputReactiveQ3Q4 = 4
	OutputMaxDemand    = 5
	OutputTariffPeriod = 6
	OutputOff          = 255
)

// Output is what drives one pin.
type Output struct {
	Pin, Function uint8
	// Detail is a pulse's weight in tenths of a kWh or kvarh. For
	// OutputTariffPeriod its low byte is the contract and its high byte the period.
	Detail uint16
}

func (o *Output) layout(c *codec) {
	c.u8(&o.Pin)
	c.u8(&o.Function)
	c.u16(&o.Detail)
}

// Outputs are a meter's pins.
type Outputs []Output

func (o *Outputs) layout(c *codec) { list(c, o, (*Output).layout) }
