package front

import (
	"io"
	"net"
	"strings"
	"testing"
	"time"
)

// charged gives what the light and the heavy pool hold.
func (r rig) charged() (light, heavy int64) {
	r.connections.mu.Lock()
	defer r.connections.mu.Unlock()
	return r.connections.light.used, r.connections.heavy.used
}

// collect reads in the background, as a socket's buffer would.
func collect(conn net.Conn) func() string {
	got := make(chan []byte, 1)
	go func() {
		text, _ := io.ReadAll(conn)
		got <- text
	}()
	return func() string { return string(<-got) }
}

func TestHeavyStrangersPushOutOnlyEachOther(t *testing.T) {
	const mebibyte = 1 << 20
	for name, start := range map[string]string{
		"headers": "GET / HTTP/1.1\r\n" + strings.Repeat("a:\n", 20_000),
		"bodies":  head("POST /", mebibyte+1) + strings.Repeat("x", mebibyte),
	} {
		t.Run(name, func(t *testing.T) {
			onFakeClock(t, Config{StallTimeout: time.Hour}, func(r rig) {
				ordinary := r.open(head("POST /", 2)+"a", 0, "", 0)
				upload := r.open(head("POST /?token", largeFile+1)+strings.Repeat("x", largeFile), 0, "", 0)
				oldest := collect(r.open(start, 0, "", 0))
				for range 40 {
					r.open(start, 0, "", 0)
					time.Sleep(time.Second)
					if _, heavy := r.charged(); heavy > heavyPoolSize {
						r.t.Fatalf("strangers hold %d bytes", heavy)
					}
				}
				if told := oldest(); !strings.Contains(told, "429 Too Many Requests") || !strings.Contains(told, "no token") {
					r.t.Errorf("the oldest was told %q", told)
				}
				for _, conn := range []net.Conn{ordinary, upload} {
					_, _ = io.WriteString(conn, "z")
					r.want(conn, "200 OK")
				}
			})
		})
	}
}

func TestSilentStrangersMakeRoomForARequestAndLeaveNothingCharged(t *testing.T) {
	onFakeClock(t, Config{}, func(r rig) {
		r.connections.light.size = 10 * connectionMemory
		known := r.open("GET /?token HTTP/1.1\r\nHost: test\r\n\r\n", 0, "", 0)
		replies := collect(known)
		for range 30 {
			r.open("", 0, "", 0)
			time.Sleep(100 * time.Millisecond)
		}
		if open := r.Connections(); open != 11 {
			r.t.Errorf("%d connections are open, want ten strangers and the known client", open)
		}
		_, _ = io.WriteString(known, head("GET /?token", 0))
		if text := replies(); strings.Count(text, "200 OK") != 2 {
			r.t.Errorf("the known client got %q", text)
		}
		r.want(r.ask("GET /"), "200 OK")
		time.Sleep(time.Minute)
		if light, heavy := r.charged(); light != 0 || heavy != 0 {
			r.t.Errorf("with nobody connected, %d and %d bytes are charged", light, heavy)
		}
	})
}

func TestOnlyStrangersAreHeldToThePace(t *testing.T) {
	const size = 16 << 20
	for request, want := range map[string]time.Duration{"POST /": 1500 * time.Millisecond, "POST /?token": 0} {
		onFakeClock(t, Config{}, func(r rig) {
			began := time.Now()
			r.want(r.open(head(request, size)+strings.Repeat("x", size), 0, "", 0), "200 OK")
			if took := time.Since(began).Round(100 * time.Millisecond); took != want {
				r.t.Errorf("%s took %s on the fake clock, want %s", request, took, want)
			}
		})
	}
}
