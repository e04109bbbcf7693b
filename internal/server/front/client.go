package front

import (
	"container/list"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"time"
)

// leastProgress is what a client must move within its patience: about 1 KiB a second.
const leastProgress = 32 << 10

// client is a connection. Only the time spent waiting on it counts against it,
// so a request may wait for a meter, and a large file take as long as it needs.
type client struct {
	net.Conn
	all      *connections
	patience time.Duration

	// These belong to all.
	place *list.Element
	gone  bool
}

type clientKey struct{}

func clientOf(conn net.Conn) *client {
	if secure, is := conn.(*tls.Conn); is {
		conn = secure.NetConn()
	}
	return conn.(*client)
}

// Write waits in short turns: the kernel wakes a writer only once much of its
// buffer is free, and so hides a slow reader's progress until the next try.
func (c *client) Write(data []byte) (int, error) {
	const turns = 4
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
	c.all.remove(c)
	return c.Conn.Close()
}

// CloseWrite lets net/http deliver a refusal before it closes on an unread body.
func (c *client) CloseWrite() error {
	if half, can := c.Conn.(interface{ CloseWrite() error }); can {
		return half.CloseWrite()
	}
	return nil
}

// pacedBodies gives each request's body its time limit, and marks the client as being served.
func pacedBodies(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c := r.Context().Value(clientKey{}).(*client)
		c.all.await(c, false)
		defer c.all.await(c, true)
		if r.Body == http.NoBody {
			next.ServeHTTP(w, r)
			return
		}
		// This deadline is for net/http, which reads on through a body that the handler leaves.
		_ = c.SetReadDeadline(time.Now().Add(c.patience))
		// net/http looks at the type of its own request's body, so that one is left alone.
		paced := r.WithContext(r.Context())
		paced.Body = &pacedBody{ReadCloser: r.Body, client: c}
		next.ServeHTTP(w, paced)
	})
}

type pacedBody struct {
	io.ReadCloser
	*client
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
	_ = b.SetReadDeadline(began.Add(b.patience - b.waited))
	b.all.await(b.client, true)
	n, err := b.ReadCloser.Read(into)
	b.all.await(b.client, false)
	if b.waited, b.received, b.over = b.waited+time.Since(began), b.received+n, err != nil; b.received >= leastProgress {
		b.waited, b.received = 0, 0
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = errTooSlow
	}
	return n, err
}

func (b *pacedBody) Close() error { return b.ReadCloser.Close() }

var errTooSlow = errors.New("it was sent too slowly")
