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

// exchange is one frame and the wait for its reply. With no function it is a
// wait alone.
type exchange struct {
	function Control
	build    func() []byte
	// filter is set when data is welcome.
	filter Filter

	tries int
	heard Heard
	// ignored counts this try's frames from the meter, and echoes, that were not the reply.
	ignored int
	// mixed is set once this try has heard anything but an echo.
	mixed bool
	// hurried is set when this try ended before its time was up.
	hurried bool
	// suspect is a frame that is probably a stray. It is believed only if the
	// meter gives it again when asked again.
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
	for failures, spare := 0, l.owed+1; failures <= l.wire.Retries; {
		got, answered, err := l.try(ctx, x)
		switch {
		case err != nil:
			l.Release()
			if ctx.Err() != nil && time.Since(began) >= l.wire.Timeout {
				return reply{}, &SilenceError{Function: x.function, Tries: x.tries, Heard: x.heard, Cause: err}
			}
			return reply{}, err
		case answered:
			l.owed = x.tries - 1
			l.measure(x, got, time.Since(began))
			return l.finish(x, got)
		case x.suspect.heardLast && x.suspect.firstTry < x.tries && x.suspect.sightings > l.owed+1:
			l.believeSuspect(x)
			return l.finish(x, x.suspect.reply)
		case (x.suspect.heardLast || x.hurried) && spare > 0:
			spare--
		default:
			failures++
		}
	}
	return reply{}, &SilenceError{Function: x.function, Tries: x.tries, Heard: x.heard}
}

func (l *Link) try(ctx context.Context, x *exchange) (reply, bool, error) {
	frame := Frame{Control: x.function, Address: l.address}
	if x.counted() {
		frame.Control |= FCV | l.fcb
	}
	if x.build != nil {
		frame.ASDU = x.build()
	}
	if x.tries > 0 {
		l.stats.Repeats++
	}
	x.tries++
	x.ignored, x.mixed, x.suspect.heardLast = 0, false, false
	if err := l.write(ctx, frame, x.tries > 1); err != nil {
		return reply{}, false, err
	}
	return l.listen(ctx, x, l.wire.Timeout)
}

// counted reports whether the exchange uses FCB.
func (x *exchange) counted() bool { return x.function == SendData || x.function == PollClass2 }

func (l *Link) finish(x *exchange, got reply) (reply, error) {
	if x.counted() {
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

func (l *Link) believeSuspect(x *exchange) {
	l.stats.Doubts++
	l.owed = max(0, x.tries-x.suspect.sightings)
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
