// Package asdu turns the messages of IEC 60870-5-102, REE profile, into bytes
// and back. It does no I/O, and keeps values as they are on the wire.
//
// Parse reads a header and leaves the body raw, because a refusal must be
// recognised even when the body that it echoes makes no sense. Decode then
// reads the body, and New builds a message from one.
package asdu

import (
	"encoding/binary"

	"headend/internal/metering"
)

// Sizes in bytes.
const (
	HeaderSize = 6
	MaxBody    = 246
)

const (
	countMask   = 0x7F
	causeMask   = 0x3F
	negativeBit = 0x40
	testBit     = 0x80
)

// Header is what every message starts with, apart from its count of objects.
type Header struct {
	Type     Type
	Cause    Cause
	Negative bool
	Test     bool
	Point    uint16
	Record   Record
}

// ASDU is one message, with its body still in bytes.
type ASDU struct {
	Header
	Count int
	Body  []byte
}

// Error says what is wrong with a message, and at which of its bytes, counted from 0.
type Error struct {
	Offset int
	Reason metering.Message
}

func (e *Error) Error() string { return e.Message().String() }

// Message gives the error as an id and arguments.
func (e *Error) Message() metering.Message {
	return metering.Messagef("byte %d of the ASDU: %s", e.Offset, e.Reason)
}

// New encodes a message. The body is nil for a type that has none, and must
// fit in MaxBody for the message to fit in a frame.
func New(header Header, body Body) ASDU {
	if body == nil {
		return ASDU{Header: header}
	}
	c := codec{encoding: true, count: 1}
	body.layout(&c)
	return ASDU{Header: header, Count: c.count, Body: c.data}
}

// Request encodes a request with the cause that its type takes.
func Request(t Type, point uint16, record Record, body Body) ASDU {
	return New(Header{Type: t, Cause: t.RequestCause(), Point: point, Record: record}, body)
}

// Answer encodes the data that answers request a.
func (a ASDU) Answer(body Body) ASDU {
	return New(Header{Type: a.Type.Answer(), Cause: CauseRequest, Point: a.Point, Record: a.Record}, body)
}

// Echo gives request a as a meter returns it: confirmed, terminated or refused.
func (a ASDU) Echo(cause Cause, negative bool) ASDU {
	a.Cause, a.Negative = cause, negative
	return a
}

// Parse reads a message's header. The body shares data's memory.
func Parse(data []byte) (ASDU, error) {
	if len(data) < HeaderSize {
		return ASDU{}, &Error{Offset: len(data), Reason: metering.Messagef("the ASDU ends inside its header of 6 bytes")}
	}
	return ASDU{
		Header: Header{
			Type:     Type(data[0]),
			Cause:    Cause(data[2] & causeMask),
			Negative: data[2]&negativeBit != 0,
			Test:     data[2]&testBit != 0,
			Point:    binary.LittleEndian.Uint16(data[3:]),
			Record:   Record(data[5]),
		},
		Count: int(data[1] & countMask),
		Body:  data[HeaderSize:],
	}, nil
}

// Append adds the message's bytes to out.
func (a ASDU) Append(out []byte) []byte {
	cause := byte(a.Cause)&causeMask | flag[byte](a.Negative, negativeBit) | flag[byte](a.Test, testBit)
	out = append(out, byte(a.Type), byte(a.Count)&countMask, cause)
	out = binary.LittleEndian.AppendUint16(out, a.Point)
	return append(append(out, byte(a.Record)), a.Body...)
}

// Bytes gives the message as it goes in a frame.
func (a ASDU) Bytes() []byte { return a.Append(make([]byte, 0, HeaderSize+len(a.Body))) }

// Decode reads the body into the pointer type that the message's type names.
// It gives nil for a type that has no body or no known layout, and for an echo
// that came without its body. The error is an *Error.
func (a ASDU) Decode() (Body, error) {
	info := types[a.Type]
	isEcho := info.pattern != 0 && a.Cause != a.Type.RequestCause()
	if info.body == nil || isEcho && len(a.Body) == 0 {
		return nil, nil
	}
	body := info.body()
	if err := a.DecodeInto(body); err != nil {
		return nil, err
	}
	return body, nil
}

// DecodeInto reads the body into one of the right type. A list's memory is reused.
func (a ASDU) DecodeInto(body Body) error {
	c := codec{data: a.Body, count: a.Count}
	body.layout(&c)
	if c.more() {
		c.fail(c.at, "%d bytes are left after the last field", len(c.data)-c.at)
	}
	if c.err != nil {
		return c.err
	}
	return nil
}
