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

// request records the memory that one HTTP request has reserved. This package's functions do nothing under a context
// that has no request, such as that of the node's own work.
type request struct {
	Connection
	memory *Memory

	mu                sync.Mutex
	identified, ended bool
	// input and reply are the bytes needed for the request's body and for its reply. held is what is reserved for
	// both.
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

func (r *request) reserve(ctx context.Context, input, reply int64) error {
	return r.reserveWithin(ctx, longestWait, input, reply)
}

func (r *request) reserveWithin(ctx context.Context, wait time.Duration, input, reply int64) (err error) {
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

// Identify moves a request that has shown a token or a login from the anonymous budget to the identified one.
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
		return r.reserve(ctx, r.input+headerMemory, r.reply)
	})
}

// ReserveReply reserves the memory for making a reply. If there is none, it waits briefly and then fails with
// metering.CodeTooMany. Repeated calls do not add up, since a long reply is made in pieces.
func ReserveReply(ctx context.Context, bytes int64) error {
	return withRequest(ctx, func(r *request) error { return r.reserve(ctx, r.input, max(r.reply, bytes)) })
}

// TryReserveReply is ReserveReply with no wait, and reports whether there was the memory.
func TryReserveReply(ctx context.Context, bytes int64) bool {
	return withRequest(ctx, func(r *request) error { return r.reserveWithin(ctx, 0, r.input, max(r.reply, bytes)) }) == nil
}

// ReleaseIfSmall frees the memory of a small request that is about to wait for a meter. Thousands may wait, and each
// then holds far less than it needed to be parsed.
func ReleaseIfSmall(ctx context.Context) {
	_ = withRequest(ctx, func(r *request) error {
		if r.input+r.reply > smallRequest {
			return nil
		}
		return r.reserve(ctx, 0, 0)
	})
}
