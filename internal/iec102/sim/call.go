package sim

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
)

const (
	bitsPerByte = 11
	// pacedBytes are written at a time on a line with a baud rate.
	pacedBytes = 16
	// frameGap is the silence after which the start of a frame is given up.
	frameGap = 500 * time.Millisecond
)

// errHungUp ends a call that either side has finished with.
var errHungUp = errors.New("hung up")

// call is one connection. Link states and sessions begin and end with it.
type call struct {
	line      *Line
	conn      io.Writer
	number    int
	started   time.Time
	exchanges int
	stations  map[uint16]*station
	// received queues what is read meanwhile, so that a master can repeat a
	// frame while its reply is held up.
	received chan []byte
	// free is the time at which the wire will have carried all the bytes written so far.
	free  time.Time
	timer *time.Timer

	random *rand.Rand
	// lastFrame is the previous frame, for recognising a repeat.
	lastFrame []byte
	// failedExchanges counts the exchanges in a row without a sound answer.
	failedExchanges int
	// toldToWait counts how often in a row each type of request, or a poll (0), was told to wait.
	toldToWait map[asdu.Type]int
}

func (l *Line) serveCall(parent context.Context, conn io.ReadWriteCloser) error {
	hangUp := sync.OnceFunc(func() { _ = conn.Close() })
	defer hangUp()
	c := &call{
		line: l, conn: conn, started: time.Now(), received: make(chan []byte, 64),
		stations: map[uint16]*station{}, toldToWait: map[asdu.Type]int{},
	}
	if c.number = l.admit(parent); c.number == 0 {
		return nil
	}
	defer context.AfterFunc(parent, hangUp)()
	c.random = rand.New(rand.NewPCG(l.currentFaults().Seed, uint64(c.number)))

	ctx, end := context.WithCancel(parent)
	var readErr error
	go func() {
		defer close(c.received)
		defer end()
		defer l.endCall()
		readErr = c.read(conn)
	}()
	err := c.run(ctx)
	hangUp()
	for range c.received { // Draining lets the reader finish.
	}
	for _, s := range c.stations {
		s.dropAnswers()
	}
	if err != nil || errors.Is(readErr, io.EOF) {
		return nil
	}
	return unlessEnded(parent, readErr)
}

func (c *call) read(conn io.Reader) error {
	buffer := make([]byte, ft12.MaxSize)
	for {
		n, err := conn.Read(buffer)
		if n > 0 {
			c.line.count(func(s *Stats) { s.BytesIn += n })
			if time.Since(c.started) >= c.line.currentFaults().Deaf {
				c.received <- slices.Clone(buffer[:n])
			}
		}
		if err != nil {
			return err
		}
	}
}

// run answers frames. It gives nil when there is no more to read.
func (c *call) run(ctx context.Context) error {
	var scanner ft12.Scanner
	for {
		var quiet <-chan time.Time
		if len(scanner.Pending()) > 0 {
			quiet = time.After(frameGap)
		}
		select {
		case data, open := <-c.received:
			if !open {
				return nil
			}
			scanner.Feed(data)
		case <-quiet:
			scanner.Flush()
		}
		for token, ok := scanner.Next(); ok; token, ok = scanner.Next() {
			if token.Noise || !token.Frame.Control.Has(ft12.PRM) {
				continue
			}
			if err := c.exchange(ctx, token); err != nil {
				return err
			}
		}
	}
}

func (c *call) exchange(ctx context.Context, request ft12.Token) error {
	c.exchanges++
	c.line.count(func(s *Stats) { s.Exchanges++ })
	link := request.Frame.Address
	s := c.stations[link]
	if s == nil {
		s = &station{line: c.line, link: link}
		c.stations[link] = s
	}
	if hook := c.line.options.OnExchange; hook != nil {
		exchange := s.describe(request.Frame)
		exchange.Call, exchange.Number = c.number, c.exchanges
		hook(ctx, exchange)
	}
	c.free = time.Now().Add(c.wireTime(len(request.Bytes)))
	return c.answerWithFaults(ctx, s, request, c.line.currentFaults())
}

func (c *call) wireTime(bytes int) time.Duration {
	if c.line.options.Baud == 0 {
		return 0
	}
	return time.Duration(bytes) * bitsPerByte * time.Second / time.Duration(c.line.options.Baud)
}

// pause delays whatever is sent next.
func (c *call) pause(d time.Duration) { c.free = c.free.Add(d) }

// send writes data as the wire would deliver it.
func (c *call) send(ctx context.Context, data []byte) error {
	for len(data) > 0 {
		n := len(data)
		if c.line.options.Baud > 0 {
			n = min(n, pacedBytes)
		}
		c.pause(c.wireTime(n))
		if wait := time.Until(c.free); wait > 0 {
			if c.timer == nil {
				c.timer = time.NewTimer(wait)
			} else {
				c.timer.Reset(wait)
			}
			select {
			case <-c.timer.C:
			case <-ctx.Done():
				return errHungUp
			}
		}
		// Counted first, so that a master who has the reply finds it in the counts.
		c.line.count(func(s *Stats) { s.BytesOut += n })
		if _, err := c.conn.Write(data[:n]); err != nil {
			return errHungUp
		}
		data = data[n:]
	}
	return nil
}
