package sim_test

import (
	"bytes"
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"headend/internal/iec102/sim"
)

// dial connects to a line. The call ends with the test.
func dial(t *testing.T, line *sim.Line) net.Conn {
	near, far := net.Pipe()
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- line.ServeConn(ctx, far) }()
	t.Cleanup(func() {
		cancel()
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	return near
}

// caller speaks to link address 1 in raw bytes, and shares no code with the master.
type caller struct {
	*testing.T
	conn net.Conn
	fcb  byte
}

// withCaller runs a test on a fake clock.
func withCaller(t *testing.T, line *sim.Line, test func(*caller)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) { test(&caller{T: t, conn: dial(t, line)}) })
}

func unhex(text string) []byte { return must(hex.DecodeString(strings.ReplaceAll(text, " ", ""))) }

func spaced(data []byte) string { return fmt.Sprintf("% x", data) }

func frame(control byte, message []byte) []byte {
	fields := append([]byte{control, 1, 0}, message...)
	var sum byte
	for _, b := range fields {
		sum += b
	}
	head := []byte{0x10}
	if message != nil {
		head = []byte{0x68, byte(len(fields)), byte(len(fields)), 0x68}
	}
	return append(append(head, fields...), sum, 0x16)
}

var (
	statusRequest, status = frame(0x49, nil), frame(0x0b, nil)
	reset, ack, noData    = frame(0x40, nil), frame(0x00, nil), frame(0x09, nil)
)

// send gives all that comes back within a second.
func (c *caller) send(data []byte) []byte {
	_ = c.conn.SetDeadline(time.Now().Add(time.Second))
	_, _ = c.conn.Write(data)
	reply, _ := io.ReadAll(c.conn)
	return reply
}

func (c *caller) expect(request, want []byte) {
	c.Helper()
	if got := c.send(request); !bytes.Equal(got, want) {
		c.Errorf("% x\n was answered % x\n want         % x", request, got, want)
	}
}

func (c *caller) next(function byte, message []byte) []byte {
	c.fcb ^= 0x20
	return frame(0x50|c.fcb|function, message)
}

// ask sends an ASDU, and gives the ASDUs that polls bring until there are no more.
func (c *caller) ask(message string) (answers []string) {
	c.Helper()
	c.expect(c.next(0x03, unhex(message)), ack)
	for len(answers) < 200 {
		reply := c.send(c.next(0x0b, nil))
		if len(reply) <= len(noData) {
			break
		}
		answers = append(answers, spaced(reply[7:len(reply)-2]))
	}
	return answers
}

// answers checks a request's answers, each of which must start as given.
func (c *caller) answers(message string, want ...string) {
	c.Helper()
	got := c.ask(message)
	if len(got) != len(want) {
		c.Fatalf("%s was answered\n%s\nwant\n%s", message, strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
	for i := range got {
		if !strings.HasPrefix(got[i], spaced(unhex(want[i]))) {
			c.Errorf("%s: answer %d is %s, want %s", message, i, got[i], want[i])
		}
	}
}

// refused checks that a request comes back whole, with a cause byte.
func (c *caller) refused(message string, cause byte) {
	c.Helper()
	echo := unhex(message)
	echo[2] = cause
	c.answers(message, spaced(echo))
}

func (c *caller) login(key byte) {
	c.Helper()
	c.answers(fmt.Sprintf("b7 01 06 0100 00 %02x000000", key), fmt.Sprintf("b7 01 07 0100 00 %02x000000", key))
}

func quirky(quirks sim.Quirks) sim.Meter {
	meter := sim.NewMeter(1)
	meter.Quirks = quirks
	return meter
}
