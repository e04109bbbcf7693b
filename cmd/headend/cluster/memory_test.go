//go:build linux

package cluster_test

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"net/http"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

// cappedNode has 1 GiB for its data, and a meter that answers at once.
func cappedNode(b *testing.B, database string) node {
	if _, err := exec.LookPath("prlimit"); err != nil {
		b.Skip("prlimit, of util-linux, is absent")
	}
	n := startNode(b, "capped", database, "prlimit", "--data=1073741824")
	n.AddMeter("live", servertest.StartGateway(b, sim.Options{}, sim.NewMeter(1)).Address, 1)
	return n
}

// measureDuring reads a day from the meter again and again while load runs. Every read must succeed.
func (n node) measureDuring(b *testing.B, load func()) {
	done := make(chan struct{})
	b.ResetTimer()
	go func() {
		defer close(done)
		load()
	}()
	var waits []time.Duration
	for loaded := true; loaded; {
		began := time.Now()
		servertest.Result[command.CurveResult](n.Client, "live", `{"type": "read_curve"}`)
		waits = append(waits, time.Since(began))
		select {
		case <-done:
			loaded = false
		case <-time.After(250 * time.Millisecond):
		}
	}
	b.StopTimer()
	n.kill()
	slices.Sort(waits)
	b.ReportMetric(waits[len(waits)/2].Seconds(), "median-read-s")
	b.ReportMetric(waits[len(waits)-1].Seconds(), "slowest-read-s")
	b.ReportMetric(float64(n.process.ProcessState.SysUsage().(*syscall.Rusage).Maxrss>>10), "peak-MiB")
}

func BenchmarkLargestInventory(b *testing.B) {
	var file bytes.Buffer
	file.WriteString("id,name,line,link_address,read_key,write_key,time_zone,groups,installed_on\r\n")
	for i := range 500_000 {
		fmt.Fprintf(&file, "m%07d,Supply point %[1]d,tcp://127.%d.%d.%d:9?timeout=2s,%d,%[1]d,%[1]d,Europe/Madrid,north;zone-%[6]d,2024-01-15\r\n",
			i, 1+i>>16, i>>8&255, i&255, i%60_000, i%100)
	}
	for name, database := range map[string]func(testing.TB) string{"sqlite": storetest.SQLite, "postgres": storetest.Postgres} {
		b.Run(name, func(b *testing.B) {
			n := cappedNode(b, database(b))
			request, err := http.NewRequestWithContext(b.Context(), http.MethodPost, n.URL+"/api/v1/imports/meters", bytes.NewReader(file.Bytes()))
			check(b, err)
			request.Header.Set("Authorization", "Bearer "+n.Token)
			n.measureDuring(b, func() {
				reply, err := http.DefaultClient.Do(request)
				if err != nil {
					b.Error(err)
					return
				}
				defer reply.Body.Close()
				if report, _ := io.ReadAll(reply.Body); !bytes.Contains(report, []byte(`"created":500000`)) {
					b.Errorf("%s: %.500s", reply.Status, report)
				}
			})
		})
	}
}

// BenchmarkAnonymousFlood opens connections as fast as it can for 20 s, and keeps the newest 8,000 open.
func BenchmarkAnonymousFlood(b *testing.B) {
	post := func(path, body string, unsent int) []byte {
		return fmt.Appendf(nil, "POST %s HTTP/1.1\r\nHost: test\r\nContent-Type: application/x-www-form-urlencoded\r\nContent-Length: %d\r\n\r\n%s", path, len(body)+unsent, body)
	}
	headers := []byte("GET / HTTP/1.1\r\n")
	for i := range 10_000 {
		headers = fmt.Appendf(headers, "%x:\n", i)
	}
	requests := [][]byte{
		nil, headers,
		post("/login", strings.Repeat("a", 4<<20-1), 1),
		post("/login", "username=admin&password=wrong", 0),
		post("/soap", strings.Repeat(" ", 1<<20-1), 1),
		post("/soap", "<a>"+strings.Repeat("<a/>", 49_000)+"</a>", 0),
		[]byte(strings.Repeat("GET /soap?wsdl HTTP/1.1\r\nHost: test\r\n\r\n", 10)),
	}
	n := cappedNode(b, storetest.SQLite(b))
	n.measureDuring(b, func() {
		var open [8000]net.Conn
		made := 0
		for end := time.Now().Add(20 * time.Second); time.Now().Before(end); made++ {
			conn, err := net.DialTimeout("tcp", strings.TrimPrefix(n.URL, "http://"), time.Second)
			if err != nil {
				continue
			}
			// A reset frees the port at once.
			_ = conn.(*net.TCPConn).SetLinger(0)
			if oldest := open[made%len(open)]; oldest != nil {
				_ = oldest.Close()
			}
			open[made%len(open)] = conn
			go func(request []byte) { _, _ = conn.Write(request) }(requests[made%len(requests)])
		}
		for _, conn := range open {
			if conn != nil {
				_ = conn.Close()
			}
		}
		b.ReportMetric(float64(made), "connections")
	})
}
