package modemsim

import (
	"context"
	"errors"
	"io"
	"time"
)

const (
	queueLength = 1024
	chunkSize   = 4096
)

// call is the far side of one dial.
type call struct {
	// answered gets ok, or why the call failed.
	answered chan Result
	// received is closed when the far end hangs up.
	received  chan []byte
	outgoing  chan []byte
	delivered int
	// end hangs up, and returns once the far end is closed.
	end func()
}

func (m Modem) place(ctx context.Context, number string) *call {
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	c := &call{
		answered: make(chan Result, 1),
		received: make(chan []byte),
		outgoing: make(chan []byte, queueLength),
		end:      func() { cancel(); <-done },
	}
	go func() {
		defer close(done)
		far, result := m.connect(ctx, number)
		c.answered <- result
		if result == ok {
			c.carry(ctx, far)
		}
	}()
	return c
}

func (m Modem) connect(ctx context.Context, number string) (io.ReadWriteCloser, Result) {
	select {
	case <-time.After(m.DialDelay):
	case <-ctx.Done():
		return nil, NoCarrier
	}
	if m.Dial == nil {
		return nil, NoDialtone
	}
	far, err := m.Dial(ctx, number)
	if err == nil {
		return far, ok
	}
	if result, known := errors.AsType[Result](err); known {
		return nil, result
	}
	return nil, NoCarrier
}

func (c *call) carry(ctx context.Context, far io.ReadWriteCloser) {
	defer far.Close()
	go func() {
		defer close(c.received)
		_ = pump(ctx, far, c.received)
	}()
	go func() {
		for {
			select {
			case data := <-c.outgoing:
				_, _ = far.Write(data) // The reader notices a far end that has gone.
			case <-ctx.Done():
				return
			}
		}
	}()
	<-ctx.Done()
}

// send drops data when the far end is too far behind, as a modem with no flow control does.
func (c *call) send(data []byte) {
	select {
	case c.outgoing <- data:
	default:
	}
}

func pump(ctx context.Context, from io.Reader, to chan<- []byte) error {
	buffer := make([]byte, chunkSize)
	for {
		n, err := from.Read(buffer)
		if n > 0 {
			select {
			case to <- append([]byte(nil), buffer[:n]...):
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		if err != nil {
			return err
		}
	}
}
