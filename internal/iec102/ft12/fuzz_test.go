package ft12_test

import (
	"bytes"
	"testing"

	"headend/internal/iec102/ft12"
)

func FuzzFrameSurvivesAndNoChangedByteGoesUnseen(f *testing.F) {
	f.Add(unhex("68 09 09 68 73 02 00 67 00 05 01 00 00 E2 16"), uint16(4), byte(1))
	f.Add(unhex("10 49 02 00 4B 16"), uint16(1), byte(0x78))
	f.Fuzz(func(t *testing.T, data []byte, at uint16, change byte) {
		if frame, size, err := ft12.Parse(data); err == nil && !bytes.Equal(frame.Bytes(), data[:size]) {
			t.Fatalf("% X was read as %+v", data[:size], frame)
		}
		sent := ft12.Frame{Control: ft12.Control(change), Address: at, ASDU: data[:min(len(data), ft12.MaxASDU)]}
		wire := sent.Bytes()
		if got, size, err := ft12.Parse(wire); err != nil || size != len(wire) || got.Control != sent.Control || got.Address != at || !bytes.Equal(got.ASDU, sent.ASDU) {
			t.Fatalf("%+v was read as %+v, %v", sent, got, err)
		}
		wire[int(at)%len(wire)] ^= change
		// A changed start can leave a fixed frame by chance, but never the whole of this one.
		if _, size, err := ft12.Parse(wire); change != 0 && err == nil && size == len(wire) {
			t.Fatalf("the damaged % X was taken", wire)
		}
	})
}
