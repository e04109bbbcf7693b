package servertest

import (
	"context"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"headend/internal/iec102/sim"
)

// Gateway is a simulated line on a loopback port.
type Gateway struct {
	*sim.Line
	// Address is the line's, such as tcp://127.0.0.1:40001.
	Address string
	// Down makes the gateway hang up on every new caller; Refused counts those.
	Down    atomic.Bool
	Refused atomic.Int64
}

// StartGateway serves the meters until the test ends. Their clock is Now, unless options has another.
func StartGateway(tb testing.TB, options sim.Options, meters ...sim.Meter) *Gateway {
	tb.Helper()
	if options.Now == nil {
		options.Now = Now
	}
	line, err := sim.NewLine(options, meters...)
	if err != nil {
		tb.Fatal(err)
	}
	listener := listen(tb, "127.0.0.1:0")
	g := &Gateway{Line: line, Address: "tcp://" + listener.Addr().String()}
	background(tb, func(ctx context.Context) error { return line.Serve(ctx, gatewayListener{listener, g}) })
	return g
}

// Meters gives meters with no faults, at link addresses 1 to n.
func Meters(n int) []sim.Meter {
	meters := make([]sim.Meter, n)
	for i := range meters {
		meters[i] = sim.NewMeter(uint16(i + 1))
	}
	return meters
}

// Change alters the meter at a link address, point 1.
func (g *Gateway) Change(tb testing.TB, link uint16, change func(*sim.Meter)) {
	tb.Helper()
	meter, _ := g.Meter(link, 1)
	change(&meter)
	if err := g.Put(meter); err != nil {
		tb.Fatal(err)
	}
}

// gatewayListener hangs up on new callers while its gateway is down.
type gatewayListener struct {
	net.Listener
	gateway *Gateway
}

func (l gatewayListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err != nil || !l.gateway.Down.Load() {
			return conn, err
		}
		l.gateway.Refused.Add(1)
		_ = conn.Close()
	}
}

// Gate pauses a gateway at a chosen exchange, once.
type Gate struct {
	at            func(sim.Exchange) bool
	reached, open chan struct{}
	once          sync.Once
}

// NewGate gives a gate that shuts at the first exchange that matches.
func NewGate(at func(sim.Exchange) bool) *Gate {
	return &Gate{at: at, reached: make(chan struct{}), open: make(chan struct{})}
}

// OnExchange is for sim.Options.
func (g *Gate) OnExchange(ctx context.Context, exchange sim.Exchange) {
	first := false
	if g.at(exchange) {
		g.once.Do(func() { first = true })
	}
	if first {
		close(g.reached)
		select {
		case <-g.open:
		case <-ctx.Done():
		}
	}
}

// Wait returns once the gateway has paused.
func (g *Gate) Wait(tb testing.TB) {
	tb.Helper()
	select {
	case <-g.reached:
	case <-time.After(waitTimeout):
		tb.Fatal("the dialogue never reached the gate")
	}
}

// Open lets the gateway go on.
func (g *Gate) Open() { close(g.open) }
