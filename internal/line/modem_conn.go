package line

import (
	"context"
	"errors"
	"net"
	"os"
	"sync"
	"time"

	"headend/internal/metering"
)

// modemConn is a call in progress through a modem.
type modemConn struct {
	modem   *hayes
	address metering.LineAddress
	// Close locks both reading and writing, so that it has the port to itself.
	reading, writing sync.Mutex
	close            func() error

	mu       sync.Mutex
	deadline time.Time
	// lostAt is when a Read in progress will conclude that the carrier is lost, if no byte comes.
	lostAt  time.Time
	carrier carrierWatch
	// endErr is set once the call has dropped or been closed.
	endErr error
}

func newModemConn(modem *hayes, address metering.LineAddress, release func()) *modemConn {
	c := &modemConn{modem: modem, address: address}
	c.close = sync.OnceValue(func() error {
		defer release()
		return errors.Join(c.hangUp(), modem.port.Close())
	})
	_ = c.SetDeadline(time.Time{})
	return c
}

func (c *modemConn) Read(p []byte) (int, error) {
	c.reading.Lock()
	defer c.reading.Unlock()
	start := time.Now()
	if err := c.beginRead(start); err != nil {
		return 0, err
	}
	n, err := c.modem.readData(p)

	c.mu.Lock()
	defer c.mu.Unlock()
	c.carrier.read(p[:n], time.Since(start))
	if c.endErr == nil && c.carrier.lost() {
		c.endErr = metering.Errorf(metering.CodeNoConnection,
			"the call to %s dropped (%s); check the coverage or the phone line at both ends", c.address, noCarrier)
	}
	if !c.lostAt.IsZero() {
		c.lostAt = time.Time{}
		_ = c.applyDeadline()
	}
	return n, c.explain(err)
}

func (c *modemConn) beginRead(now time.Time) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.endErr != nil {
		return c.endErr
	}
	if !c.deadline.IsZero() && !now.Before(c.deadline) {
		return os.ErrDeadlineExceeded
	}
	if c.carrier.suspect {
		c.lostAt = now.Add(c.carrier.silenceLeft)
		return c.applyDeadline()
	}
	return nil
}

func (c *modemConn) Write(p []byte) (int, error) {
	c.writing.Lock()
	defer c.writing.Unlock()
	c.mu.Lock()
	c.carrier.wrote(p)
	over := c.endErr
	c.mu.Unlock()
	if over != nil {
		return 0, over
	}
	n, err := c.modem.port.Write(p)

	c.mu.Lock()
	defer c.mu.Unlock()
	return n, c.explain(err)
}

func (c *modemConn) explain(err error) error {
	if err != nil && c.endErr != nil {
		return c.endErr
	}
	if err == nil || errors.Is(err, os.ErrDeadlineExceeded) {
		return err
	}
	return metering.Errorf(metering.CodeNoConnection, "lost the modem during the call to %s: %w", c.address, err)
}

func (c *modemConn) SetDeadline(t time.Time) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.deadline = t
	return c.applyDeadline()
}

func (c *modemConn) applyDeadline() error {
	if c.endErr != nil {
		return c.endErr
	}
	if !c.lostAt.IsZero() && (c.deadline.IsZero() || c.lostAt.Before(c.deadline)) {
		return c.modem.port.SetDeadline(c.lostAt)
	}
	return c.modem.port.SetDeadline(c.deadline)
}

// Close hangs up, and frees the modem.
func (c *modemConn) Close() error { return c.close() }

func (c *modemConn) hangUp() error {
	c.mu.Lock()
	dropped := c.endErr != nil
	c.endErr = net.ErrClosed
	_ = c.modem.port.SetDeadline(time.Now())
	c.mu.Unlock()
	c.reading.Lock()
	defer c.reading.Unlock()
	c.writing.Lock()
	defer c.writing.Unlock()

	ctx := context.Background()
	if dropped && c.modem.goOnHook(ctx) == nil {
		return nil
	}
	if err := c.modem.hangUp(ctx); err != nil {
		return metering.Problemf("hang up on %s: %w", c.address, err)
	}
	return nil
}
