package line

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"go.uber.org/goleak"
	"golang.org/x/term"

	"headend/internal/line/modemsim"
	"headend/internal/metering"
)

const (
	testGuard = 30 * time.Millisecond
	longWait  = time.Minute
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got error %v, want %q in it", err, part)
		}
	}
}

func wantNoConnection(t *testing.T, err error, parts ...string) {
	t.Helper()
	if metering.CodeOf(err) != metering.CodeNoConnection || errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("got %v (%s), want no_connection", err, metering.CodeOf(err))
	}
	wantError(t, err, parts...)
}

func ruleOf(t *testing.T, entries ...string) Rule {
	t.Helper()
	rule, err := ParseRule(entries)
	must(t, err)
	return rule
}

func lineAt(t *testing.T, text string) metering.Line {
	t.Helper()
	address, options, err := metering.ParseLine(text)
	must(t, err)
	return metering.NewLine(address, options)
}

func connect(t *testing.T, d *Dialer, address string) metering.Conn {
	t.Helper()
	conn, err := d.Dial(t.Context(), lineAt(t, address), nil)
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func failure(t *testing.T, d *Dialer, address string) error {
	t.Helper()
	conn, err := d.Dial(t.Context(), lineAt(t, address), nil)
	if err == nil {
		_ = conn.Close()
	}
	return err
}

func expect(t *testing.T, conn metering.Conn, want string) {
	t.Helper()
	must(t, conn.SetDeadline(time.Now().Add(longWait)))
	got := make([]byte, len(want))
	if _, err := io.ReadFull(conn, got); err != nil || string(got) != want {
		t.Fatalf("read %q, %v; want %q", got, err, want)
	}
}

// endsAtFirstWait is a context that is cancelled as soon as anything waits on it.
type endsAtFirstWait struct {
	context.Context
	cancel context.CancelFunc
}

func endingAtFirstWait(t *testing.T) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	return endsAtFirstWait{ctx, cancel}
}

func (c endsAtFirstWait) Done() <-chan struct{} {
	c.cancel()
	return c.Context.Done()
}

// roundTrip passes every byte value through a far end that echoes.
func roundTrip(t *testing.T, conn metering.Conn) {
	t.Helper()
	data := []byte{'\n'}
	for b := range 256 {
		data = append(data, byte(b))
	}
	must(t, conn.SetDeadline(time.Now().Add(longWait)))
	_, err := conn.Write(data)
	must(t, err)
	expect(t, conn, string(data))
}

// terminal gives the far end of a pseudo-terminal, and its device.
func terminal(t *testing.T) (*os.File, string) {
	t.Helper()
	blocking, device, err := pty.Open()
	must(t, err)
	defer blocking.Close()
	_, err = term.MakeRaw(int(device.Fd()))
	must(t, err)
	// Closing interrupts a read only on a non-blocking file.
	fd, err := syscall.Dup(int(blocking.Fd()))
	must(t, err)
	must(t, syscall.SetNonblock(fd, true))
	far := os.NewFile(uintptr(fd), "far end")
	t.Cleanup(func() { _, _ = far.Close(), device.Close() })
	return far, device.Name()
}

// A transport gives the address of a port whose far end is served by serve.
type transport func(t *testing.T, serve func(io.ReadWriteCloser)) string

func overSerial(t *testing.T, serve func(io.ReadWriteCloser)) string {
	far, device := terminal(t)
	go serve(far)
	return "serial://" + device
}

func overTCP(t *testing.T, serve func(io.ReadWriteCloser)) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go serve(conn)
		}
	}()
	return "tcp://" + listener.Addr().String()
}

func onBothTransports(t *testing.T, test func(*testing.T, transport)) {
	t.Parallel()
	for name, over := range map[string]transport{"serial": overSerial, "tcp": overTCP} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, over)
		})
	}
}

func echo(port io.ReadWriteCloser) {
	defer port.Close()
	_, _ = io.Copy(port, struct{ io.Reader }{port})
}

func answerWith(serve func(io.ReadWriteCloser)) func(context.Context, string) (io.ReadWriteCloser, error) {
	return func(context.Context, string) (io.ReadWriteCloser, error) {
		near, far := net.Pipe()
		go serve(far)
		return near, nil
	}
}

// testModem is a simulated modem, which by default calls an echo.
type testModem struct {
	address  string
	mu       sync.Mutex
	commands []string
}

func startModem(t *testing.T, over transport, modem modemsim.Modem) *testModem {
	m := &testModem{}
	if modem.Dial == nil {
		modem.Dial = answerWith(echo)
	}
	// The host's silences are timed on a fake clock, in hayes_call_test.go.
	modem.NoGuard = true
	modem.OnCommand = func(command string) {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.commands = append(m.commands, command)
	}
	m.address = over(t, func(port io.ReadWriteCloser) { _ = modem.Serve(t.Context(), port) })
	return m
}

func (m *testModem) heard() string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return strings.Join(m.commands, " ")
}

// awaitHangUp is needed since a host may take a late OK to its escape for the answer to ATH0.
func (m *testModem) awaitHangUp() {
	poll := time.NewTicker(time.Millisecond)
	defer poll.Stop()
	for began := time.Now(); !strings.HasSuffix(m.heard(), "ATH0") && time.Since(began) < longWait; {
		<-poll.C
	}
}

func poolOf(modems ...string) *metering.ModemPool {
	return &metering.ModemPool{ID: "gsm", Modems: modems, Guard: metering.Duration(testGuard)}
}

func dialerFor(pools ...*metering.ModemPool) *Dialer {
	return &Dialer{Node: "north", Pool: func(_ context.Context, id string) (metering.ModemPool, error) {
		for _, pool := range pools {
			if pool.ID == id {
				return *pool, nil
			}
		}
		return metering.ModemPool{}, metering.Errorf(metering.CodeNotFound, "not found")
	}}
}

func wantStates(t *testing.T, d *Dialer, pool *metering.ModemPool, want string) {
	t.Helper()
	var states []string
	for _, state := range d.ModemStates(*pool) {
		states = append(states, state.State)
	}
	if got := strings.Join(states, " "); got != want {
		t.Fatalf("modems are %q, want %q", got, want)
	}
}
