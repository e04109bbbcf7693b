package front

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"headend/internal/limit"
)

// pipes is a listener whose connections are in memory, so that a fake clock can time them.
type pipes struct {
	accepted chan net.Conn
	close    func()
}

func (p pipes) Accept() (net.Conn, error) {
	if conn, open := <-p.accepted; open {
		return conn, nil
	}
	return nil, net.ErrClosed
}

func (p pipes) Close() error   { p.close(); return nil }
func (p pipes) Addr() net.Addr { return &net.TCPAddr{} }

type rig struct {
	*Server
	pipes
	t    *testing.T
	stop context.CancelFunc
}

const largeFile = 8 << 20

func answer(w http.ResponseWriter, r *http.Request) {
	if r.URL.Path == "/refuse" {
		http.Error(w, "refused", http.StatusForbidden)
		return
	}
	if r.URL.Query().Has("token") {
		_ = limit.Identify(r.Context())
	}
	size, err := io.Copy(io.Discard, r.Body)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	if r.URL.Path == "/file" {
		_, _ = w.Write(make([]byte, largeFile))
	}
	wait, _ := time.ParseDuration(r.URL.Query().Get("wait"))
	select {
	case <-time.After(wait):
	case <-r.Context().Done():
	}
	if r.Context().Err() == nil {
		fmt.Fprintf(w, "took %d bytes", size)
	}
}

func onFakeClock(t *testing.T, config Config, test func(rig)) {
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		accepted := make(chan net.Conn)
		r := rig{New(config, slog.New(slog.DiscardHandler)), pipes{accepted, sync.OnceFunc(func() { close(accepted) })}, t, stop}
		var serving sync.WaitGroup
		serving.Go(func() { _ = r.Serve(ctx, r.pipes, http.HandlerFunc(answer)) })
		defer time.Sleep(time.Hour)
		defer serving.Wait()
		defer stop()
		test(r)
	})
}

// open connects and sends a start, and then so many pieces, one after each pause.
func (r rig) open(start string, pieces int, piece string, pause time.Duration) net.Conn {
	near, far := net.Pipe()
	r.accepted <- far
	go func() {
		_, err := io.WriteString(near, start)
		for i := 0; i < pieces && err == nil; i++ {
			time.Sleep(pause)
			_, err = io.WriteString(near, piece)
		}
	}()
	synctest.Wait()
	return near
}

func (r rig) ask(request string) net.Conn { return r.open(head(request, 0), 0, "", 0) }

func head(request string, length int) string {
	return fmt.Sprintf("%s HTTP/1.1\r\nHost: test\r\nConnection: close\r\nContent-Length: %d\r\n\r\n", request, length)
}

// want reads until the server hangs up.
func (r rig) want(conn net.Conn, text string) {
	r.t.Helper()
	if got, _ := io.ReadAll(conn); !strings.Contains(string(got), text) {
		r.t.Errorf("got %.300q, want %q", got, text)
	}
}

func TestSlowClientIsDropped(t *testing.T) {
	const keepAlive = "POST /refuse HTTP/1.1\r\nHost: test\r\nContent-Length: 1000\r\n\r\n"
	for name, c := range map[string]struct {
		start, drip, reply string
		after              time.Duration
	}{
		"silent":       {"", "", "", 10 * time.Second},
		"slow headers": {"GET / HTTP/1.1\r\nHost: ", "x", "", 10 * time.Second},
		"slow body":    {head("POST /", 1000), "x", "too slowly", 30 * time.Second},
		"unread body":  {keepAlive, "x", "refused", 30 * time.Second},
		"idle":         {"GET / HTTP/1.1\r\nHost: test\r\n\r\n", "", "took 0 bytes", 2 * time.Minute},
	} {
		t.Run(name, func(t *testing.T) {
			onFakeClock(t, Config{}, func(r rig) {
				began := time.Now()
				r.want(r.open(c.start, 500*len(c.drip), c.drip, 700*time.Millisecond), c.reply)
				if took := time.Since(began); took < c.after || took > c.after+time.Second {
					r.t.Errorf("dropped after %s, want %s", took, c.after)
				}
			})
		})
	}
}

func TestClientThatStopsReadingIsDropped(t *testing.T) {
	onFakeClock(t, Config{}, func(r rig) {
		r.ask("GET /file")
		for _, c := range []struct {
			wait time.Duration
			open int
		}{{29 * time.Second, 1}, {2 * time.Second, 0}} {
			if time.Sleep(c.wait); r.Connections() != c.open {
				r.t.Errorf("%d connections are open, want %d", r.Connections(), c.open)
			}
		}
	})
}

func TestLongWaitsAndLargeFilesTakeAsLongAsTheyNeed(t *testing.T) {
	const piece = 16 << 10
	onFakeClock(t, Config{}, func(r rig) {
		r.want(r.open(head("POST /?wait=6h", 2)+"{}", 0, "", 0), "took 2 bytes")
		r.want(r.open(head("POST /", largeFile), largeFile/piece, strings.Repeat("x", piece), 8*time.Second), fmt.Sprintf("took %d bytes", largeFile))

		download, received := r.ask("GET /file"), int64(0)
		for err := error(nil); err == nil; time.Sleep(8 * time.Second) {
			var n int64
			n, err = io.CopyN(io.Discard, download, piece)
			received += n
		}
		if received < largeFile {
			r.t.Errorf("%d of %d bytes came, at 2 KiB a second", received, largeFile)
		}
	})
}

func TestAtTheLimitTheSlowestClientMakesRoom(t *testing.T) {
	onFakeClock(t, Config{MaxConnections: 4}, func(r rig) {
		waiting := []net.Conn{r.ask("GET /?wait=5s")}
		slow := []net.Conn{r.open("GET / HT", 0, "", 0), r.open(head("POST /", 10), 0, "", 0), r.ask("GET /file")}
		began := time.Now()
		for _, conn := range slow {
			waiting = append(waiting, r.ask("GET /?wait=5s"))
			if _, err := conn.Write([]byte("x")); err == nil || time.Since(began) > 0 {
				r.t.Fatalf("the slowest client was not dropped at once: %v", err)
			}
		}
		r.want(r.ask("GET /"), `"code":"too_many"`)
		for _, conn := range waiting {
			r.want(conn, "took 0 bytes")
		}
		r.want(r.ask("GET /"), "took 0 bytes")
	})
}

func TestRequestUnderWayIsAnsweredAtAStop(t *testing.T) {
	onFakeClock(t, Config{}, func(r rig) {
		conn := r.ask("GET /?wait=5s")
		r.stop()
		r.want(conn, "took 0 bytes")
	})
}
