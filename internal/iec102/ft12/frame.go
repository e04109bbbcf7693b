// Package ft12 is the link layer of IEC 60870-5-102: FT1.2 frames with a
// two-byte address, a scanner that finds them in noise, and the master's link.
package ft12

import (
	"encoding/binary"
	"fmt"
)

// The bytes that delimit frames.
const (
	StartFixed    = 0x10
	StartVariable = 0x68
	End           = 0x16
	// SingleAck is plain IEC's one-byte acknowledgement. It has no address and
	// no check, so Parse and Scanner take it for noise.
	SingleAck = 0xE5
)

// Sizes, and places in a variable frame.
const (
	FixedSize   = 6
	MaxASDU     = 255 - linkFields
	MaxSize     = ASDUOffset + MaxASDU + TrailerSize
	ASDUOffset  = variableHead + linkFields
	TrailerSize = 2 // checksum and end

	variableHead = 4 // 68 L L 68
	linkFields   = 3 // control and address
)

// Frame is a fixed frame when ASDU is nil, and a variable one otherwise.
type Frame struct {
	Control Control
	Address uint16
	ASDU    []byte
}

// Append adds the frame's bytes to out. An ASDU over MaxASDU is a programming
// error, and panics.
func (f Frame) Append(out []byte) []byte {
	switch {
	case len(f.ASDU) > MaxASDU:
		panic(fmt.Sprintf("ft12: an ASDU of %d bytes does not fit in a frame", len(f.ASDU)))
	case f.ASDU == nil:
		out = append(out, StartFixed)
	default:
		length := byte(linkFields + len(f.ASDU))
		out = append(out, StartVariable, length, length, StartVariable)
	}
	checked := len(out)
	out = binary.LittleEndian.AppendUint16(append(out, byte(f.Control)), f.Address)
	out = append(out, f.ASDU...)
	return append(out, checksum(out[checked:]), End)
}

// Bytes gives the frame as it goes on the line.
func (f Frame) Bytes() []byte {
	return f.Append(make([]byte, 0, ASDUOffset+len(f.ASDU)+TrailerSize))
}

// Parse reads the frame that data starts with, and gives its size. The ASDU
// shares data's memory. The error is an *Error.
func Parse(data []byte) (Frame, int, error) {
	frame, size, fault := parse(data)
	if fault.Fault != 0 {
		return Frame{}, 0, new(fault)
	}
	return frame, size, nil
}

// parse returns its fault by value, since a search through noise meets one at every byte and must not allocate.
func parse(data []byte) (Frame, int, Error) {
	head, size, fault := measure(data)
	if fault.Fault != 0 {
		return Frame{}, 0, fault
	}
	if len(data) < size {
		return Frame{}, 0, Error{Fault: CutShort, Offset: len(data), Want: size}
	}
	checked := data[head : size-TrailerSize : size-TrailerSize]
	if last := data[size-1]; last != End {
		return Frame{}, 0, Error{Fault: BadEnd, Offset: size - 1, Got: int(last), Want: End}
	}
	if got, want := data[size-TrailerSize], checksum(checked); got != want {
		return Frame{}, 0, Error{Fault: BadChecksum, Offset: size - TrailerSize, Got: int(got), Want: int(want)}
	}
	frame := Frame{Control: Control(checked[0]), Address: binary.LittleEndian.Uint16(checked[1:])}
	if head == variableHead {
		frame.ASDU = checked[linkFields:]
	}
	return frame, size, Error{}
}

// measure gives the sizes of a frame's head and of the whole, as its head claims.
func measure(data []byte) (head, size int, fault Error) {
	switch {
	case len(data) == 0:
		fault = Error{Fault: CutShort, Want: FixedSize}
	case data[0] == StartFixed:
		head, size = 1, FixedSize
	case data[0] != StartVariable:
		fault = Error{Fault: BadStart, Got: int(data[0])}
	case len(data) > 2 && data[2] != data[1]:
		fault = Error{Fault: LengthsDiffer, Offset: 2, Got: int(data[2]), Want: int(data[1])}
	case len(data) > 1 && data[1] < linkFields:
		fault = Error{Fault: BadLength, Offset: 1, Got: int(data[1]), Want: linkFields}
	case len(data) < variableHead:
		fault = Error{Fault: CutShort, Offset: len(data), Want: ASDUOffset + TrailerSize}
	case data[3] != StartVariable:
		fault = Error{Fault: BadSecondStart, Offset: 3, Got: int(data[3]), Want: StartVariable}
	default:
		head, size = variableHead, variableHead+int(data[1])+TrailerSize
	}
	return head, size, fault
}

func checksum(data []byte) (sum byte) {
	for _, b := range data {
		sum += b
	}
	return sum
}
