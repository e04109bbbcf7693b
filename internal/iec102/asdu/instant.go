package asdu

// The objects of Instant. A heading in the specification gives 193 for voltage
// and current too; its own table and real meters say 194.
const (
	ObjectEnergy         Object = 192
	ObjectPower          Object = 193
	ObjectVoltageCurrent Object = 194
)

// Instant is the group of instant values. An object that is nil is not in the message.
type Instant struct {
	Energy         *InstantEnergy
	Power          *InstantPower
	VoltageCurrent *VoltageCurrent
}

func (i *Instant) layout(c *codec) { groupLayout(c, i) }

func (i *Instant) members() []member {
	return []member{
		memberOf(ObjectEnergy, &i.Energy, (*InstantEnergy).layout),
		memberOf(ObjectPower, &i.Power, (*InstantPower).layout),
		memberOf(ObjectVoltageCurrent, &i.VoltageCurrent, (*VoltageCurrent).layout),
	}
}

// Register is a value of 30 bits, with a flag.
type Register struct {
	Value   uint32
	Invalid bool
}

func (r *Register) layout(c *codec) {
	const valueMask, invalid = 1<<30 - 1, 1 << 31
	word := c.word(r.Value&valueMask|flag[uint32](r.Invalid, invalid), 4)
	set(c, r, Register{Value: word & valueMask, Invalid: word&invalid != 0})
}

// InstantEnergy holds the registers of channels 1 to 6.
type InstantEnergy struct {
	Registers [LastEnergyChannel]Register
	Time      Time
}

func (e *InstantEnergy) layout(c *codec) {
	for i := range e.Registers {
		e.Registers[i].layout(c)
	}
	e.Time.layout(c)
}

// Power gives primary magnitudes, with their directions apart.
type Power struct {
	ActiveKW, ReactiveKvar       uint32
	PowerFactorMilli             uint16
	ActiveExported, ReactiveQ3Q4 bool
	Invalid                      bool
}

func (p *Power) layout(c *codec) {
	const factorMask, exported, q3q4, invalid = 1<<10 - 1, 1 << 10, 1 << 11, 1 << 15
	c.u24(&p.ActiveKW)
	c.u24(&p.ReactiveKvar)
	word := c.word(uint32(p.PowerFactorMilli)&factorMask|flag[uint32](p.ActiveExported, exported)|
		flag[uint32](p.ReactiveQ3Q4, q3q4)|flag[uint32](p.Invalid, invalid), 2)
	set(c, &p.PowerFactorMilli, uint16(word&factorMask))
	set(c, &p.ActiveExported, word&exported != 0)
	set(c, &p.ReactiveQ3Q4, word&q3q4 != 0)
	set(c, &p.Invalid, word&invalid != 0)
}

// InstantPower holds the total power and each phase's.
type InstantPower struct {
	Total  Power
	Phases [3]Power
	Time   Time
}

func (p *InstantPower) layout(c *codec) {
	p.Total.layout(c)
	for i := range p.Phases {
		p.Phases[i].layout(c)
	}
	p.Time.layout(c)
}

// Phase is one phase's secondary current and voltage.
type Phase struct {
	Deciamps, Decivolts uint32
	Invalid             bool
}

func (p *Phase) layout(c *codec) {
	c.u24(&p.Deciamps)
	voltage := Register{Value: p.Decivolts, Invalid: p.Invalid}
	voltage.layout(c)
	set(c, &p.Decivolts, voltage.Value)
	set(c, &p.Invalid, voltage.Invalid)
}

// VoltageCurrent holds the three phases.
type VoltageCurrent struct {
	Phases [3]Phase
	Time   Time
}

func (v *VoltageCurrent) layout(c *codec) {
	for i := range v.Phases {
		v.Phases[i].layout(c)
	}
	v.Time.layout(c)
}
