package ft12

import (
	"context"
	"time"
)

// reply is what ends an exchange.
type reply struct {
	function Control
	asdu     []byte
	// hash identifies the reply's bytes.
	hash   uint64
	single bool
	stale  bool
}

// exchange is one frame and the wait for its reply. If function is zero, nothing is sent and it only waits.
type exchange struct {
	function Control
	build    func() []byte
	// filter is set if the exchange can be answered with data.
	filter Filter

	tries int
	heard Heard
	// ignored counts this try's frames from the meter, and echoes, that were not the reply.
	ignored int
	// heardNonEcho is set once this try has heard anything but an echo.
	heardNonEcho bool
	// endedEarly is set when this try ended before its time was up.
	endedEarly bool
	// suspect is a frame that probably answers an earlier request. It is accepted only if the meter sends it again
	// after a repeat.
	suspect struct {
		reply
		sightings, firstTry int
		heardLast           bool
	}
}

// exchange sends a frame, and repeats it with the same FCB until it is answered.
func (l *Link) exchange(ctx context.Context, x *exchange) (reply, error) {
	if got, early := l.drain(x); early {
		return got, nil
	}
	began := time.Now()
	for failures, spare := 0, l.copiesDue+1; failures <= l.wire.Retries; {
		got, answered, err := l.try(ctx, x)
		switch {
		case err != nil:
			l.Release()
			if ctx.Err() != nil && time.Since(began) >= l.wire.Timeout {
				return reply{}, &SilenceError{Function: x.function, Tries: x.tries, Heard: x.heard, Cause: err}
			}
			return reply{}, err
		case answered:
			l.copiesDue = x.tries - 1
			l.measure(x, got, time.Since(began))
			return l.finish(x, got)
		case x.suspect.heardLast && x.suspect.firstTry < x.tries && x.suspect.sightings > l.copiesDue+1:
			l.acceptSuspect(x)
			return l.finish(x, x.suspect.reply)
		case (x.suspect.heardLast || x.endedEarly) && spare > 0:
			spare--
		default:
			failures++
		}
	}
	return reply{}, &SilenceError{Function: x.function, Tries: x.tries, Heard: x.heard}
}

func (l *Link) try(ctx context.Context, x *exchange) (reply, bool, error) {
	frame := Frame{Control: x.function, Address: l.address}
	if x.usesFCB() {
		frame.Control |= FCV | l.fcb
	}
	if x.build != nil {
		frame.ASDU = x.build()
	}
	if x.tries > 0 {
		l.stats.Repeats++
	}
	x.tries++
	x.ignored, x.heardNonEcho, x.suspect.heardLast = 0, false, false
	if err := l.write(ctx, frame, x.tries > 1); err != nil {
		return reply{}, false, err
	}
	return l.listen(ctx, x, l.wire.Timeout)
}

// usesFCB reports whether the exchange uses FCB.
func (x *exchange) usesFCB() bool { return x.function == SendData || x.function == PollClass2 }

func (l *Link) finish(x *exchange, got reply) (reply, error) {
	if x.usesFCB() {
		l.fcb ^= FCB
	}
	if got.single && x.function == PollClass2 {
		l.stats.Doubts++
	}
	if got.function == NotAccepted {
		return got, ErrNotAccepted
	}
	return got, nil
}

func (l *Link) acceptSuspect(x *exchange) {
	l.stats.Doubts++
	l.copiesDue = max(0, x.tries-x.suspect.sightings)
	l.singleNoData = l.singleNoData || x.suspect.single && x.function == PollClass2
	l.backlog = x.suspect.function == UserData && !l.recent.has(x.suspect.hash)
	x.suspect.stale = true
}

func (l *Link) measure(x *exchange, got reply, took time.Duration) {
	if x.tries > 1 {
		return
	}
	l.slowest = max(l.slowest, took)
	if x.function == RequestStatus || took < l.stats.RoundTrip {
		l.stats.RoundTrip = took
	}
	if size := len(got.asdu); size > 0 && size >= l.longestReply {
		l.longestReply = size
		l.stats.PerByte = (took - l.stats.RoundTrip) / time.Duration(size+ASDUOffset+TrailerSize-FixedSize)
	}
}
