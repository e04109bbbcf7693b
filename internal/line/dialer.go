// Package line opens TCP, serial and modem lines, each as a byte stream with
// deadlines.
package line

import (
	"context"
	"time"

	"headend/internal/metering"
)

// Dialer makes calls, and shares this node's modems between them. It must not
// be copied after its first use.
type Dialer struct {
	Rule Rule
	// Node is this node's name. A device that names another is not used.
	Node string
	// Pool finds a modem pool. It is asked at every call on a modem line.
	Pool func(ctx context.Context, id string) (metering.ModemPool, error)
	// PINs records refused PINs across restarts. If it is nil, they are kept in memory.
	PINs PINRecord

	modems    modemBank
	pinsTried pinMemory
}

// Dial connects to l, and waits for the line's pause. ctx governs only the dial. Every error has the code
// metering.CodeNoConnection.
//
// urgent may be nil. If it returns true, the call goes ahead of others that wait for a modem. It is called, from any
// goroutine, whenever a modem comes free.
func (d *Dialer) Dial(ctx context.Context, l metering.Line, urgent func() bool) (metering.Conn, error) {
	conn, err := d.connect(ctx, l, urgent)
	if err == nil {
		if err = sleep(ctx, time.Duration(l.Settings.Pause)); err == nil {
			return conn, nil
		}
		_ = conn.Close()
		err = stopped(err, "in the pause after connecting")
	}
	return nil, metering.Errorf(metering.CodeNoConnection, "no connection to %s: %w", l.Address, err)
}

func (d *Dialer) connect(ctx context.Context, l metering.Line, urgent func() bool) (metering.Conn, error) {
	if err := ctx.Err(); err != nil {
		return nil, stopped(err, "before dialling")
	}
	if l.Address.Kind == metering.LineModem {
		return d.dialModem(ctx, l, urgent)
	}
	return d.open(ctx, l)
}

// open reaches a gateway, a serial port or a modem's own port.
func (d *Dialer) open(ctx context.Context, l metering.Line) (metering.Conn, error) {
	if err := d.Rule.Check(l.Address); err != nil {
		return nil, err
	}
	if l.Address.Kind == metering.LineTCP {
		return d.dialTCP(ctx, l)
	}
	if !d.owns(l.Address) {
		return nil, metering.Problemf("the port is on node %q, and this is node %q; check the node's name, and that it is running", l.Address.Node, d.Node)
	}
	return d.openDevice(l)
}

func (d *Dialer) owns(a metering.LineAddress) bool { return a.Node == "" || a.Node == d.Node }

// stopped reports that the context ended during a dial. The format says how far the dial had got.
func stopped(cause error, format string, args ...any) error {
	return metering.Problemf("stopped %s: %w", metering.Messagef(format, args...), cause)
}

// contextErr is ctx.Err, without the lag between a deadline and its timer.
func contextErr(ctx context.Context) error {
	if deadline, ok := ctx.Deadline(); ok && ctx.Err() == nil && !time.Now().Before(deadline) {
		return context.DeadlineExceeded
	}
	return ctx.Err()
}

func sleep(ctx context.Context, d time.Duration) error {
	if d <= 0 {
		return nil
	}
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
