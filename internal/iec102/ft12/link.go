package ft12

import (
	"context"
	"time"

	"headend/internal/metering"
)

// The pause after a poll that found no data starts at firstPause, and doubles up to longestPause.
const (
	firstPause   = 20 * time.Millisecond
	longestPause = time.Second
)

// These errors mean that the meter replied, but gave no answer to the request.
var (
	ErrNotAccepted = metering.Problemf("the meter did not accept the frame")
	ErrStalled     = metering.Problemf("the meter had no answer ready in time")
)

// Filter gives the reason why an ASDU cannot be the one awaited, or "" if it can.
type Filter func(asdu []byte) string

// Answer is an ASDU that a poll brought. Its bytes last until the link's next call.
type Answer struct {
	ASDU []byte
	// Stale is set if the filter refused the ASDU or it is a copy, but the meter did give it in reply to this poll.
	Stale bool
}

// Stats are a link's running figures.
type Stats struct {
	// Repeats counts frames sent again, and EmptyPolls answers of "no data".
	Repeats, EmptyPolls int
	// Doubts counts the times that link and meter may have been out of step, so
	// that an answer could have been lost without a trace.
	Doubts int
	// RoundTrip is the quickest exchange, and PerByte what each further byte of a reply took.
	RoundTrip, PerByte time.Duration
}

// Link is the master's side of the link to one address. It is for one goroutine.
//
// Replies carry no sequence number. If a late or doubled reply were taken for the answer to a later poll, FCB would
// flip early, and the real answer could be lost unnoticed. So the link drops copies. Where a copy cannot be
// recognised by its bytes, it first flushes the line with a status request, whose reply is unmistakable.
type Link struct {
	// ConfirmsNoData has each "no data" checked by repeating its poll, at the cost of one exchange.
	ConfirmsNoData bool
	// ConfirmsOnce checks only one "no data" in the life of the link: the first that follows another, as a copy
	// would.
	ConfirmsOnce bool

	port
	address uint16
	fcb     Control
	stats   Stats

	recent recentFrames
	// copiesDue is how many more copies of the last reply may still come, because its request was repeated.
	copiesDue int
	// heardStray is set once the line has brought a reply that nobody was waiting for.
	heardStray bool
	// confirmed is set once ConfirmsOnce has been used.
	confirmed bool
	// backlog is set while the meter hands out answers to some older request.
	backlog bool
	// fullAcks is set once the meter has sent a full ACK frame, and singleNoData once it has used E5 for "no data".
	fullAcks, singleNoData bool
	// keyRequest says that the last request, or its answer, holds a key.
	keyRequest bool

	slowest      time.Duration
	longestReply int
}

// NewLink makes a link. Nothing is sent until Start.
func NewLink(wire metering.Wire, address uint16) *Link {
	return &Link{port: port{wire: wire}, address: address}
}

// Stats gives the figures so far.
func (l *Link) Stats() Stats { return l.stats }

// Start asks for the link's status and resets it.
func (l *Link) Start(ctx context.Context) error { return l.start(ctx, false) }

// Restart is Start with the second status request that some meters may expect.
func (l *Link) Restart(ctx context.Context) error { return l.start(ctx, true) }

func (l *Link) start(ctx context.Context, confirm bool) error {
	defer l.Watch(ctx)()
	for _, function := range []Control{RequestStatus, ResetLink} {
		if _, err := l.exchange(ctx, &exchange{function: function}); err != nil {
			return err
		}
	}
	l.fcb = FCB
	if !confirm && !l.copiesMayFollow() {
		return nil
	}
	_, err := l.exchange(ctx, &exchange{function: RequestStatus})
	return err
}

// Send hands the meter a request. Build is called for each try, so that a
// request that holds the time is never stale. With holdsKey, noise is marked as
// secret until the answer to a later request has come.
func (l *Link) Send(ctx context.Context, build func() []byte, holdsKey bool) error {
	defer l.Watch(ctx)()
	l.keyRequest, l.backlog = holdsKey, false
	l.secret, l.used = l.secret || holdsKey, true
	_, err := l.exchange(ctx, &exchange{function: SendData, build: build})
	l.recent.clear()
	return err
}

// Await polls until the meter gives an ASDU, or fails with ErrStalled at giveUp.
func (l *Link) Await(ctx context.Context, filter Filter, giveUp time.Time) (Answer, error) {
	defer l.Watch(ctx)()
	for pause := firstPause; time.Now().Before(giveUp); pause = min(2*pause, longestPause) {
		got, err := l.exchange(ctx, &exchange{function: PollClass2, filter: filter})
		if err == nil && got.function != UserData {
			l.stats.EmptyPolls++
			got, err = l.waitAfterNoData(ctx, filter, pause)
			once := l.ConfirmsOnce && !l.confirmed && pause > firstPause
			if err == nil && got.function != UserData && (l.ConfirmsNoData || once) {
				l.confirmed = l.confirmed || once
				got, err = l.pollAgain(ctx, filter)
			}
		}
		if err != nil {
			return Answer{}, err
		}
		if got.function == UserData {
			l.recent.add(got.hash)
			l.secret = l.keyRequest || l.secret && got.stale
			return Answer{ASDU: got.asdu, Stale: got.stale}, nil
		}
	}
	return Answer{}, ErrStalled
}

// waitAfterNoData pauses after a "no data". That reply may have been a copy of an earlier one, so any data that comes
// during the pause is the real answer to the poll.
func (l *Link) waitAfterNoData(ctx context.Context, filter Filter, pause time.Duration) (reply, error) {
	got, heard, err := l.listen(ctx, &exchange{filter: filter}, pause)
	if err != nil || heard || !l.copiesMayFollow() {
		return got, err
	}
	return l.exchange(ctx, &exchange{function: RequestStatus, filter: filter})
}

// pollAgain repeats the last poll with its own FCB. If its "no data" was a copy
// that hid a lost answer, the meter gives that answer again.
func (l *Link) pollAgain(ctx context.Context, filter Filter) (reply, error) {
	l.fcb ^= FCB
	got, err := l.exchange(ctx, &exchange{function: PollClass2, filter: filter})
	if got.stale {
		return reply{function: NoData}, err
	}
	return got, err
}

func (l *Link) copiesMayFollow() bool { return l.copiesDue > 0 || l.heardStray }

// Release passes to the trace any bytes that were received and not yet examined.
func (l *Link) Release() {
	l.scanner.Flush()
	l.drain(&exchange{})
	l.tapNoise()
}
