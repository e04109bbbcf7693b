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

// leastProgress is what a client must move within its patience: about 1 KiB a second.
const leastProgress = 32 << 10

// client is a connection. Only the time spent waiting on it counts against it,
// so a request may wait for a meter, and a large file take as long as it needs.
type client struct {
	net.Conn
	all      *connections
	patience time.Duration
	// plain says that there is no TLS, so a refusal can be explained.
	plain bool
	// left is closed once the client is gone, and closed once net/http has finished with it too.
	left, closed chan struct{}
	closing      sync.Once

	// These belong to all.
	place *list.Element
	gone  bool
	anonymity
}

type clientKey struct{}

func clientOf(conn net.Conn) *client {
	if secure, is := conn.(*tls.Conn); is {
		conn = secure.NetConn()
	}
	return conn.(*client)
}

// Address is limit.Connection's.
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

// Write waits in short turns: the kernel wakes a writer only once much of its
// buffer is free, and so hides a slow reader's progress until the next try.
func (c *client) Write(data []byte) (int, error) {
	const turns = 4
	if !c.all.chargeWrite(c, int64(len(data))) {
		return 0, errDropped
	}
	was := c.all.await(c, true)
	defer c.all.await(c, was)
	for sent, mark, stalls := 0, 0, 0; ; {
		_ = c.SetWriteDeadline(time.Now().Add(c.patience / turns))
		n, err := c.Conn.Write(data[sent:])
		if sent, stalls = sent+n, stalls+1; sent-mark >= leastProgress {
			mark, stalls = sent, 0
		}
		if !errors.Is(err, os.ErrDeadlineExceeded) || stalls == turns {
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
		c.all.await(c, false)
		defer c.all.await(c, true)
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
			_ = c.SetReadDeadline(time.Now().Add(c.patience))
			r.Body = &pacedBody{ReadCloser: r.Body, client: c}
		}
		next.ServeHTTP(w, r)
	})
}

type pacedBody struct {
	io.ReadCloser
	client *client
	// waited is how long the last received bytes took.
	waited   time.Duration
	received int
	over     bool
}

func (b *pacedBody) Read(into []byte) (int, error) {
	if b.over {
		// At the body's end net/http lifts the deadline, and a new one would cut a wait short.
		return b.ReadCloser.Read(into)
	}
	began := time.Now()
	_ = b.client.SetReadDeadline(began.Add(b.client.patience - b.waited))
	b.client.all.await(b.client, true)
	n, err := b.ReadCloser.Read(into)
	b.client.all.await(b.client, false)
	if b.waited, b.received, b.over = b.waited+time.Since(began), b.received+n, err != nil; b.received >= leastProgress {
		b.waited, b.received = 0, 0
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = errTooSlow
	}
	return n, err
}

var errTooSlow = errors.New("it was sent too slowly")
