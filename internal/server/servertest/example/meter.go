package example

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"
)

// Meter simulates one meter, on socket 1 of its station.
type Meter struct {
	Station, Passphrase, Serial string
	// Reading gives the status word and the twelve values at the end of a quarter-hour, or nothing if the meter has none.
	Reading func(end time.Time) []int64
}

// Listen serves the meter on loopback until the test ends, and gives its line.
func (m Meter) Listen(tb testing.TB) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go m.serve(conn)
		}
	}()
	return "tcp://" + listener.Addr().String()
}

func (m Meter) serve(conn io.ReadWriteCloser) {
	defer conn.Close()
	open := false
	for requests := bufio.NewScanner(conn); requests.Scan(); {
		var after, until int64
		if _, err := fmt.Sscanf(requests.Text(), "CURVE %d %d", &after, &until); err == nil && open {
			m.sendCurve(conn, after, until)
		} else if open = requests.Text() == "OPEN "+m.Station+" 1 "+m.Passphrase; open {
			fmt.Fprintln(conn, "OK", m.Serial)
		} else {
			fmt.Fprintln(conn, "DENIED")
		}
	}
}

func (m Meter) sendCurve(to io.Writer, after, until int64) {
	for end := quarter.Add(quarter.Floor(time.Unix(after, 0)), 1); end.Unix() <= until; end = quarter.Add(end, 1) {
		if reading := m.Reading(end); reading != nil {
			fmt.Fprintln(to, end.Unix(), strings.Trim(fmt.Sprint(reading), "[]"))
		}
	}
	fmt.Fprintln(to, "END")
}
