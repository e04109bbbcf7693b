package sim

import (
	"encoding/binary"
	"slices"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
)

var framingBytes = []byte{ft12.StartFixed, ft12.StartVariable, ft12.End, ft12.SingleAck}

// noise gives 2 to 17 random bytes, rich in those that delimit frames.
func (c *call) noise() []byte {
	data := make([]byte, 2+c.random.IntN(16))
	for i := range data {
		data[i] = byte(c.random.Uint32())
		if c.random.IntN(4) == 0 {
			data[i] = framingBytes[c.random.IntN(len(framingBytes))]
		}
	}
	return data
}

// falseStart gives the first bytes of a plausible reply.
func (c *call) falseStart(link uint16) []byte {
	frame := ft12.Frame{Control: ft12.Ack, Address: link}
	if c.random.IntN(3) > 0 {
		frame.Control, frame.ASDU = ft12.UserData, make([]byte, asdu.HeaderSize+c.random.IntN(asdu.MaxBody))
	}
	data := frame.Bytes()
	return data[:1+c.random.IntN(min(len(data)-ft12.TrailerSize, ft12.ASDUOffset))]
}

// modbusAnswer is unit 1's answer to "read input registers".
func (c *call) modbusAnswer() []byte {
	values := append(c.noise(), ft12.StartFixed, ft12.StartVariable)
	values = values[len(values)%2:]
	packet := append([]byte{1, 4, byte(len(values))}, values...)
	crc := uint16(0xFFFF)
	for _, b := range packet {
		crc ^= uint16(b)
		for range 8 {
			crc = crc>>1 ^ crc&1*0xA001
		}
	}
	return binary.LittleEndian.AppendUint16(packet, crc)
}

// damaged flips bits until the frame is no longer one.
func (c *call) damaged(frame []byte) []byte {
	data := slices.Clone(frame)
	for flips := 1 + c.random.IntN(4); ; flips-- {
		data[c.random.IntN(len(data))] ^= 1 << c.random.IntN(8)
		if _, _, err := ft12.Parse(data); err != nil && flips <= 1 {
			return data
		}
	}
}

// replyFromNextAddress gives a copy of a reply, as if from the next link address. Its first value differs, so a
// master that accepts it stores a wrong value.
func (c *call) replyFromNextAddress(reply ft12.Frame) ft12.Frame {
	const firstValue = asdu.HeaderSize + 1
	reply.Address++
	if reply.ASDU = slices.Clone(reply.ASDU); len(reply.ASDU) > firstValue {
		reply.ASDU[firstValue] += byte(1 + c.random.IntN(255))
	}
	return reply
}
