package limit

import (
	"context"
	"sync"
	"time"

	"headend/internal/metering"
)

// Connection is the client's side of a request.
type Connection interface {
	// Address is where the request came from, without the port.
	Address() string
	// Identify stops counting the connection among the anonymous ones. It gives the memory that the
	// request's headers may take, and reports false if the connection has been dropped meanwhile.
	Identify() (headerMemory int64, open bool)
}

// request is what one HTTP request has taken. This package's functions do
// nothing under a context that has none, such as that of the node's own work.
type request struct {
	Connection
	memory *Memory

	mu                sync.Mutex
	identified, ended bool
	// input and reply are what it needs for each, and held is what it has for both.
	input, reply int64
	held         share
}

type requestKey struct{}

// Begin gives a request's context, and the function that frees its memory once it is answered.
func (m *Memory) Begin(ctx context.Context, conn Connection) (_ context.Context, end func()) {
	r := &request{Connection: conn, memory: m}
	return context.WithValue(ctx, requestKey{}, r), func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.held.release()
		r.held, r.ended = share{}, true
	}
}

// withRequest runs fn on ctx's request, if it has one that is under way.
func withRequest(ctx context.Context, fn func(*request) error) error {
	r, found := ctx.Value(requestKey{}).(*request)
	if !found {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.ended {
		return nil
	}
	return fn(r)
}

func (r *request) need(ctx context.Context, input, reply int64) error {
	return r.needWithin(ctx, longestWait, input, reply)
}

func (r *request) needWithin(ctx context.Context, wait time.Duration, input, reply int64) (err error) {
	from := r.memory.anonymous
	if r.identified {
		from = r.memory.identified
	}
	if r.held, err = from.grow(ctx, wait, r.held, input+reply); err == nil {
		r.input, r.reply = input, reply
	}
	return err
}

// Address is where ctx's request came from, or is empty if it has none.
func Address(ctx context.Context) string {
	if r, found := ctx.Value(requestKey{}).(*request); found {
		return r.Address()
	}
	return ""
}

// Identify moves a request that has shown a token or a login to the budget of those that have.
func Identify(ctx context.Context) error {
	return withRequest(ctx, func(r *request) error {
		if r.identified {
			return nil
		}
		headerMemory, open := r.Identify()
		if !open {
			return metering.Errorf(metering.CodeTooMany, "the connection was dropped to make room for others; try again")
		}
		r.identified = true
		return r.need(ctx, r.input+headerMemory, r.reply)
	})
}

// ReserveReply takes the memory for making a reply. It waits a moment if there is none, and then fails
// with metering.CodeTooMany. Only the most that a request asks for counts, since a long reply is made in pieces.
func ReserveReply(ctx context.Context, bytes int64) error {
	return withRequest(ctx, func(r *request) error { return r.need(ctx, r.input, max(r.reply, bytes)) })
}

// TryReserveReply is ReserveReply with no wait, and reports whether there was the memory.
func TryReserveReply(ctx context.Context, bytes int64) bool {
	return withRequest(ctx, func(r *request) error { return r.needWithin(ctx, 0, r.input, max(r.reply, bytes)) }) == nil
}

// ReleaseIfSmall is for a request that is about to wait for a meter. Thousands
// may, and what a small one holds by then is far less than it needed to be parsed.
func ReleaseIfSmall(ctx context.Context) {
	_ = withRequest(ctx, func(r *request) error {
		if r.input+r.reply > smallRequest {
			return nil
		}
		return r.need(ctx, 0, 0)
	})
}
