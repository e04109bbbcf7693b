package asdu

import "headend/internal/metering"

// Login opens a session. The confirmation echoes it.
type Login struct{ Key metering.Key }

func (l *Login) layout(c *codec) { keyLayout(&l.Key, c) }

func keyLayout(key *metering.Key, c *codec) { c.u32((*uint32)(key)) }

// PointParameters describe a measuring point.
type PointParameters struct {
	LinkAddress  uint16
	Points       uint8
	PointAddress uint16
	Key          metering.Key
	Period       uint8
	Depth        uint16
}

func (p *PointParameters) layout(c *codec) {
	c.u16(&p.LinkAddress)
	c.u8(&p.Points)
	c.u16(&p.PointAddress)
	keyLayout(&p.Key, c)
	c.u8(&p.Period)
	c.u16(&p.Depth)
	c.padding()
}

// The objects of Access.
const (
	ObjectLinkAddress  Object = 192
	ObjectPointAddress Object = 193
	ObjectWriteKey     Object = 194
	ObjectReadKey      Object = 195
)

// Access is the group RM_1. An object that is nil is not in the message.
type Access struct {
	LinkAddress, PointAddress *uint16
	WriteKey, ReadKey         *metering.Key
}

func (a *Access) layout(c *codec) { groupLayout(c, a) }

func (a *Access) members() []member {
	address := func(field *uint16, c *codec) { c.u16(field) }
	return []member{
		memberOf(ObjectLinkAddress, &a.LinkAddress, address),
		memberOf(ObjectPointAddress, &a.PointAddress, address),
		memberOf(ObjectWriteKey, &a.WriteKey, keyLayout),
		memberOf(ObjectReadKey, &a.ReadKey, keyLayout),
	}
}
