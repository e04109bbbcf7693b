package line

import (
	"cmp"
	"context"
	"errors"
	"io"
	"time"

	"headend/internal/metering"
)

const (
	abortWait  = time.Second
	hangUpWait = 1500 * time.Millisecond
)

var (
	// errNotConnected is the far end's fault, and errDialRefused either the
	// number's or the modem's. Any other failure is the modem's.
	errNotConnected = metering.Problemf("the call did not connect")
	errDialRefused  = metering.Problemf("the modem refused to dial")
)

func (h *hayes) isConnect(line string) bool {
	return longestPrefix(line, h.pool.ConnectWords...) > longestPrefix(line, h.pool.FailureWords...)
}

func (h *hayes) isDialResult(line string) bool {
	return h.isConnect(line) || longestPrefix(line, h.pool.FailureWords...) > 0 || isError(line)
}

// dial calls a number. The modem is online if it succeeds, and on hook if it fails.
func (h *hayes) dial(ctx context.Context, number string, wait time.Duration) error {
	if err := h.drain(ctx); err != nil {
		if ctx.Err() != nil {
			return stopped(err, "before dialling")
		}
		return err
	}
	_, dial := dialSteps(h.pool.Dial)
	result, err := h.ask(ctx, dial+number+"\r", wait, h.isDialResult)
	switch {
	case err == nil && h.isConnect(result):
		return nil
	case err == nil:
		return explainResult(result)
	case ctx.Err() != nil:
		h.abort(context.WithoutCancel(ctx))
		return stopped(ctx.Err(), "while dialling, before the number answered")
	case errors.Is(err, errSilent):
		h.abort(ctx)
		return metering.Problemf("%w: timed out after %s; check the number, the line's connect_timeout and the pool's result words", errNotConnected, wait)
	}
	return err
}

func explainResult(result string) error {
	var advice metering.Phrase = "check the number and the meter's modem"
	switch starts := func(words ...string) bool { return longestPrefix(result, words...) > 0 }; {
	case isError(result):
		return metering.Problemf("%w (%s); check the number, the pool's dial command, and the modem's SIM and coverage",
			errDialRefused, result)
	case starts("NO DIALTONE", "NO DIAL TONE"):
		return metering.Problemf("the modem answered %s; check its phone line, or its SIM and coverage", result)
	case starts("BUSY"):
		advice = "someone else may be calling the meter"
	case starts("NO ANSWER"):
		advice = "check the number, and that the meter's modem has power and answers calls"
	case starts(noCarrier):
		advice = "check the number, the coverage at both ends, and that both SIMs take data calls"
	}
	return metering.Problemf("%w: %s; %s", errNotConnected, result, advice)
}

// abort stops a dial by sending a character. If the call has just connected, it hangs up instead.
func (h *hayes) abort(ctx context.Context) {
	result, err := h.ask(ctx, "\r", min(abortWait, time.Duration(h.pool.CommandTimeout)), func(line string) bool {
		return isOnHook(line) || h.isDialResult(line)
	})
	if err != nil || h.isConnect(result) {
		_ = h.hangUp(ctx) // If it fails, the next call's ensureOnHook tries again.
	}
}

// hangUp escapes from a call and ends it.
func (h *hayes) hangUp(ctx context.Context) error {
	// The modem times the guard by its own clock, so give it a little more.
	guard := time.Duration(h.pool.Guard)*11/10 + commandGap
	if err := h.stayQuiet(ctx, "", guard); err != nil {
		return err
	}
	if err := h.stayQuiet(ctx, escape, guard); err != nil {
		return err
	}
	return h.goOnHook(ctx)
}

// stayQuiet sends text and then nothing, and drops whatever arrives meanwhile.
func (h *hayes) stayQuiet(ctx context.Context, text string, silence time.Duration) error {
	if text != "" {
		// The silence counts from when the text has gone, however long that took.
		err := h.within(ctx, hangUpWait, func() error {
			_, err := io.WriteString(h.port, text)
			return err
		})
		if err != nil && !errors.Is(err, errSilent) {
			return err
		}
	}
	err := h.within(ctx, silence, func() error {
		_, err := io.Copy(io.Discard, h.in)
		return cmp.Or(err, io.EOF)
	})
	if errors.Is(err, errSilent) {
		return nil
	}
	return err
}

func (h *hayes) goOnHook(ctx context.Context) error {
	_, err := h.ask(ctx, "ATH0\r", min(hangUpWait, time.Duration(h.pool.CommandTimeout)), isOnHook)
	return err
}
