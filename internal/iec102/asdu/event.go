package asdu

// EventsPerFrame is how many events fit in one message.
const EventsPerFrame = 27

// EventRange asks for a log's events.
type EventRange struct{ Range }

func (r *EventRange) layout(c *codec) {
	c.count = 0 // Plain IEC counts 1 here; every REE master sends 0.
	r.Range.layout(c)
}

// Event is one entry of a log: an address, a qualifier of 7 bits and a state of 1.
type Event struct {
	SPA, SPQ, SPI uint8
	Time          Time
}

func (e *Event) layout(c *codec) {
	c.u8(&e.SPA)
	both := uint8(c.word(uint32(e.SPQ<<1|e.SPI&1), 1))
	set(c, &e.SPQ, both>>1)
	set(c, &e.SPI, both&1)
	e.Time.preciseLayout(c)
}

// Events are the entries in one message, in the meter's order.
type Events []Event

func (e *Events) layout(c *codec) { list(c, e, (*Event).layout) }
