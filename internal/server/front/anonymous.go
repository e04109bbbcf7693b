package front

import (
	"container/list"
	"errors"
	"net"
	"net/http"
	"time"
)

// A connection is anonymous until its request shows a token or a login. Until then, the memory that it may be holding
// is charged to a pool. When a pool is full, the server drops the oldest of its clients that it is waiting on. Clients
// with a large charge have a pool of their own, so they never push out an ordinary request.
const (
	lightPoolSize      = 208 << 20
	heavyPoolSize      = 48 << 20
	largestLightCharge = 192 << 10

	// connectionMemory is a goroutine's stack and net/http's buffers.
	connectionMemory = 20 << 10
	// These are the memory for each byte of parsed headers, each byte in a growing buffer, and each header line.
	headerByteMemory = 32
	bufferByteMemory = 2
	headerLineMemory = 128
	// mostReadAhead is how much of a pipelined request can be in the buffers: a TLS record, and net/http's own.
	mostReadAhead = 20 << 10
	// largestSendBuffer is what Linux lets a connection hold by default.
	largestSendBuffer = 4 << 20
)

var errDropped = errors.New("the connection was dropped to make room for others")

// memoryPool holds anonymous clients, oldest first.
type memoryPool struct {
	size, used int64
	clients    list.List
}

// memoryAccount is what a client is charged to a pool, and why. The mutex of connections guards it.
type memoryAccount struct {
	pool   *memoryPool
	inPool *list.Element
	charge int64
	// identified says that the present request has shown a token or a login. everIdentified says that any request on
	// the connection has.
	identified, everIdentified bool
	// inHandler says that the present request's headers have been read, and replying that its reply has begun.
	inHandler, replying bool
	headerMemory        int64
	// received counts the present request's bytes, and mostReceived those of the largest so far.
	received, mostReceived int64
	// lastRead is the part of received that has not yet been charged as headers, or throttled.
	lastRead int64
	// sent counts the bytes of all large replies.
	sent int64
}

func (a *memoryAccount) leavePool() {
	if a.pool != nil {
		a.pool.used -= a.charge
		a.pool.clients.Remove(a.inPool)
	}
	a.pool, a.inPool, a.charge = nil, nil, 0
}

// setCharge sets a client's charge, and gives the clients that it dropped to make room. If no room can be made, it
// drops this client.
func (c *connections) setCharge(one *client, charge int64) (dropped []*client) {
	pool := &c.light
	if charge > largestLightCharge {
		pool = &c.heavy
	}
	if one.pool != pool {
		one.leavePool()
		one.pool, one.inPool = pool, pool.clients.PushBack(one)
	}
	pool.used += charge - one.charge
	one.charge = charge
	for next := pool.clients.Front(); pool.used > pool.size; {
		if next == nil {
			c.drop(one)
			return append(dropped, one)
		}
		other := next.Value.(*client)
		if next = next.Next(); other != one && other.place != nil {
			c.drop(other)
			dropped = append(dropped, other)
		}
	}
	return dropped
}

// drop hangs up on an anonymous client, and tells it why if it can.
func (c *connections) drop(one *client) {
	explain := one.plain && !one.replying
	c.forget(one)
	go func() {
		if c.drops.Warn("address", one.Address()); explain {
			explainRefusal(one.Conn, "too many clients that have shown no token are connected, or are sending large requests; "+
				"try again, with the token in the Authorization header")
		} else if tcp, is := one.Conn.(*net.TCPConn); is {
			// The kernel would otherwise keep what the client has not read.
			_ = tcp.SetLinger(0)
		}
		_ = one.Conn.Close()
	}()
}

// beforeRead charges an anonymous client for the headers parsed so far, and throttles it. This is not done as the
// bytes arrive, since they may turn out to be a token and the start of a body.
func (c *connections) beforeRead(one *client) error {
	c.mu.Lock()
	var dropped []*client
	last := one.lastRead
	throttled := !one.identified && last > 0 && one.received > freeBytes
	if !one.identified && !one.gone && !one.inHandler && last > 0 {
		dropped = c.setCharge(one, one.charge+headerByteMemory*last)
	}
	one.lastRead = 0
	c.mu.Unlock()
	if awaitClosed(dropped, time.Second); throttled {
		c.throttle(one, last)
	}
	return one.checkNotDropped()
}

// afterRead charges an anonymous client for the room that bytes take in a buffer.
func (c *connections) afterRead(one *client, bytes int64) error {
	c.mu.Lock()
	var dropped []*client
	if one.received, one.lastRead = one.received+bytes, bytes; !one.identified && !one.gone {
		dropped = c.setCharge(one, one.charge+bufferByteMemory*bytes)
	}
	c.mu.Unlock()
	awaitClosed(dropped, time.Second)
	return one.checkNotDropped()
}

func (c *client) checkNotDropped() error {
	select {
	case <-c.left:
		// net/http sends no reply of its own after this kind of error.
		return &net.OpError{Op: "read", Err: errDropped}
	default:
		return nil
	}
}

// awaitClosed waits until the dropped clients have closed, so that their memory is free before another client uses it.
func awaitClosed(dropped []*client, longest time.Duration) {
	if len(dropped) == 0 {
		return
	}
	timeout := time.After(longest)
	for _, other := range dropped {
		select {
		case <-other.closed:
		case <-timeout:
			return
		}
	}
}

// chargeHandshake corrects the charge for a TLS client's hello, which was counted as headers.
func (c *connections) chargeHandshake(one *client) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !one.gone {
		c.setCharge(one, 2*connectionMemory+2*bufferByteMemory*one.received)
		one.received, one.lastRead = 0, 0
	}
}

// enterHandler charges a client for its request's parsed headers. It reports whether the client is still connected.
func (c *connections) enterHandler(one *client, r *http.Request) bool {
	// A URL may yet be parsed, escaped and written into a page.
	memory := headerByteMemory * len(r.RequestURI)
	for name, values := range r.Header {
		for _, value := range values {
			memory += headerLineMemory + bufferByteMemory*(len(name)+len(value))
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if one.inHandler, one.headerMemory = true, int64(memory); !one.gone {
		c.setCharge(one, max(one.charge, connectionMemory+one.sent+one.headerMemory))
	}
	return !one.gone
}

// chargeWrite charges an anonymous client for a large reply, which the kernel
// holds for as long as the client does not read. It reports whether the client is still there.
func (c *connections) chargeWrite(one *client, bytes int64) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if one.replying = true; !one.everIdentified && !one.gone && bytes >= freeBytes {
		more := min(bytes, largestSendBuffer-one.sent)
		one.sent += more
		c.setCharge(one, one.charge+more)
	}
	return !one.gone
}

// endRequest resets the charge of a client that has become idle. One that was ever identified is charged nothing.
func (c *connections) endRequest(one *client) {
	c.mu.Lock()
	one.leavePool()
	one.memoryAccount = memoryAccount{
		everIdentified: one.everIdentified, mostReceived: max(one.mostReceived, one.received), sent: one.sent,
	}
	anonymous := !one.everIdentified && !one.gone
	if anonymous {
		c.setCharge(one, connectionMemory+headerByteMemory*min(one.mostReceived, mostReadAhead)+one.sent)
	}
	c.mu.Unlock()
	if anonymous {
		c.throttle(one, freeBytes)
	}
}

// Identify implements limit.Connection.
func (c *client) Identify() (headerMemory int64, open bool) {
	c.all.mu.Lock()
	defer c.all.mu.Unlock()
	c.leavePool()
	c.identified, c.everIdentified = true, true
	return c.headerMemory, !c.gone
}
