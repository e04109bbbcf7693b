//go:build linux

package cluster_test

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"headend/internal/iec102"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

// This node is in the test's own process, since only there can the outage be placed exactly.
func TestNodeSitsOutAnOutageThatComesAsItStartsWork(t *testing.T) {
	t.Parallel()
	database, log := startPostgres(t), &servertest.LogBuffer{}
	opened, err := server.Open(t.Context(), server.Config{
		Database: database.url, SecretKey: storetest.SecretKey, AdminToken: servertest.AdminToken, Now: time.Now,
		Drivers: metering.Drivers{metering.DefaultProtocol: iec102.Driver{}}, Log: slog.New(slog.NewTextHandler(log, nil)),
	})
	check(t, err)
	defer opened.Close()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)

	database.crash()
	ctx, stop := context.WithCancel(t.Context())
	stopped := make(chan error, 1)
	go func() { stopped <- opened.Serve(ctx, listener) }()
	defer func() { stop(); check(t, <-stopped) }()
	servertest.Eventually(t, "the start has failed", func() bool { return strings.Contains(log.String(), "cannot start work") })

	database.start()
	a := node{t: t, Client: servertest.NewClient(t, "http://"+listener.Addr().String(), servertest.AdminToken)}
	a.awaitReady()
	a.AddMeter("m", servertest.StartGateway(t, sim.Options{}, sim.NewMeter(1)).Address, 1)
	wantSucceeded(t, a.Run("m", readClock))
}

// listenLoser loses the requests to hear of new jobs.
type listenLoser struct {
	io.Writer
	losing *atomic.Bool
}

func (w listenLoser) Write(data []byte) (int, error) {
	if bytes.Contains(data, []byte("LISTEN")) && bytes.Contains(data, []byte("river_insert")) && w.losing.Load() {
		return len(data), nil
	}
	return w.Writer.Write(data)
}

func TestNodeSitsOutAStallThatComesAsItStartsWork(t *testing.T) {
	t.Parallel()
	var losing atomic.Bool
	losing.Store(true)
	a := startNode(t, "a", urlOf(relay(t, startPostgres(t), func(to io.Writer) io.Writer { return listenLoser{to, &losing} })))
	a.awaitLog("cannot start work")
	wantUnavailable(t, a.Plain("GET /readyz", ""), "the job queues failed to start")
	losing.Store(false)
	a.awaitReady()
	a.AddMeter("m", servertest.StartGateway(t, sim.Options{}, sim.NewMeter(1)).Address, 1)
	wantSucceeded(t, a.Run("m", readClock))
}
