package asdu

// The objects of Tariff. Each of the two tables must be the only object of its message.
const (
	ObjectSpecialDays    Object = 192
	ObjectSeasons        Object = 193
	ObjectEraseContract  Object = 194
	ObjectClosingDay     Object = 195
	ObjectActivation     Object = 196
	ObjectCurrentPeriods Object = 197
)

// Values with a meaning of their own.
const (
	DirectionImport = 1
	DirectionExport = 2

	ModeWinterSummer = 1
	ModeYearly       = 2

	ClosingNever   = 254
	ClosingLastDay = 255

	// NoCurrentPeriod is the current period of a contract that is not active.
	NoCurrentPeriod = 255

	keepTable = 255
)

// Tariff is the group of tariff objects. An object that is nil is not in the message.
type Tariff struct {
	SpecialDays    *SpecialDays
	Seasons        *Seasons
	EraseContract  *uint8 // written as Confirm
	ClosingDay     *uint8
	Activation     *Time // latent contracts only
	CurrentPeriods *CurrentPeriods
}

func (t *Tariff) layout(c *codec) { groupLayout(c, t) }

func (t *Tariff) members() []member {
	return []member{
		memberOf(ObjectSpecialDays, &t.SpecialDays, (*SpecialDays).layout),
		memberOf(ObjectSeasons, &t.Seasons, (*Seasons).layout),
		memberOf(ObjectEraseContract, &t.EraseContract, byteLayout),
		memberOf(ObjectClosingDay, &t.ClosingDay, byteLayout),
		memberOf(ObjectActivation, &t.Activation, (*Time).layout),
		memberOf(ObjectCurrentPeriods, &t.CurrentPeriods, (*CurrentPeriods).layout),
	}
}

// table moves a count and that many rows. In a write, a count of 255 keeps the meter's rows.
func table[T any](c *codec, rows *[]T, keep *bool, layout func(*T, *codec)) {
	count := c.word(uint32(len(*rows))|flag[uint32](*keep, keepTable), 1)
	set(c, keep, count == keepTable)
	if count != keepTable {
		repeat(c, rows, int(count), layout)
	}
}

// DayType gives the tariff period of each hour, from 00:00.
type DayType [24]uint8

func (d *DayType) layout(c *codec) {
	for hour := 0; hour < len(d); hour += 2 {
		c.nibbles(&d[hour], &d[hour+1])
	}
}

// Season starts on the month and day of Start. Day types count from 1.
type Season struct {
	Start                          Time
	WorkingDayType, HolidayDayType uint8
}

func (s *Season) layout(c *codec) {
	s.Start.layout(c)
	c.nibbles(&s.WorkingDayType, &s.HolidayDayType)
}

// Seasons is the table of seasons.
type Seasons struct {
	Direction, Mode           uint8
	Seasons                   []Season
	DayTypes                  []DayType
	KeepSeasons, KeepDayTypes bool
	Activation                Time
}

// The fields are packed, as a real meter sends them; the specification's bit
// offsets leave a gap before the day types.
func (s *Seasons) layout(c *codec) {
	c.u8(&s.Direction)
	c.u8(&s.Mode)
	table(c, &s.Seasons, &s.KeepSeasons, (*Season).layout)
	table(c, &s.DayTypes, &s.KeepDayTypes, (*DayType).layout)
	s.Activation.layout(c)
}

// SpecialDay gives a day type to a date, which may have wildcards.
type SpecialDay struct {
	Date    Time
	DayType uint8
}

func (d *SpecialDay) layout(c *codec) {
	d.Date.layout(c)
	c.u8(&d.DayType)
}

// SpecialDays is the table of special days.
type SpecialDays struct {
	Days                   []SpecialDay
	DayTypes               []DayType
	KeepDays, KeepDayTypes bool
}

func (s *SpecialDays) layout(c *codec) {
	table(c, &s.Days, &s.KeepDays, (*SpecialDay).layout)
	// An empty table may stop after its count.
	if c.encoding || c.more() || len(s.Days) > 0 || s.KeepDays {
		table(c, &s.DayTypes, &s.KeepDayTypes, (*DayType).layout)
	}
}

// CurrentPeriods gives the tariff period now running in each contract.
type CurrentPeriods struct {
	Periods [contracts]uint8
	Time    Time
}

func (p *CurrentPeriods) layout(c *codec) {
	c.bytes(p.Periods[:])
	p.Time.layout(c)
}

// Holidays are dates, which may have wildcards.
type Holidays []Time

func (h *Holidays) layout(c *codec) { list(c, h, (*Time).layout) }

// ContractedPower is the power of tariff period Object-20. No source gives its unit.
type ContractedPower struct {
	Object Object
	Value  uint32
}

func (p *ContractedPower) layout(c *codec) {
	c.object(&p.Object)
	c.u32(&p.Value)
}

// Powers are a contract's powers. Time is taken to be their activation.
type Powers struct {
	Powers []ContractedPower
	Time   Time
}

func (p *Powers) layout(c *codec) {
	list(c, &p.Powers, (*ContractedPower).layout)
	// An empty table may come without its date.
	if c.encoding || len(c.data) > 0 {
		p.Time.layout(c)
	}
}
