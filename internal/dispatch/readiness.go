package dispatch

import (
	"context"
	"database/sql"
	"errors"
	"sync"
	"time"

	"github.com/riverqueue/river/riverdriver"

	"headend/internal/metering"
)

const (
	// startWait lets a client ask as soon as the node listens, while the queues are still starting.
	startWait = 3 * time.Second
	// longestFetchFailure is how long the queues may fail to fetch jobs, and still count as running.
	longestFetchFailure = 10 * time.Second
)

// Anyone can read these at /readyz, so the causes are left to the log.
var (
	errNotStarted  = metering.Errorf(metering.CodeUnavailable, "the job queues have not started yet")
	errStartFailed = metering.Errorf(metering.CodeUnavailable, "the job queues failed to start; the server's log has the details")
	errStopped     = metering.Errorf(metering.CodeUnavailable, "the job queues have stopped, as the node is stopping")
	errNoFetch     = metering.Errorf(metering.CodeUnavailable,
		"the job queues cannot fetch jobs; the server's log has the details")
)

// queueState is whether the job queues are running.
type queueState struct {
	// settled is closed when the first start has succeeded or failed.
	settled chan struct{}

	mu sync.Mutex
	// fault is nil while they run.
	fault error
	// failingSince is when the present run of failed fetches began.
	failingSince time.Time
}

func (q *queueState) set(fault error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if errors.Is(q.fault, errNotStarted) {
		close(q.settled)
	}
	q.fault = fault
}

func (q *queueState) fetched(began time.Time, err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if err == nil {
		q.failingSince = time.Time{}
	} else if q.failingSince.IsZero() {
		q.failingSince = began
	}
}

// CheckQueues gives an error if the job queues are not running. Commands would then be accepted, but never run.
func (d *Dispatcher) CheckQueues(ctx context.Context) error {
	q := d.queues
	select {
	case <-q.settled:
	case <-time.After(startWait):
	case <-ctx.Done():
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.fault == nil && !q.failingSince.IsZero() && time.Since(q.failingSince) > d.paced(longestFetchFailure) {
		return errNoFetch
	}
	return q.fault
}

// watchedDriver tells the dispatcher how each fetch of jobs went, which River only logs.
type watchedDriver struct {
	riverdriver.Driver[*sql.Tx]
	dispatcher *Dispatcher
}

func (w watchedDriver) GetExecutor() riverdriver.Executor {
	return watchedExecutor{w.Driver.GetExecutor(), w.dispatcher}
}

type watchedExecutor struct {
	riverdriver.Executor
	dispatcher *Dispatcher
}

func (w watchedExecutor) JobGetAvailable(
	ctx context.Context, params *riverdriver.JobGetAvailableParams,
) (*riverdriver.JobGetAvailableResult, error) {
	began := time.Now()
	jobs, err := w.Executor.JobGetAvailable(ctx, params)
	// SQLite's one writer may be busy for long, and that is no fault.
	if ctx.Err() == nil || w.dispatcher.Store.Shared() {
		w.dispatcher.queues.fetched(began, err)
	}
	return jobs, err
}
