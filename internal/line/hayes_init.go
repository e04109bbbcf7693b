package line

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"
)

const probeWait = time.Second

var (
	resetPattern = regexp.MustCompile(`(?i)^AT *(Z|&F)`)
	pinPattern   = regexp.MustCompile(`(?i)^AT *\+CPIN *= *"?[0-9]`)
)

// wake brings the modem on hook, from whatever state an earlier process left it in.
func (h *hayes) wake(ctx context.Context) error {
	timeout := time.Duration(h.pool.CommandTimeout)
	_, err := h.command(ctx, "AT", min(timeout, probeWait), isFinal)
	if errors.Is(err, errSilent) {
		// It may still be in a call.
		if err = h.hangUp(ctx); errors.Is(err, errSilent) {
			err = h.awaitReady(ctx)
		}
	}
	if err == nil {
		// Taking commands does not mean that no call is held. ERROR means that none is.
		_, err = h.command(ctx, "ATH0", timeout, isOnHook)
	}
	switch {
	case err != nil && ctx.Err() != nil:
		return stopped("before the modem answered AT", ctx.Err())
	case errors.Is(err, errSilent):
		return fmt.Errorf("%w to AT, even after an escape; check its power, its cable and the port's speed", err)
	}
	return err
}

// awaitReady repeats AT, since a modem is deaf for a while after a reset.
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
func (h *hayes) prepare(ctx context.Context, rejectedPIN *string) error {
	for i, command := range h.pool.Init {
		var err error
		if pinPattern.MatchString(command) {
			err = h.unlockSIM(ctx, command, rejectedPIN)
		} else if err = h.expectOK(ctx, command); err == nil && resetPattern.MatchString(command) {
			err = h.awaitReady(ctx)
		}
		switch {
		case err == nil:
		case ctx.Err() != nil:
			return stopped("at "+describeInit(i, command), ctx.Err())
		case errors.Is(err, errSilent):
			return fmt.Errorf("%s: %w in %s; check the command, or raise the pool's command_timeout", describeInit(i, command), err, h.pool.CommandTimeout)
		default:
			return fmt.Errorf("%s: %w", describeInit(i, command), err)
		}
	}
	return nil
}

func (h *hayes) expectOK(ctx context.Context, command string) error {
	result, err := h.command(ctx, command, time.Duration(h.pool.CommandTimeout), isFinal)
	if err == nil && !isOK(result) {
		return fmt.Errorf("the modem answered %s; correct the command, or take it out of the pool's init", secretPattern.ReplaceAllString(result, "****"))
	}
	return err
}

// unlockSIM gives the PIN only when it is wanted: an unlocked SIM refuses even
// the right one, and three wrong ones block it.
func (h *hayes) unlockSIM(ctx context.Context, command string, rejected *string) error {
	var ready, locked bool
	_, err := h.command(ctx, "AT+CPIN?", time.Duration(h.pool.CommandTimeout), func(line string) bool {
		ready = ready || strings.HasSuffix(line, "READY")
		locked = locked || strings.HasSuffix(line, "SIM PIN")
		return isFinal(line)
	})
	if err != nil || ready {
		return err
	}
	if command == *rejected {
		return errors.New("the SIM refused this PIN before, so it was not sent again; correct it in the pool's init")
	}
	if err = h.expectOK(ctx, command); err != nil && locked && ctx.Err() == nil {
		*rejected = command
	}
	return err
}
