package command

import (
	"slices"
	"strings"
	"time"

	"headend/internal/metering"
)

// retryPauses are the waits before the meter is asked again for a range that it had nothing for. Each is a little
// short of whole days, so that it ends before a nightly collection.
var retryPauses = []time.Duration{0, 2*day - 4*time.Hour, 5*day - 4*time.Hour, 14*day - 4*time.Hour}

// settled gives the stretches of a part that need not be asked for.
func (c *collection) settled(part string) metering.Ranges {
	if c.params.Recheck {
		return nil
	}
	return c.state.Settled[part].Without(c.dueRetries(part))
}

// dueRetries gives the ranges whose wait had ended when the command was made. No range becomes due twice in one
// collection.
func (c *collection) dueRetries(part string) (due metering.Ranges) {
	for _, retry := range c.state.Retries[part] {
		if !retry.After.IsZero() && !retry.After.After(c.Command.CreatedAt) {
			due = due.Add(retry.Range)
		}
	}
	return due
}

// nextRetry counts one more time that the meter had nothing.
func (c *collection) nextRetry(r metering.Range, earlierTries int) metering.GapRetry {
	retry := metering.GapRetry{Range: r, Tries: earlierTries + 1}
	if earlierTries < len(retryPauses) {
		retry.After = c.now().Add(retryPauses[earlierTries]).Truncate(time.Millisecond)
	}
	return retry
}

// noteGaps records the gaps that were left after asking for a range of a curve. A gap is given up after the last of
// retryPauses.
func (c *collection) noteGaps(part string, asked metering.Range, gaps metering.Ranges) {
	var retries []metering.GapRetry
	fresh := gaps.Without(c.state.Settled[part])
	for _, retry := range c.state.Retries[part] {
		for _, rest := range (metering.Ranges{retry.Range}).Without(metering.Ranges{asked}) {
			retries = append(retries, metering.GapRetry{Range: rest, Tries: retry.Tries, After: retry.After})
		}
		if len(metering.Ranges{retry.Intersect(asked)}.Without(gaps)) > 0 {
			// The meter gave some of the range this time, so the count of tries starts again.
			retry.Tries = 0
		}
		for _, gap := range gaps {
			retries = append(retries, c.nextRetry(gap.Intersect(retry.Range), retry.Tries))
		}
	}
	for _, gap := range fresh {
		retries = append(retries, c.nextRetry(gap.Intersect(asked), 0))
	}
	c.state.Retries[part] = slices.DeleteFunc(retries, func(r metering.GapRetry) bool { return r.Empty() || r.After.IsZero() })
	c.markSettled(part, asked)
}

// unsettleCurves upgrades a state of format 5, which gave up on a gap after one try. Those gaps are asked for again.
func (c *collection) unsettleCurves() {
	c.state.Retries = map[string][]metering.GapRetry{}
	for part := range c.state.Settled {
		if strings.HasSuffix(part, string(metering.Increment)) || strings.HasSuffix(part, string(metering.Absolute)) {
			delete(c.state.Settled, part)
		}
	}
}
