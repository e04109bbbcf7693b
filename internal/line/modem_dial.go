package line

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"time"

	"headend/internal/metering"
)

// A terminal server may turn a connection away until it has cleared the last one.
const (
	clearingTime = 2 * time.Second
	clearingStep = 200 * time.Millisecond
)

// ModemStates says what each of the pool's modems is doing. Those of other
// nodes are left out.
func (d *Dialer) ModemStates(pool metering.ModemPool) []metering.ModemState {
	pool = withDefaults(pool)
	states := []metering.ModemState{}
	for _, m := range d.ownModems(pool) {
		states = append(states, d.modems.state(pool, m))
	}
	return states
}

func (d *Dialer) ownModems(pool metering.ModemPool) []poolModem {
	var modems []poolModem
	for _, text := range pool.Modems {
		port, err := parseModem(text)
		if err != nil || !d.owns(port.Address) {
			continue
		}
		modems = append(modems, poolModem{port: port, slot: d.modems.slot(d.identity(port.Address))})
	}
	return modems
}

// identity names a modem. All the symbolic links to one of this node's devices give the same name.
func (d *Dialer) identity(modem metering.LineAddress) string {
	if modem.Kind == metering.LineSerial {
		modem.Node = d.Node
		if device, err := filepath.EvalSymlinks(modem.Device); err == nil {
			modem.Device = device
		}
	}
	return modem.String()
}

// simOf gives a modem's SIM. It goes by the listed address as well as by the device, since a symbolic link may lead
// elsewhere after a restart.
func (d *Dialer) simOf(modem metering.LineAddress) simCard {
	sim := simCard{record: d.PINs, modems: slices.Compact([]string{modem.String(), d.identity(modem)})}
	if sim.record == nil {
		sim.record = &d.pinsTried
	}
	return sim
}

func (d *Dialer) findPool(ctx context.Context, id string) (metering.ModemPool, error) {
	if d.Pool == nil {
		return metering.ModemPool{}, metering.Problemf("there is no modem pool %q", id)
	}
	pool, err := d.Pool(ctx, id)
	switch {
	case ctx.Err() != nil:
		return pool, stopped(ctx.Err(), "before dialling")
	case metering.CodeOf(err) == metering.CodeNotFound:
		return pool, metering.Problemf("there is no modem pool %q; create it, or correct the line's address", id)
	case err == nil:
		pool = withDefaults(pool)
		err = checkCommands(pool)
	}
	if err != nil {
		return pool, metering.Wrapf(err, "modem pool %q", id)
	}
	return pool, nil
}

// dialModem tries the pool's modems until one of them places the call.
func (d *Dialer) dialModem(ctx context.Context, l metering.Line, urgent func() bool) (metering.Conn, error) {
	if parsed, _, err := metering.ParseLine(l.Address.String()); err != nil || parsed != l.Address {
		return nil, metering.Problemf("the number holds something that cannot be dialled")
	}
	pool, err := d.findPool(ctx, l.Address.Pool)
	if err != nil {
		return nil, err
	}
	modems := d.ownModems(pool)
	if len(modems) == 0 {
		return nil, metering.Problemf("pool %q has no modem on node %q; add one, or check the nodes that its modems name",
			pool.ID, d.Node)
	}
	search := modemSearch{bank: &d.modems, pool: pool, untried: modems}
	for {
		m, err := d.modems.take(ctx, pool, search.untried, urgent)
		if errors.Is(err, errNoModem) {
			return nil, metering.Problemf("%s", search.withFaults("no modem of pool %q can make the call", pool.ID))
		}
		if err != nil {
			return nil, stopped(err, "%s", search.withFaults("with no free modem in pool %q", pool.ID))
		}
		conn, err := d.call(ctx, m, pool, l)
		if err == nil {
			search.restModemsThatRefused()
			return conn, nil
		}
		again := contextErr(ctx) == nil && search.recordFailure(m, err)
		d.modems.release(m.slot)
		if !again {
			return nil, metering.Wrapf(withCause(ctx, err), "modem %s", m.port.Address)
		}
	}
}

// withCause makes sure that err wraps the context's error, if it has one.
func withCause(ctx context.Context, err error) error {
	if cause := contextErr(ctx); cause != nil && !errors.Is(err, cause) {
		return metering.Problemf("%w (%w)", err, cause)
	}
	return err
}

func (d *Dialer) call(ctx context.Context, m poolModem, pool metering.ModemPool, l metering.Line) (metering.Conn, error) {
	modem, err := d.openModem(ctx, m, pool)
	if err != nil {
		return nil, err
	}
	if err = modem.prepare(ctx, d.simOf(m.port.Address)); err == nil {
		err = modem.dial(ctx, l.Address.Number, time.Duration(l.Settings.ConnectTimeout))
	}
	if err != nil {
		_ = modem.port.Close()
		return nil, err
	}
	return newModemConn(modem, l.Address, func() { d.modems.release(m.slot) }), nil
}

// openModem opens a modem's port, and makes sure that the modem takes commands.
func (d *Dialer) openModem(ctx context.Context, m poolModem, pool metering.ModemPool) (*hayes, error) {
	for {
		port, err := d.open(ctx, m.port)
		if err == nil {
			modem := newHayes(port, pool)
			if err = modem.ensureOnHook(ctx); err == nil {
				return modem, nil
			}
			_ = port.Close()
		}
		clearing := m.port.Kind == metering.LineTCP && time.Since(m.slot.freedAt) < clearingTime
		if !clearing || errors.Is(err, errSilent) || sleep(ctx, clearingStep) != nil {
			return nil, err
		}
	}
}

// modemSearch tracks which modems of a pool one call has tried, and how each failed.
type modemSearch struct {
	bank    *modemBank
	pool    metering.ModemPool
	untried []poolModem
	failed  []modemFailure
}

type modemFailure struct {
	modem poolModem
	err   error
}

// recordFailure records a failure, and reports whether another modem might do better.
func (s *modemSearch) recordFailure(m poolModem, err error) bool {
	if errors.Is(err, errNotConnected) {
		s.restModemsThatRefused()
		return false
	}
	if !errors.Is(err, errDialRefused) {
		s.bank.rest(m.slot, s.pool, err)
	}
	s.failed = append(s.failed, modemFailure{m, err})
	s.untried = slices.DeleteFunc(s.untried, func(other poolModem) bool { return other.slot == m.slot })
	return true
}

// restModemsThatRefused is called once another modem has dialled the number. Until then the number may be at fault,
// and a bad number must not put the whole pool to rest.
func (s *modemSearch) restModemsThatRefused() {
	for _, failure := range s.failed {
		if errors.Is(failure.err, errDialRefused) {
			s.bank.rest(failure.modem.slot, s.pool, failure.err)
		}
	}
}

// withFaults makes a message, and adds a clause for each modem that has failed or is resting.
func (s *modemSearch) withFaults(format string, args ...any) metering.Message {
	clauses := []metering.Message{metering.Messagef(format, args...)}
	for _, failure := range s.failed {
		clauses = append(clauses, metering.Messagef("%s failed: %v", failure.modem.port.Address, failure.err))
	}
	for _, m := range s.untried {
		if state := s.bank.state(s.pool, m); state.Fault != "" {
			clauses = append(clauses, metering.Messagef("%s is resting: %s", state.Address, state.Translatable))
		}
	}
	return metering.JoinMessages(clauses, "; ")
}
