// Package servertest runs whole nodes and simulated gateways on loopback, and
// uses them as a client would. Every REST reply is held to openapi.yaml.
package servertest

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net"
	"os"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"headend/internal/iec102"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest/example"
	"headend/internal/service"
	"headend/internal/store/sqldb"
	"headend/internal/store/storetest"
)

// AdminToken is the token that a node's own Client uses.
const AdminToken = "admin-token-for-tests"

// WithExample is the list of protocols for a test that needs a second one.
var WithExample = metering.Drivers{metering.DefaultProtocol: iec102.Driver{AssumeFast: true}, example.Name: example.Driver{}}

// Node is a running server, with an admin's client.
type Node struct {
	Client
	// Admin calls the service directly.
	Admin  service.Caller
	Config server.Config
	// Stop shuts the node down cleanly. It is called anyway when the test ends.
	Stop func()
	log  *LogBuffer
}

// Start runs a node. What config leaves out is set up for a quick test: a new
// SQLite file, the clock of Now, short waits, and two days of history.
func Start(tb testing.TB, config server.Config) *Node {
	tb.Helper()
	log := &LogBuffer{}
	if config.Database == "" {
		config.Database = storetest.SQLite(tb)
	}
	if config.Now == nil {
		config.Now = Now
	}
	config.SecretKey, config.AdminToken = storetest.SecretKey, AdminToken
	config.Pace, config.Policy.CollectDays = cmp.Or(config.Pace, 0.1), cmp.Or(config.Policy.CollectDays, 2)
	if _, benchmark := tb.(*testing.B); !benchmark {
		// Starting connections is most of what a short test costs PostgreSQL.
		config.DBConnections = sqldb.FewestConnections
	}
	if config.Drivers == nil {
		config.Drivers = metering.Drivers{metering.DefaultProtocol: iec102.Driver{AssumeFast: true}}
	}
	config.Log = slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: slog.LevelInfo}))
	node, err := server.Open(tb.Context(), config)
	if err != nil {
		tb.Fatal(err)
	}
	listener := listen(tb, "127.0.0.1:0")
	stop := background(tb, func(ctx context.Context) error { return cmp.Or(node.Serve(ctx, listener), node.Close()) })
	n := &Node{
		Client: NewClient(tb, "http://"+listener.Addr().String(), AdminToken), Config: config, log: log,
		Admin: node.Service.As(metering.Actor{Name: "admin", Role: metering.Admin}),
	}
	n.Stop = func() { n.http.CloseIdleConnections(); stop() }
	tb.Cleanup(func() {
		if n.Stop(); tb.Failed() {
			tb.Logf("the node's log:\n%s", log)
		}
	})
	return n
}

// Restart stops the node, and starts another on the same database.
func (n *Node) Restart() *Node {
	n.Stop()
	return Start(n.tb, n.Config)
}

// Log gives what the node has logged.
func (n *Node) Log() string { return n.log.String() }

func listen(tb testing.TB, address string) net.Listener {
	tb.Helper()
	listener, err := net.Listen("tcp", address)
	if err != nil {
		tb.Fatal(err)
	}
	return listener
}

// background runs serve until stop is called, or the test ends.
func background(tb testing.TB, serve func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(tb.Context()))
	stopped := make(chan error, 1)
	go func() { stopped <- serve(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-stopped; err != nil {
			tb.Errorf("stopping: %v", err)
		}
	})
	tb.Cleanup(stop)
	return stop
}

// LogBuffer keeps a log that a test reads while it is being written.
type LogBuffer struct {
	mu   sync.Mutex
	text []byte
}

func (b *LogBuffer) Write(data []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.text = append(b.text, data...)
	return len(data), nil
}

func (b *LogBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return string(b.text)
}

// RunWithoutLeaks is a TestMain that fails if goroutines are left. By itself
// goleak gives them half a second to end, which a busy machine can use up.
func RunWithoutLeaks(m *testing.M) {
	if m.Run() != 0 {
		return
	}
	for began := time.Now(); ; {
		leaks := goleak.Find()
		if leaks == nil {
			return
		}
		if time.Since(began) > waitTimeout {
			fmt.Fprintln(os.Stderr, leaks)
			os.Exit(1)
		}
	}
}
