package bench

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// linesPerProcess keeps each simulator within common limits on open files: a line takes two.
const linesPerProcess = 4000

const fleetGroup = "fleet"

type fleet struct {
	lines, metersOnEach int
	latency             time.Duration
}

func (f fleet) meters() int { return f.lines * f.metersOnEach }

func meterID(meter int) string { return fmt.Sprintf("m%07d", meter) }

func (f fleet) inventory(addresses []string) string {
	var file strings.Builder
	file.WriteString("id,name,line,link_address,read_key,groups\n")
	for meter := range f.meters() {
		fmt.Fprintf(&file, "%s,Meter %d,tcp://%s,%d,1,%s\n",
			meterID(meter), meter, addresses[meter/f.metersOnEach], 1+meter%f.metersOnEach, fleetGroup)
	}
	return file.String()
}

// simulators are a fleet's lines, listening.
type simulators struct {
	processes []*child
	addresses []string
}

func (f fleet) start(ctx context.Context, c Config) (*simulators, error) {
	s := &simulators{}
	for len(s.addresses) < f.lines {
		if err := s.add(ctx, c, f); err != nil {
			s.close()
			return nil, err
		}
	}
	return s, nil
}

func (s *simulators) add(ctx context.Context, c Config, f fleet) error {
	first := len(s.addresses)
	count := min(linesPerProcess, f.lines-first)
	process, err := startChild(ctx, c, nil, "lines", strconv.Itoa(count),
		strconv.Itoa(f.metersOnEach), strconv.Itoa(first*f.metersOnEach), f.latency.String())
	if err != nil {
		return err
	}
	s.processes = append(s.processes, process)
	for range count {
		address, err := process.line()
		if err != nil {
			return err
		}
		s.addresses = append(s.addresses, address)
	}
	return nil
}

// close is stop for a run that has failed already.
func (s *simulators) close() { _, _ = s.stop() }

// stop gives the number of exchanges that the lines served.
func (s *simulators) stop() (exchanges int, err error) {
	for _, process := range s.processes {
		_, stopErr := process.stop()
		served, countErr := strconv.Atoi(process.lastLine)
		exchanges, err = exchanges+served, errors.Join(err, stopErr, countErr)
	}
	return exchanges, err
}
