//go:build linux

// Package cluster_test runs the real binary as several processes, and breaks them.
package cluster_test

import (
	"bufio"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

// scratch holds the binary and PostgreSQL's files.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "headend-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	// These tests mostly wait for leases to lapse, so they need no core each.
	_ = flag.Set("test.parallel", "12")
	m.Run()
}

// build makes the binary, with the race detector if the tests have it.
var build = sync.OnceValues(func() (string, error) {
	info, _ := debug.ReadBuildInfo()
	race := slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
	binary := filepath.Join(scratch, "headend")
	if printed, err := exec.Command("go", "build", fmt.Sprint("-race=", race), "-buildvcs=false", "-ldflags=-s", "-o", binary, "..").CombinedOutput(); err != nil {
		return "", fmt.Errorf("build headend: %w: %s", err, printed)
	}
	return binary, nil
})

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// node is a process, with an admin's client.
type node struct {
	servertest.Client
	t       testing.TB
	process *exec.Cmd
	log     *servertest.LogBuffer
}

// startNode runs the node under a wrapper, such as prlimit, if one is given.
func startNode(t testing.TB, name, database string, wrapper ...string) node {
	t.Helper()
	binary, err := build()
	check(t, err)
	words := slices.Concat(wrapper, []string{binary, "serve", "--listen", "127.0.0.1:0", "--db", database, "--node", name})
	n := node{t: t, process: exec.Command(words[0], words[1:]...), log: &servertest.LogBuffer{}}
	n.process.Env = []string{"HEADEND_ADMIN_TOKEN=" + servertest.AdminToken, "HEADEND_SECRET_KEY=" + storetest.SecretKey}
	n.process.Stderr, n.process.SysProcAttr = n.log, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	out, err := n.process.StdoutPipe()
	check(t, err)
	check(t, n.process.Start())
	t.Cleanup(func() {
		if n.kill(); t.Failed() || strings.Contains(n.log.String(), "DATA RACE") {
			t.Errorf("the log of node %s:\n%.8000s", name, n.log)
		}
	})
	printed, err := bufio.NewReader(out).ReadString('\n')
	check(t, err)
	go func() { _, _ = io.Copy(io.Discard, out) }()
	n.Client = servertest.NewClient(t, strings.TrimSpace(strings.TrimPrefix(printed, "listening on")), servertest.AdminToken)
	// A test that ran across midnight would otherwise collect.
	n.Do("DELETE /schedules/nightly", "")
	return n
}

func (n node) signal(signal syscall.Signal) {
	n.t.Helper()
	check(n.t, n.process.Process.Signal(signal))
	if signal == syscall.SIGSTOP {
		// On a busy machine, the node's threads run on for a while after the signal is sent.
		_, err := syscall.Wait4(n.process.Process.Pid, nil, syscall.WUNTRACED, nil)
		check(n.t, err)
	}
}

func (n node) kill() {
	_ = n.process.Process.Kill()
	_ = n.process.Wait()
}

func (n node) awaitReady() {
	n.t.Helper()
	servertest.Eventually(n.t, "the node is ready", func() bool { return n.Plain("GET /readyz", "").Status == 200 })
}

func (n node) awaitLog(text string) {
	n.t.Helper()
	servertest.Eventually(n.t, "the log says "+text, func() bool { return strings.Contains(n.log.String(), text) })
}

// wantOutage checks that readiness, REST and SOAP all give the cause.
func (n node) wantOutage(meter, cause string) {
	n.t.Helper()
	servertest.Eventually(n.t, "the node is not ready", func() bool { return n.Plain("GET /readyz", "").Status != 200 })
	wantUnavailable(n.t, n.Plain("GET /readyz", ""), cause)
	wantUnavailable(n.t, n.Do("POST /meters/"+meter+"/commands", readClock), cause)
	wantUnavailable(n.t, n.SOAP("ReadClock", "<meterId>"+meter+"</meterId>"), cause)
	if up, found := n.Metrics()["headend_database_up"]; !found || up != 0 || n.Plain("GET /healthz", "").Status != 200 {
		n.t.Error("in an outage, /metrics must show it and /healthz must pass")
	}
}

func wantUnavailable(t testing.TB, reply servertest.Reply, cause string) {
	t.Helper()
	body := string(reply.Body)
	if coded := strings.Contains(body, `"code":"unavailable"`) || reply.Element("code") == "unavailable"; reply.Status != 503 || !coded || !strings.Contains(body, cause) {
		t.Errorf("status %d, want 503 and %q: %s", reply.Status, cause, body)
	}
}
