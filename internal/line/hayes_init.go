package line

import (
	"context"
	"errors"
	"regexp"
	"time"

	"headend/internal/metering"
)

const probeWait = time.Second

var resetPattern = regexp.MustCompile(`(?i)^AT *(Z|&F)`)

// ensureOnHook brings the modem on hook, from whatever state an earlier process left it in.
func (h *hayes) ensureOnHook(ctx context.Context) error {
	timeout := time.Duration(h.pool.CommandTimeout)
	_, err := h.command(ctx, "AT", min(timeout, probeWait), isFinal)
	if errors.Is(err, errSilent) {
		// It may still be in a call.
		if err = h.hangUp(ctx); errors.Is(err, errSilent) {
			err = h.awaitReady(ctx)
		}
	}
	if err == nil {
		// A modem can take commands while it still holds a call. If it holds none, it may answer ERROR, which is
		// fine.
		_, err = h.command(ctx, "ATH0", timeout, isOnHook)
	}
	switch {
	case err != nil && ctx.Err() != nil:
		return stopped(ctx.Err(), "before the modem answered AT")
	case errors.Is(err, errSilent):
		return metering.Problemf("%w to AT, even after an escape; check its power, its cable and the port's speed", err)
	}
	return err
}

// awaitReady repeats AT until the modem answers, since a modem ignores commands for a while after a reset.
func (h *hayes) awaitReady(ctx context.Context) error {
	timeout := time.Duration(h.pool.CommandTimeout)
	for start := time.Now(); ; {
		_, err := h.command(ctx, "AT", min(timeout, probeWait), isFinal)
		if !errors.Is(err, errSilent) || time.Since(start) >= timeout {
			return err
		}
	}
}

// prepare sends the pool's init commands.
func (h *hayes) prepare(ctx context.Context, sim simCard) error {
	for i, command := range h.pool.Init {
		err := h.runSteps(ctx, stepsOf(command), sim)
		switch {
		case err == nil:
		case ctx.Err() != nil:
			return stopped(ctx.Err(), "at %s", describeInit(i, command))
		case errors.Is(err, errSilent):
			return metering.Problemf("%s: %w in %s; check the command, or raise the pool's command_timeout",
				describeInit(i, command), err, h.pool.CommandTimeout)
		default:
			return metering.Problemf("%s: %w", describeInit(i, command), err)
		}
	}
	before, _ := dialSteps(h.pool.Dial)
	return h.runSteps(ctx, before, sim)
}

func (h *hayes) runSteps(ctx context.Context, steps []step, sim simCard) error {
	for _, next := range steps {
		var err error
		if next.pin != "" {
			err = h.unlockSIM(ctx, next, sim)
		} else if err = requireOK(h.command(ctx, next.line, time.Duration(h.pool.CommandTimeout), isFinal)); err == nil &&
			resetPattern.MatchString(next.line) {
			err = h.awaitReady(ctx)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// requireOK makes an error of any result but OK.
func requireOK(result string, err error) error {
	if err == nil && !isOK(result) {
		return metering.Problemf("the modem answered %s; correct the command, or take it out of the pool's init", masked(result))
	}
	return err
}
