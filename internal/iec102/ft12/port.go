package ft12

import (
	"context"
	"errors"
	"os"
	"slices"
	"time"

	"headend/internal/metering"
)

// port reads and writes a link's bytes under deadlines and a context. It passes them to the wire's Tap, which makes
// the trace.
type port struct {
	wire    metering.Wire
	scanner Scanner
	in, out [MaxSize]byte
	// currentDeadline is the deadline that the line has now, if that is known.
	currentDeadline time.Time
	// watched is set between Watch and its stop.
	watched bool
	// kept is the block of memory that the tap's copies are being cut from.
	kept []byte
	// broken is a read error. It is returned after the bytes that came with it.
	broken error

	// noise collects consecutive bytes that made no frame, so that the trace shows them as one entry.
	noise []byte
	// secret is set while a key may be on the line. used is set once any request has been sent.
	secret, used bool
}

// Watch makes the end of ctx interrupt a read or a write, until stop is called. Each method of Link calls Watch
// itself. A caller may call it once around several methods, which is cheaper, and must then pass them the same ctx.
func (p *port) Watch(ctx context.Context) (stop func()) {
	if p.watched {
		return func() {}
	}
	p.watched, p.currentDeadline = true, time.Time{}
	interrupted := make(chan struct{})
	cancel := context.AfterFunc(ctx, func() {
		_ = p.wire.Conn.SetDeadline(time.Now())
		close(interrupted)
	})
	return func() {
		// The line's next user must not meet this deadline.
		if p.watched = false; !cancel() {
			<-interrupted
		}
	}
}

// setDeadline sets the deadline. It checks ctx afterwards, since it may have replaced the deadline with which Watch
// interrupts.
func (p *port) setDeadline(ctx context.Context, deadline time.Time) error {
	p.currentDeadline = deadline
	// This fails only on a closed line, which may still have bytes to read. The next read or write reports the error.
	_ = p.wire.Conn.SetDeadline(deadline)
	return ctx.Err()
}

// write sends a frame. One that the line does not take in time counts as lost.
func (p *port) write(ctx context.Context, frame Frame, repeat bool) error {
	// On a fast line, the deadline of a recent frame is near enough.
	if left := time.Until(p.currentDeadline); left > p.wire.Timeout || left < p.wire.Timeout*7/8 {
		_ = p.setDeadline(ctx, time.Now().Add(p.wire.Timeout))
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	data := frame.Append(p.out[:0])
	p.tapNoise()
	p.tap(metering.Traffic{Direction: metering.Sent, Bytes: data, Repeat: repeat})
	if _, err := p.wire.Conn.Write(data); err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
		return lineError(ctx, err)
	}
	return nil
}

// read feeds the scanner, and gives zero once the deadline has passed.
func (p *port) read(ctx context.Context, deadline time.Time) (int, error) {
	for ctx.Err() == nil && p.broken == nil && time.Now().Before(deadline) {
		// An earlier deadline will do: if it passes, the loop sets the real one.
		if p.currentDeadline.IsZero() || p.currentDeadline.After(deadline) {
			if err := p.setDeadline(ctx, deadline); err != nil {
				return 0, err
			}
		}
		n, err := p.wire.Conn.Read(p.in[:])
		if errors.Is(err, os.ErrDeadlineExceeded) {
			p.currentDeadline = time.Time{}
		} else {
			p.broken = err
		}
		if n > 0 {
			p.scanner.Feed(p.in[:n])
			return n, nil
		}
	}
	if p.broken != nil {
		return 0, lineError(ctx, p.broken)
	}
	return 0, ctx.Err()
}

func lineError(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return &LineError{Cause: err}
}

func (p *port) tap(traffic metering.Traffic) {
	if p.wire.Tap != nil {
		traffic.At, traffic.Bytes = time.Now(), p.keep(traffic.Bytes)
		p.wire.Tap(traffic)
	}
}

// keep copies data, with one allocation for many frames.
func (p *port) keep(data []byte) []byte {
	const blockSize = 2048
	if cap(p.kept)-len(p.kept) < len(data) {
		p.kept = make([]byte, 0, max(blockSize, len(data)))
	}
	start := len(p.kept)
	p.kept = append(p.kept, data...)
	return slices.Clip(p.kept[start:])
}

func (p *port) tapNoise() {
	if len(p.noise) == 0 {
		return
	}
	traffic := metering.Traffic{Direction: metering.Noise, Bytes: p.noise}
	// At first, the end of a frame may be left from the line's previous session.
	if !p.secret && (p.used || !slices.Contains(p.noise, End)) {
		traffic.Remark = RemarkStray
	}
	p.tap(traffic)
	p.noise = p.noise[:0]
}
