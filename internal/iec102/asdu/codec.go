package asdu

import (
	"encoding/binary"

	"headend/internal/metering"
)

// Body is what follows a header. Pointers to this package's body types are Bodies.
type Body interface {
	// layout lists the fields in wire order, once for both directions.
	layout(*codec)
}

// codec encodes fields to bytes, or decodes them, so that one layout method serves both directions. Its methods are
// said to move a field. Encoding never writes to a field, so a body may be shared.
type codec struct {
	encoding bool
	data     []byte
	at       int
	count    int
	err      *Error
}

func (c *codec) fail(at int, format string, args ...any) {
	if c.err == nil {
		c.err = &Error{Offset: HeaderSize + at, Reason: metering.Messagef(format, args...)}
	}
}

func (c *codec) more() bool { return c.err == nil && c.at < len(c.data) }

func (c *codec) bytes(field []byte) {
	switch {
	case c.encoding:
		c.data = append(c.data, field...)
	case len(c.data)-c.at < len(field):
		c.fail(len(c.data), "the body ends in the middle of an object")
	default:
		c.at += copy(field, c.data[c.at:])
	}
}

// word moves an integer of size bytes, and gives its value.
func (c *codec) word(value uint32, size int) uint32 {
	var field [4]byte
	if c.encoding {
		binary.LittleEndian.PutUint32(field[:], value)
	}
	c.bytes(field[:size])
	return binary.LittleEndian.Uint32(field[:])
}

// set stores a decoded value.
func set[T any](c *codec, field *T, value T) {
	if !c.encoding {
		*field = value
	}
}

func (c *codec) u8(field *uint8)   { set(c, field, uint8(c.word(uint32(*field), 1))) }
func (c *codec) u16(field *uint16) { set(c, field, uint16(c.word(uint32(*field), 2))) }
func (c *codec) u24(field *uint32) { set(c, field, c.word(*field, 3)) }
func (c *codec) u32(field *uint32) { set(c, field, c.word(*field, 4)) }

func (c *codec) object(field *Object) { c.u8((*uint8)(field)) }

// nibbles moves two fields that share a byte.
func (c *codec) nibbles(low, high *uint8) {
	both := uint8(c.word(uint32(*low&0x0F|*high<<4), 1))
	set(c, low, both&0x0F)
	set(c, high, both>>4)
}

// padding is zeros when encoding, and whatever is left when decoding.
func (c *codec) padding() {
	if c.encoding {
		c.data = append(c.data, make([]byte, MaxBody-len(c.data))...)
	}
	c.at = len(c.data)
}

// list moves the message's objects, as many as its header counts.
func list[S ~[]T, T any](c *codec, items *S, layout func(*T, *codec)) {
	if c.encoding {
		c.count = len(*items)
	}
	repeat(c, items, c.count, layout)
}

func repeat[S ~[]T, T any](c *codec, items *S, count int, layout func(*T, *codec)) {
	set(c, items, (*items)[:0])
	for i := 0; i < count && c.err == nil; i++ {
		if !c.encoding {
			var zero T
			*items = append(*items, zero)
		}
		layout(&(*items)[i], c)
	}
}

func flag[T uint8 | uint32](on bool, bit T) T {
	if on {
		return bit
	}
	return 0
}
