package sim

import (
	"cmp"
	"context"
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
)

const (
	defaultSplitGap = 20 * time.Millisecond
	defaultLateBy   = 6 * time.Second
	// strayBytesGap is the pause between a reply and the stray bytes that follow it.
	strayBytesGap = 10 * time.Millisecond
)

func (c *call) occurs(chance Chance) bool { return chance > 0 && c.random.Float64() < float64(chance) }

// costsATry decides whether a fault occurs that makes the master repeat its frame.
func (c *call) costsATry(f Faults, chance Chance) bool {
	if c.failedExchanges >= max(f.Streak, 1) || !c.occurs(chance) {
		return false
	}
	c.failedExchanges++
	return true
}

func (c *call) past(exchanges int) bool { return exchanges > 0 && c.exchanges > exchanges }

// answerWithFaults carries one frame to its meter and the reply back, with the line's faults.
func (c *call) answerWithFaults(ctx context.Context, s *station, request ft12.Token, f Faults) error {
	repeated := slices.Equal(request.Bytes, c.lastFrame)
	c.lastFrame = append(c.lastFrame[:0], request.Bytes...)
	// An echo takes no time of its own: it is the request, seen as it goes out.
	if echo := c.echo(request.Bytes, f); echo != nil {
		c.pause(-c.wireTime(len(echo)))
		if err := c.send(ctx, echo); err != nil {
			return err
		}
	}
	c.pause(c.line.options.Latency)
	switch {
	case c.past(f.BabbleAfter):
		return c.babble(ctx)
	case c.exchanges <= f.Rubbish:
		return c.send(ctx, c.noise())
	case c.costsATry(f, f.LoseRequest):
		return nil
	}
	reply, answered := s.receive(request.Frame, func() bool { return c.tellsToWait(request.Frame, f) })
	if s.staleCopy {
		reply, s.staleCopy = s.reply(ft12.NoData), false
	}
	if !answered || c.costsATry(f, f.LoseReply) {
		return nil
	}
	data := reply.Bytes()
	switch {
	case c.past(f.DropAfter) || c.occurs(f.Drop):
		_ = c.send(ctx, data[:len(data)/2])
		return errHungUp
	// Repeats queue behind a late reply, so their delays would add up without bound.
	case !repeated && c.costsATry(f, f.Late):
		c.pause(cmp.Or(f.LateBy, defaultLateBy))
	case c.costsATry(f, f.Corrupt):
		data[c.random.IntN(len(data))] ^= 1 << c.random.IntN(8)
	case reply.ASDU != nil && c.costsATry(f, f.WrongLength):
		data[1] += byte(1 + c.random.IntN(255))
		if c.random.IntN(2) == 0 {
			data[2] = data[1]
		}
	case c.costsATry(f, f.Truncate):
		data = data[:1+c.random.IntN(len(data)-1)]
	default:
		c.failedExchanges = 0
		if reply.Control == ft12.Ack && c.occurs(f.E5) {
			data = []byte{ft12.SingleAck}
		}
	}
	return c.deliver(ctx, c.surround(data, reply, f), f)
}

// tellsToWait decides whether a meter tells a new frame to wait: NACK 9 for a poll, NACK 1 for a request.
func (c *call) tellsToWait(frame ft12.Frame, f Faults) bool {
	kind, chance := asdu.Type(0), f.NotReady
	if len(frame.ASDU) > 0 {
		kind, chance = asdu.Type(frame.ASDU[0]), f.Busy
	} else if c.past(f.StallAfter) {
		return true
	}
	if c.toldToWait[kind] < max(f.Streak, 1) && c.occurs(chance) {
		c.toldToWait[kind]++
		return true
	}
	delete(c.toldToWait, kind)
	return false
}

func (c *call) echo(request []byte, f Faults) []byte {
	switch {
	case c.occurs(f.DamagedEcho):
		return c.damaged(request)
	case c.occurs(f.Echo):
		return request
	}
	return nil
}

func (c *call) surround(data []byte, reply ft12.Frame, f Faults) (out []byte) {
	if c.occurs(f.Noise) {
		out = append(out, c.noise()...)
	}
	if c.occurs(f.Modbus) {
		out = append(out, c.modbusAnswer()...)
	}
	if c.occurs(f.OtherAddress) {
		out = c.replyFromNextAddress(reply).Append(out)
	}
	if c.occurs(f.FalseStart) {
		out = append(out, c.falseStart(reply.Address)...)
	}
	if c.occurs(f.Padding) {
		out = append(out, slices.Repeat([]byte{0xFF}, 1+c.random.IntN(3))...)
	}
	out = append(out, data...)
	if c.occurs(f.Double) {
		out = append(out, data...)
	}
	if c.occurs(f.Trailing) {
		out = append(out, c.noise()...)
	}
	return out
}

func (c *call) deliver(ctx context.Context, data []byte, f Faults) error {
	if c.occurs(f.Split) {
		for cuts := 1 + c.random.IntN(3); cuts > 0 && len(data) > 1; cuts-- {
			n := 1 + c.random.IntN(len(data)-1)
			if err := c.send(ctx, data[:n]); err != nil {
				return err
			}
			data = data[n:]
			c.pause(cmp.Or(f.SplitGap, defaultSplitGap))
		}
	}
	if err := c.send(ctx, data); err != nil || !c.occurs(f.Between) {
		return err
	}
	c.pause(strayBytesGap)
	return c.send(ctx, c.noise())
}

// babble sends noise and ignores all frames, until the call ends or the fault is removed.
func (c *call) babble(ctx context.Context) error {
	for c.past(c.line.currentFaults().BabbleAfter) {
		for len(c.received) > 0 {
			<-c.received
		}
		c.free = time.Now().Add(strayBytesGap)
		if err := c.send(ctx, c.noise()); err != nil {
			return err
		}
	}
	return nil
}
