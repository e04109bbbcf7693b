package sim_test

import (
	"bytes"
	"testing"

	"headend/internal/iec102/ft12"
	"headend/internal/iec102/sim"
)

func FuzzAnyBytesGetOnlyFramesAndLeaveTheMeterAnswering(f *testing.F) {
	f.Add(bytes.Join([][]byte{reset, frame(0x73, unhex("b7 01 06 0100 00 01000000")), frame(0x5b, nil), frame(0x5b, nil)}, nil))
	f.Add(append(unhex("ff 68 ff ff 68 73 01 00 e5"), statusRequest...))
	f.Fuzz(func(t *testing.T, data []byte) {
		withCaller(t, lineOf(sim.Options{}), func(c *caller) {
			// The last sends are empty, and give the meter time to pass over an unfinished frame.
			replies := bytes.Join([][]byte{c.send(data[:min(len(data), 1000)]), c.send(nil), c.send(nil)}, nil)
			for _, token := range ft12.Split(replies) {
				if token.Noise || token.Frame.Address != 1 || token.Frame.Control.Has(ft12.PRM) {
					c.Fatalf("% x is no frame of this meter's", token.Bytes)
				}
			}
			c.expect(reset, ack)
			c.login(1)
		})
	})
}
