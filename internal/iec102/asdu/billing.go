package asdu

// The objects of billing and of contracted powers: the total, then tariff periods 1 to 9.
const (
	ObjectBillingTotal     Object = 20
	ObjectLastTariffPeriod Object = 29
)

// QualityMega is the bit of a billing quality that means MWh and Mvarh in place of kWh and kvarh.
const QualityMega = 0x01

// BillingEnergy is a register at the period's end, and its rise in the period.
type BillingEnergy struct {
	Absolute, Increment uint32
	Quality             uint8
}

func (e *BillingEnergy) layout(c *codec) {
	c.u32(&e.Absolute)
	c.u32(&e.Increment)
	c.u8(&e.Quality)
}

// BillingValue is one figure with its quality.
type BillingValue struct {
	Value   uint32
	Quality uint8
}

func (v *BillingValue) layout(c *codec) {
	c.u32(&v.Value)
	c.u8(&v.Quality)
}

// BillingRecord is one tariff period's share of a billing period.
type BillingRecord struct {
	Object                        Object
	Active, Inductive, Capacitive BillingEnergy
	Reserve7, Reserve8            BillingValue
	MaxDemand                     BillingValue
	MaxDemandTime                 Time
	Excess                        BillingValue
	Start, End                    Time
}

func (r *BillingRecord) layout(c *codec) {
	c.object(&r.Object)
	r.Active.layout(c)
	r.Inductive.layout(c)
	r.Capacitive.layout(c)
	r.Reserve7.layout(c)
	r.Reserve8.layout(c)
	c.u32(&r.MaxDemand.Value)
	r.MaxDemandTime.layout(c)
	c.u8(&r.MaxDemand.Quality)
	r.Excess.layout(c)
	r.Start.layout(c)
	r.End.layout(c)
}

// Billing holds the records in one message: three at most, and usually one.
type Billing []BillingRecord

func (b *Billing) layout(c *codec) {
	const recordSize = 63
	if !c.encoding && len(c.data) == recordSize {
		c.count = 1 // The length is surer than the count.
	}
	list(c, b, (*BillingRecord).layout)
}
