package front

import (
	"container/list"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"time"

	"headend/internal/limit"

	"golang.org/x/time/rate"
)

// connections limits the number of open connections. At the limit, a new client replaces the one that has kept the
// server waiting longest, so slow clients cannot shut others out.
type connections struct {
	limit int

	mu   sync.Mutex
	open int
	// awaited are the clients that the server is waiting on, to send or to read. The longest wait is first.
	awaited       list.List
	light, heavy  memoryPool
	anonymousRate *rate.Limiter
	drops         *limit.Log
}

func newConnections(most int, log *slog.Logger) *connections {
	return &connections{
		limit: most, drops: limit.NewLog(log, "a client with no token was dropped to make room"),
		light: memoryPool{size: lightPoolSize}, heavy: memoryPool{size: heavyPoolSize}, anonymousRate: newAnonymousRate(),
	}
}

func (c *connections) count() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.open
}

// admit adds a client, and reports whether there was room or room could be made. It gives the clients that it dropped
// to free memory.
func (c *connections) admit(newcomer *client) (admitted bool, dropped []*client) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.open >= c.limit {
		if c.awaited.Len() == 0 {
			return false, nil
		}
		slowest := c.awaited.Front().Value.(*client)
		c.forget(slowest)
		// Closing waits for a read in progress to notice.
		go slowest.Conn.Close()
	}
	c.open++
	newcomer.place = c.awaited.PushBack(newcomer)
	return true, c.setCharge(newcomer, connectionMemory)
}

// setAwaited records whether the server is waiting on the client, and gives the previous state.
func (c *connections) setAwaited(one *client, awaited bool) (was bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if was = one.place != nil; was {
		c.awaited.Remove(one.place)
	}
	if one.place = nil; awaited && !one.gone {
		one.place = c.awaited.PushBack(one)
	}
	return was
}

// remove forgets a client. It reports whether the client had already been dropped, in which case the code that dropped
// it closes it.
func (c *connections) remove(one *client) (wasGone bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	wasGone = one.gone
	c.forget(one)
	return wasGone
}

func (c *connections) forget(one *client) {
	if one.place != nil {
		c.awaited.Remove(one.place)
	}
	if one.leavePool(); !one.gone {
		c.open--
		close(one.left)
	}
	one.place, one.gone = nil, true
}

type limitedListener struct {
	net.Listener
	connections  *connections
	stallTimeout time.Duration
	// plain says that no TLS follows, so a refusal can be explained.
	plain bool
}

func (l *limitedListener) Accept() (net.Conn, error) {
	for {
		l.connections.yieldIfCrowded()
		conn, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		c := &client{
			Conn: conn, all: l.connections, stallTimeout: l.stallTimeout,
			plain: l.plain, left: make(chan struct{}), closed: make(chan struct{}),
		}
		if admitted, dropped := l.connections.admit(c); admitted {
			awaitClosed(dropped, longestAcceptDelay)
			return c, nil
		}
		if l.plain {
			// Closing with an unread request would reset the connection and lose the reply, so the request is read
			// first.
			_ = conn.SetDeadline(time.Now().Add(longestAcceptDelay))
			_, _ = conn.Read(make([]byte, largestHeaders))
			explainRefusal(conn, fmt.Sprintf("%d requests are being served, which is the limit; try again later, or raise --max-connections", l.connections.limit))
		}
		_ = conn.Close()
	}
}

// longestAcceptDelay is the longest that one client may delay the accepting of others.
const longestAcceptDelay = 10 * time.Millisecond

// explainRefusal answers on a connection whose request has not been read. Detail needs no escaping.
func explainRefusal(conn net.Conn, detail string) {
	body := `{"type":"about:blank","title":"Too Many Requests","status":429,"code":"too_many","detail":"` + detail + `"}`
	_ = conn.SetWriteDeadline(time.Now().Add(longestAcceptDelay))
	fmt.Fprintf(conn, "HTTP/1.1 429 Too Many Requests\r\nContent-Type: application/problem+json\r\nRetry-After: 5\r\nConnection: close\r\nContent-Length: %d\r\n\r\n%s", len(body), body)
}
