package line

import (
	"context"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"headend/internal/metering"
)

// PINRecord remembers each PIN that went to a modem and was not accepted.
type PINRecord interface {
	// BeginPINTry notes a try, or reports false if it is noted already.
	BeginPINTry(context.Context, metering.PINTry) (bool, error)
	// ForgetPINTry is for a PIN that was accepted.
	ForgetPINTry(context.Context, metering.PINTry) error
}

// HoldsPIN reports whether a pool has a PIN to give.
func HoldsPIN(pool metering.ModemPool) bool {
	pool = withDefaults(pool)
	return hasEffect(pool.Dial, givesPIN) ||
		slices.ContainsFunc(pool.Init, func(line string) bool { return hasEffect(line, givesPIN) })
}

// simCard is a modem's SIM, under each name that the modem has.
type simCard struct {
	record PINRecord
	modems []string
}

var (
	simStatePattern = regexp.MustCompile(`(?i)^(?:\+CPIN *: *)?"?(READY|SIM PIN2?|SIM PUK2?)"?$`)
	lastTryPattern  = regexp.MustCompile(`(?i)^\+CPINR *: *"?SIM PIN"? *, *[01]\b`)
)

// unlockSIM gives the PIN only when the SIM asks for it: an unlocked SIM refuses
// even the right one, and three wrong ones block it.
func (h *hayes) unlockSIM(ctx context.Context, give step, sim simCard) error {
	if locked, err := h.asksForPIN(ctx); err != nil || !locked {
		return err
	}
	if err := h.refuseLastTry(ctx); err != nil {
		return err
	}
	if err := h.drain(ctx); err != nil {
		return err
	}
	// The try is recorded first, so that the PIN counts as refused if no answer comes or this process dies. From here
	// on the context is ignored, or stopping the call would make a right PIN count as refused.
	ctx = context.WithoutCancel(ctx)
	try := metering.PINTry{Pool: h.pool.ID, Modems: sim.modems, PIN: give.pin}
	switch first, err := sim.record.BeginPINTry(ctx, try); {
	case err != nil:
		return err
	case !first:
		return metering.Problemf("the SIM refused this PIN before, or did not answer it, so it was not sent again; correct it in the pool's init, " +
			"or to try it once more, save the pool without a PIN and then with it")
	}
	if err := requireOK(h.ask(ctx, give.line+"\r", time.Duration(h.pool.CommandTimeout), isFinal)); err != nil {
		return err
	}
	return sim.record.ForgetPINTry(ctx, try)
}

// asksForPIN reports whether the SIM is locked by its PIN. A SIM that asks only for PIN2 or PUK2 can make calls, so
// it is not.
func (h *hayes) asksForPIN(ctx context.Context) (bool, error) {
	var state, said string
	result, err := h.command(ctx, "AT+CPIN?", time.Duration(h.pool.CommandTimeout), func(line string) bool {
		if parts := simStatePattern.FindStringSubmatch(line); parts != nil {
			state, said = strings.ToUpper(parts[1]), line
		} else if longestPrefix(line, "+CPIN") > 0 {
			state, said = "", line
		}
		return isFinal(line)
	})
	switch {
	case err != nil:
		return false, err
	case state == "READY" || state == "SIM PIN2" || state == "SIM PUK2":
		return false, nil
	case state == "SIM PIN" && isOK(result):
		return true, nil
	case said == "" || !isOK(result):
		said = result
	}
	return false, metering.Problemf("the SIM did not ask for its PIN, so none was sent; the modem answered %s; check that the SIM is in, and is not blocked", masked(said))
}

// refuseLastTry fails if the SIM has only one try left, which can follow from tries that headend did not make. A
// modem that cannot count tries answers ERROR, and passes.
func (h *hayes) refuseLastTry(ctx context.Context) error {
	var last bool
	_, err := h.command(ctx, "AT+CPINR", time.Duration(h.pool.CommandTimeout), func(line string) bool {
		last = last || lastTryPattern.MatchString(line)
		return isFinal(line)
	})
	if err == nil && last {
		return metering.Problemf("one more wrong PIN would block the SIM, so none was sent; unlock it once by hand, which gives it its tries back")
	}
	return err
}

// pinMemory is the PINRecord of a process that has no database.
type pinMemory struct {
	mu    sync.Mutex
	tried map[triedPIN]bool
}

type triedPIN struct{ modem, pin string }

func (m *pinMemory) BeginPINTry(_ context.Context, try metering.PINTry) (bool, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if slices.ContainsFunc(try.Modems, func(modem string) bool { return m.tried[triedPIN{modem, try.PIN}] }) {
		return false, nil
	}
	if m.tried == nil {
		m.tried = map[triedPIN]bool{}
	}
	for _, modem := range try.Modems {
		m.tried[triedPIN{modem, try.PIN}] = true
	}
	return true, nil
}

func (m *pinMemory) ForgetPINTry(_ context.Context, try metering.PINTry) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, modem := range try.Modems {
		delete(m.tried, triedPIN{modem, try.PIN})
	}
	return nil
}
