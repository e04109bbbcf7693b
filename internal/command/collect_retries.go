package command

import (
	"slices"
	"strings"
	"time"

	"headend/internal/metering"
)

// retryPauses are the waits before a stretch for which the meter had nothing is asked for
// again. Each is a little short of whole days, so that it ends before a night's collection.
var retryPauses = []time.Duration{0, 2*day - 4*time.Hour, 5*day - 4*time.Hour, 14*day - 4*time.Hour}

// settled gives the stretches of a part that need not be asked for.
func (c *collection) settled(part string) metering.Ranges {
	if c.params.Recheck {
		return nil
	}
	return c.memory.Settled[part].Without(c.dueRetries(part))
}

// dueRetries goes by the collection's start, so that no stretch is due twice in one.
func (c *collection) dueRetries(part string) (due metering.Ranges) {
	for _, retry := range c.memory.Retries[part] {
		if !retry.After.IsZero() && !retry.After.After(c.Command.CreatedAt) {
			due = due.Add(retry.Range)
		}
	}
	return due
}

// nextRetry counts one more time that the meter had nothing.
func (c *collection) nextRetry(r metering.Range, earlierTries int) metering.Retry {
	retry := metering.Retry{Range: r, Tries: earlierTries + 1}
	if earlierTries < len(retryPauses) {
		retry.After = c.now().Add(retryPauses[earlierTries]).Truncate(time.Millisecond)
	}
	return retry
}

// noteGaps records what came of asking for a stretch of a curve. A gap is given up once its pauses are used up.
func (c *collection) noteGaps(part string, asked metering.Range, gaps metering.Ranges) {
	var retries []metering.Retry
	fresh := gaps.Without(c.memory.Settled[part])
	for _, retry := range c.memory.Retries[part] {
		for _, rest := range (metering.Ranges{retry.Range}).Without(metering.Ranges{asked}) {
			retries = append(retries, metering.Retry{Range: rest, Tries: retry.Tries, After: retry.After})
		}
		if len(metering.Ranges{retry.Intersect(asked)}.Without(gaps)) > 0 {
			// A meter that gives a little more each time has not been asked in vain.
			retry.Tries = 0
		}
		for _, gap := range gaps {
			retries = append(retries, c.nextRetry(gap.Intersect(retry.Range), retry.Tries))
		}
	}
	for _, gap := range fresh {
		retries = append(retries, c.nextRetry(gap.Intersect(asked), 0))
	}
	c.memory.Retries[part] = slices.DeleteFunc(retries, func(r metering.Retry) bool { return r.Empty() || r.After.IsZero() })
	c.settle(part, asked)
}

// unsettleCurves has the gaps that format 5 gave up at once asked for again.
func (c *collection) unsettleCurves() {
	c.memory.Retries = map[string][]metering.Retry{}
	for part := range c.memory.Settled {
		if strings.HasSuffix(part, string(metering.Increment)) || strings.HasSuffix(part, string(metering.Absolute)) {
			delete(c.memory.Settled, part)
		}
	}
}
