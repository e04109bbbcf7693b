package front

import (
	"container/list"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"sync"
	"time"

	"headend/internal/limit"
)

// leastProgress is the bytes that a client must send or read within each stall timeout: about 1 KiB a second.
const leastProgress = 32 << 10

// client is one connection. Only the time that the server spends waiting on it counts towards its timeout. So a
// request may wait for a meter, and a large file may take as long as it needs.
type client struct {
	net.Conn
	all          *connections
	stallTimeout time.Duration
	// plain says that there is no TLS, so a refusal can be explained.
	plain bool
	// left is closed when the client is dropped or removed. closed is closed when net/http has finished with it too.
	left, closed chan struct{}
	closing      sync.Once

	// The mutex of all guards the fields below. place is the client's entry in all.awaited, if it has one.
	place *list.Element
	gone  bool
	memoryAccount
}

type clientKey struct{}

func clientOf(conn net.Conn) *client {
	if secure, is := conn.(*tls.Conn); is {
		conn = secure.NetConn()
	}
	return conn.(*client)
}

// Address implements limit.Connection.
func (c *client) Address() string {
	host, _, _ := net.SplitHostPort(c.RemoteAddr().String())
	return host
}

func (c *client) Read(into []byte) (int, error) {
	if err := c.all.beforeRead(c); err != nil {
		return 0, err
	}
	n, err := c.Conn.Read(into)
	if n > 0 {
		if dropped := c.all.afterRead(c, int64(n)); dropped != nil {
			return 0, dropped
		}
	}
	return n, err
}

// Write fails if the client stalls. It waits in several short tries, because the kernel wakes a writer only when much
// of its buffer is free, which hides a slow reader's progress.
func (c *client) Write(data []byte) (int, error) {
	const tries = 4
	if !c.all.chargeWrite(c, int64(len(data))) {
		return 0, errDropped
	}
	was := c.all.setAwaited(c, true)
	defer c.all.setAwaited(c, was)
	for sent, mark, stalls := 0, 0, 0; ; {
		_ = c.SetWriteDeadline(time.Now().Add(c.stallTimeout / tries))
		n, err := c.Conn.Write(data[sent:])
		if sent, stalls = sent+n, stalls+1; sent-mark >= leastProgress {
			mark, stalls = sent, 0
		}
		if !errors.Is(err, os.ErrDeadlineExceeded) || stalls == tries {
			return sent, err
		}
	}
}

func (c *client) Close() error {
	c.closing.Do(func() { close(c.closed) })
	if c.all.remove(c) {
		return nil
	}
	return c.Conn.Close()
}

// CloseWrite lets net/http deliver a refusal before it closes on an unread body.
func (c *client) CloseWrite() error {
	if half, can := c.Conn.(interface{ CloseWrite() error }); can {
		return half.CloseWrite()
	}
	return nil
}

// serveClients marks each request's client as being served, accounts for its memory, and gives its body a time limit.
func serveClients(memory *limit.Memory, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c := r.Context().Value(clientKey{}).(*client)
		c.all.setAwaited(c, false)
		defer c.all.setAwaited(c, true)
		if !c.all.enterHandler(c, r) {
			// It may have been told that it was refused.
			panic(http.ErrAbortHandler)
		}
		ctx, end := memory.Begin(r.Context(), c)
		defer end()
		// net/http looks at the type of its own request's body, so that one is left alone.
		r = r.WithContext(ctx)
		if r.Body != http.NoBody {
			// This deadline is for net/http, which reads on through a body that the handler leaves.
			_ = c.SetReadDeadline(time.Now().Add(c.stallTimeout))
			r.Body = &timedBody{ReadCloser: r.Body, client: c}
		}
		next.ServeHTTP(w, r)
	})
}

type timedBody struct {
	io.ReadCloser
	client *client
	// waited is the time spent waiting for the bytes that received counts. Both restart at each leastProgress.
	waited   time.Duration
	received int
	ended    bool
}

func (b *timedBody) Read(into []byte) (int, error) {
	if b.ended {
		// At the body's end net/http lifts the deadline, and a new one would cut a wait short.
		return b.ReadCloser.Read(into)
	}
	began := time.Now()
	_ = b.client.SetReadDeadline(began.Add(b.client.stallTimeout - b.waited))
	b.client.all.setAwaited(b.client, true)
	n, err := b.ReadCloser.Read(into)
	b.client.all.setAwaited(b.client, false)
	if b.waited, b.received, b.ended = b.waited+time.Since(began), b.received+n, err != nil; b.received >= leastProgress {
		b.waited, b.received = 0, 0
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = errTooSlow
	}
	return n, err
}

var errTooSlow = errors.New("it was sent too slowly")
