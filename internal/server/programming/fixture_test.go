// Package programming_test programs simulated meters through whole nodes.
package programming_test

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"

	"headend/internal/command"
	"headend/internal/iec102/sim"
	"headend/internal/metering"
	"headend/internal/server"
	"headend/internal/server/servertest"
)

// ASDU types and records.
const (
	setTariff, setAccess, readRecorder, setRecorder, setOutputs, closeSession = 152, 155, 156, 158, 161, 187

	parameterLog, contractLog = 54, 131
)

// site is a node and one gateway, whose meters are on record as m1, m2 and so on.
type site struct {
	*servertest.Node
	t       *testing.T
	gateway *servertest.Gateway
	clock   *servertest.Clock
	hook    atomic.Pointer[func(context.Context, sim.Exchange)]
}

func newSite(t *testing.T, config server.Config, meters ...sim.Meter) *site {
	t.Helper()
	s := &site{t: t, clock: servertest.NewClock("2026-06-10T10:20:00+02:00")}
	config.Now = s.clock.Now
	s.Node = servertest.Start(t, config)
	s.Must(204, "DELETE /schedules/nightly", "")
	s.gateway = servertest.StartGateway(t, sim.Options{Now: s.clock.Now, OnExchange: func(ctx context.Context, e sim.Exchange) {
		if hook := s.hook.Load(); hook != nil {
			(*hook)(ctx, e)
		}
	}}, meters...)
	for i, meter := range meters {
		s.AddMeter(fmt.Sprintf("m%d", i+1), s.gateway.Address, int(meter.Link), fmt.Sprintf(`"point_address": %d`, meter.Point))
	}
	return s
}

func oneMeter(t *testing.T, changes ...func(*sim.Meter)) *site {
	t.Helper()
	t.Parallel()
	meter := sim.NewMeter(1)
	for _, change := range changes {
		change(&meter)
	}
	return newSite(t, server.Config{}, meter)
}

// impatient shortens the wait at an address that is silent.
func (s *site) impatient() *site {
	s.Must(200, "PUT /meters/m1", fmt.Sprintf(`{"line": "%s?timeout=250ms&retries=1"}`, s.gateway.Address))
	return s
}

func (s *site) watch(hook func(context.Context, sim.Exchange)) { s.hook.Store(&hook) }

// holdAt stops the dialogue at a request, or at its nth poll.
func (s *site) holdAt(kind uint8, poll int) *servertest.Gate {
	gate := servertest.NewGate(func(e sim.Exchange) bool { return e.Type == kind && e.Poll == poll })
	s.watch(gate.OnExchange)
	return gate
}

// requests gives the types of the requests sent from now on.
func (s *site) requests() func() []uint8 {
	var mu sync.Mutex
	var types []uint8
	s.watch(func(_ context.Context, e sim.Exchange) {
		mu.Lock()
		defer mu.Unlock()
		if e.Type != 0 && e.Poll == 0 {
			types = append(types, e.Type)
		}
	})
	return func() []uint8 {
		mu.Lock()
		defer mu.Unlock()
		return types
	}
}

func program(settings string) string {
	return `{"type": "program", "params": {"settings": {` + settings + `}}}`
}

func dryRun(settings string) string {
	return `{"type": "program", "params": {"dry_run": true, "settings": {` + settings + `}}}`
}

// ended checks how a command ended, and gives its result.
func ended(t *testing.T, c metering.Command, status metering.Status, code metering.Code, state command.WriteState) command.ProgramResult {
	t.Helper()
	result := servertest.Parse[command.ProgramResult](t, c.Result)
	var got metering.Code
	if c.Error != nil {
		got = c.Error.Code
	}
	if c.Status != status || got != code || result.State != state {
		t.Fatalf("%s, %s, with error %v; want %s, %s, with %q", c.Status, result.State, c.Error, status, state, code)
	}
	return result
}

func verified(t *testing.T, c metering.Command) command.ProgramResult {
	t.Helper()
	return ended(t, c, metering.Succeeded, "", command.Verified)
}

func (s *site) revert(c metering.Command) metering.Command {
	s.t.Helper()
	return servertest.Decode[metering.Command](s.Must(200, "POST /commands/"+c.ID+"/revert?wait=true", ""))
}

func (s *site) configuration(meter string) metering.Configuration {
	s.t.Helper()
	return servertest.Result[metering.Configuration](s.Client, meter, `{"type": "read_configuration"}`)
}

func (s *site) minutes(meter string) int {
	s.t.Helper()
	return *s.configuration(meter).Recorder.MinMinutesBetweenCloses
}

func (s *site) contract(number int, only string) metering.Tariff {
	s.t.Helper()
	body := fmt.Sprintf(`{"type": "read_tariff", "params": {"contract": %d, "only": %q}}`, number, only)
	return servertest.Result[command.TariffResult](s.Client, "m1", body).Contracts[0]
}

func (s *site) record(meter string) metering.Meter {
	s.t.Helper()
	return servertest.Get[metering.Meter](s.Client, "/meters/"+meter)
}

// logged gives the qualifiers of the programming events in one of a meter's logs.
func (s *site) logged(link, point uint16, record int) (qualifiers []int) {
	meter, _ := s.gateway.Meter(link, point)
	for _, event := range meter.Events {
		if event.Record == record && event.SPA == 130 {
			qualifiers = append(qualifiers, event.SPQ)
		}
	}
	return qualifiers
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s: -want +got\n%s", what, diff)
	}
}
