package asdu

import "slices"

// Objects asks for some objects of a group.
type Objects []Object

func (o *Objects) layout(c *codec) { list(c, o, func(item *Object, c *codec) { c.object(item) }) }

// Group is a body of optional objects: Tariff, Access, Recorder or Instant.
// One layout serves a read's answer and a write. Decoding adds to the objects
// that a group already has.
type Group interface {
	Body
	members() []member
}

// member ties an object's address to its field in a group.
type member struct {
	object  Object
	present bool
	layout  func(*codec)
	remove  func()
}

func memberOf[T any](object Object, field **T, layout func(*T, *codec)) member {
	return member{
		object:  object,
		present: *field != nil,
		layout: func(c *codec) {
			set(c, field, new(T))
			layout(*field, c)
		},
		remove: func() { *field = nil },
	}
}

// Present lists the objects that a group has.
func Present(group Group) Objects {
	var objects Objects
	for _, m := range group.members() {
		if m.present {
			objects = append(objects, m.object)
		}
	}
	return objects
}

// Keep removes every object of a group but those listed, and reports whether it had them all.
func Keep(group Group, objects Objects) bool {
	for _, m := range group.members() {
		if !slices.Contains(objects, m.object) {
			m.remove()
		}
	}
	return len(Present(group)) == len(objects)
}

func groupLayout(c *codec, group Group) {
	members := group.members()
	if c.encoding {
		members = slices.DeleteFunc(members, func(m member) bool { return !m.present })
		list(c, &members, func(m *member, c *codec) {
			c.object(&m.object)
			m.layout(c)
		})
		return
	}
	for c.more() {
		var object Object
		c.object(&object)
		at := slices.IndexFunc(members, func(m member) bool { return m.object == object })
		if at < 0 {
			c.fail(c.at-1, "this object is not of the group, or comes twice")
			return
		}
		members[at].layout(c)
		members = slices.Delete(members, at, at+1)
	}
}

func byteLayout(field *uint8, c *codec) { c.u8(field) }
