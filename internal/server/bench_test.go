package server_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
	"headend/internal/store/storetest"
)

const fleetSize = 100_000

func onBothEngines(b *testing.B, run func(*testing.B, *servertest.Node)) {
	for _, engine := range []struct {
		name     string
		database func(testing.TB) string
	}{{"sqlite", storetest.SQLite}, {"postgres", storetest.Postgres}} {
		b.Run(engine.name, func(b *testing.B) {
			for range b.N {
				b.StopTimer()
				node := servertest.Start(b, server.Config{Database: engine.database(b), Pace: 1})
				run(b, node)
				node.Stop()
			}
		})
	}
}

// largeInventory puts ten meters on each number. Their pool does not exist, so
// every call fails without dialling.
func largeInventory() string {
	var file strings.Builder
	file.WriteString("id,name,line,link_address,read_key,write_key,groups\n")
	for i := range fleetSize {
		fmt.Fprintf(&file, "m%06d,Meter %d,modem://none/%d,%d,1,2,fleet;area-%d\n", i, i, 600_000_000+i/10, 1+i%10, i%50)
	}
	return file.String()
}

func BenchmarkImport(b *testing.B) {
	file := largeInventory()
	onBothEngines(b, func(b *testing.B, node *servertest.Node) {
		b.StartTimer()
		node.Must(200, "POST /imports/meters", file)
		b.StopTimer()
	})
}

// BenchmarkLargeBatch times the acceptance, and then on-demand reads while the
// batch is fanned out and each of its lines is tried.
func BenchmarkLargeBatch(b *testing.B) {
	file := largeInventory()
	onBothEngines(b, func(b *testing.B, node *servertest.Node) {
		node.Must(200, "POST /imports/meters", file)
		node.AddMeter("live", servertest.StartGateway(b, sim.Options{}, sim.NewMeter(1)).Address, 1)
		b.StartTimer()
		node.SendBatch("fleet", `{"type": "collect"}`)
		b.StopTimer()
		var waits []time.Duration
		for last := fmt.Sprintf("/meters/m%06d", fleetSize-1); servertest.Get[metering.Meter](node.Client, last).Fault == nil && len(waits) < 10_000; {
			began := time.Now()
			servertest.Result[metering.Clock](node.Client, "live", `{"type": "read_clock"}`)
			waits = append(waits, time.Since(began))
		}
		slices.Sort(waits)
		b.ReportMetric(float64(len(waits)), "reads")
		b.ReportMetric(waits[len(waits)/2].Seconds(), "median-read-s")
		b.ReportMetric(waits[len(waits)-1].Seconds(), "slowest-read-s")
	})
}

// BenchmarkDayOnASlowLine compares an on-demand day of quarter-hours, from
// request to reply, with the time that its bytes and exchanges take on the wire.
func BenchmarkDayOnASlowLine(b *testing.B) {
	const baud, bitsInAByte, latency = 9600, 11, 300 * time.Millisecond
	node, gateway := servertest.Start(b, server.Config{Pace: 1}), servertest.StartGateway(b, sim.Options{Baud: baud, Latency: latency}, sim.NewMeter(1))
	node.AddMeter("m", gateway.Address, 1)
	for b.Loop() {
		node.Run("m", readJuneFirst)
	}
	stats := gateway.Stats()
	onTheWire := time.Duration(stats.Exchanges)*latency + time.Duration(stats.BytesIn+stats.BytesOut)*bitsInAByte*time.Second/baud
	b.ReportMetric(float64(stats.Exchanges)/float64(b.N), "exchanges")
	b.ReportMetric(float64(stats.BytesIn+stats.BytesOut)/float64(b.N), "bytes")
	b.ReportMetric(b.Elapsed().Seconds()/onTheWire.Seconds(), "x-wire")
}
