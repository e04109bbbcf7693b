package bench

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"headend/internal/metering"
)

const probeEvery = 250 * time.Millisecond

type timings []time.Duration

// p99 is in milliseconds.
func (t timings) p99() float64 {
	return slices.Sorted(slices.Values(t))[int(math.Ceil(0.99*float64(len(t))))-1].Seconds() * 1000
}

// waits are how long people waited for the node.
type waits struct{ reads, meters, history timings }

// probes use the node as people would during a batch.
type probes struct {
	waits
	idleLine *simulators
	running  errgroup.Group
	quit     chan struct{}
}

// startProbes starts timing reads and pages. The reads go to an idle line with no latency, so all of the wait is the
// node's.
func startProbes(ctx context.Context, c Config, server *node, meters int, midnight time.Time) (*probes, error) {
	idleLine, err := fleet{lines: 1, metersOnEach: 1}.start(ctx, c)
	if err != nil {
		return nil, err
	}
	p := &probes{idleLine: idleLine, quit: make(chan struct{})}
	_, err = server.send(ctx, http.MethodPut, "/meters/idle", fmt.Sprintf(`{"line": "tcp://%s", "link_address": 1, "read_key": 1}`, idleLine.addresses[0]))
	if err != nil {
		idleLine.close()
		return nil, err
	}
	p.repeat(&p.reads, func(round int) error {
		// Each is a day that is not stored yet.
		day := metering.DateOf(midnight).AddDays(-1 - round%3000).Range(midnight.Location())
		command, err := requestJSON[metering.Command](ctx, server, http.MethodPost,
			"/meters/idle/commands?wait=true", readCurve(day))
		if err == nil && command.Status != metering.Succeeded {
			err = fmt.Errorf("an on-demand read ended as %s: %w", command.Status, command.Error)
		}
		return err
	})
	pages := func(paths ...string) func(int) error {
		return func(round int) error {
			_, err := server.send(ctx, http.MethodGet, paths[round%len(paths)], "")
			return err
		}
	}
	p.repeat(&p.meters, pages("/meters", "/meters?sort=-last_contact", "/meters?fault=any", "/meters?group="+fleetGroup))
	p.repeat(&p.history, pages("/commands", "/commands?status=succeeded", "/commands?status=running",
		"/commands?status=failed", "/commands?meter="+meterID(meters/2)))
	return p, nil
}

func (p *probes) repeat(into *timings, probe func(round int) error) {
	p.running.Go(func() error {
		ticker := time.NewTicker(probeEvery)
		defer ticker.Stop()
		for {
			began := time.Now()
			if err := probe(len(*into)); err != nil {
				return err
			}
			*into = append(*into, time.Since(began))
			select {
			case <-ticker.C:
			case <-p.quit:
				return nil
			}
		}
	})
}

func (p *probes) stop() (waits, error) {
	close(p.quit)
	err := p.running.Wait()
	_, stopErr := p.idleLine.stop()
	return p.waits, errors.Join(err, stopErr)
}
