package ft12

import (
	"context"
	"time"

	"headend/internal/metering"
)

const (
	// slowestFrame covers the longest frame at 300 baud, with gaps.
	slowestFrame = 15 * time.Second
	// singleQuiet is the silence that shows an E5 not to be the start of noise.
	singleQuiet = 50 * time.Millisecond
	// mostBytes ends a wait on a line that floods.
	mostBytes = 64 << 10
)

// wait is the timing of one listen.
type wait struct {
	// end is when the wait is over, unless a frame is then arriving.
	end time.Time
	// lastByte is when bytes last came, and frameBegan when the pending ones began to.
	lastByte, frameBegan time.Time
}

// listen reads until the exchange's reply has come, or the timeout has passed.
func (l *Link) listen(ctx context.Context, x *exchange, timeout time.Duration) (reply, bool, error) {
	now := time.Now()
	w := wait{end: now.Add(timeout), lastByte: now, frameBegan: now}
	for received := 0; received < mostBytes; {
		pending, ignored := len(l.scanner.Pending()), x.ignored
		n, err := l.read(ctx, l.deadline(x, w))
		if err != nil {
			return reply{}, false, err
		}
		if n == 0 {
			break
		}
		received += n
		if got, answered := l.drain(x); answered {
			return got, true, nil
		}
		w.lastByte = time.Now()
		if pending == 0 || len(l.scanner.Pending()) != pending+n {
			w.frameBegan = w.lastByte
		}
		// On a slow line the reply queues behind the copies of earlier ones.
		if x.ignored > ignored && ignored <= 2*(l.wire.Retries+1) {
			w.end = w.lastByte.Add(timeout)
		}
	}
	x.endedEarly = time.Now().Before(w.end)
	got, answered := l.finishWait(x)
	return got, answered, nil
}

// deadline gives the end of the next read. It is extended for a frame that is still arriving, and shortened when
// nothing more is likely to come, so that the repeat goes sooner.
func (l *Link) deadline(x *exchange, w wait) time.Time {
	pending := len(l.scanner.Pending())
	quiet := l.wire.Timeout
	switch {
	case x.function == 0 && pending <= FixedSize:
		return w.end
	case pending > 0 && !w.frameBegan.After(w.end):
		needed := metering.Earlier(w.lastByte.Add(l.wire.Timeout), w.frameBegan.Add(slowestFrame+l.wire.Timeout))
		return metering.Later(w.end, needed)
	case l.heardSingle(x):
		if l.trustsSingle(x) {
			quiet = singleQuiet
		}
	case l.copiesDue == 0 && x.heardNonEcho && (x.suspect.heardLast || x.heard.Damaged && x.tries == 1):
		quiet = max(l.wire.Timeout/4, 2*l.slowest)
	}
	return metering.Earlier(w.end, w.lastByte.Add(quiet))
}

// finishWait examines the remaining bytes once the line has gone quiet.
func (l *Link) finishWait(x *exchange) (reply, bool) {
	if x.function == 0 {
		return reply{}, false
	}
	if l.heardSingle(x) {
		return l.hearSingle(x)
	}
	l.scanner.Flush()
	got, answered := l.drain(x)
	l.tapNoise()
	return got, answered
}

// drain handles the tokens that are ready, and stops at the reply if there is one.
func (l *Link) drain(x *exchange) (reply, bool) {
	for {
		token, ready := l.scanner.Next()
		switch {
		case !ready:
			return reply{}, false
		case token.Noise:
			l.hearNoise(x, token.Bytes)
		default:
			if got, answered := l.hearFrame(x, token); answered {
				return got, true
			}
		}
	}
}
