// Package dispatch decides who gets which line when: leases, priority,
// deadlines, retries and schedules. The commands table records all work. A job
// only wakes a line, which then looks there.
package dispatch

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/riverqueue/river"

	"headend/internal/command"
	"headend/internal/metering"
	"headend/internal/notify"
	"headend/internal/store"
	"headend/internal/store/sqldb"
)

// The defaults of Config's limits.
const (
	DefaultMaxCalls       = 3400
	DefaultMaxUrgentCalls = 500
)

const (
	mostDestinationsAtOnce = 100
	mostOffers             = 64
)

// Dialer opens lines. Urgent tells a dial that is waiting for a modem whether to go first.
type Dialer interface {
	Dial(ctx context.Context, line metering.Line, urgent func() bool) (metering.Conn, error)
}

// Config is what a dispatcher works with.
type Config struct {
	Store   *store.Store
	Dialer  Dialer
	Drivers metering.Drivers
	Policy  command.Policy
	// Sender delivers notifications, on the same job engine. If it is nil, they stay queued.
	Sender *notify.Sender
	// Observer may be nil.
	Observer Observer
	// Node names this process, for the lines that only it can reach.
	Node string
	// MaxCalls and MaxUrgentCalls limit the simultaneous calls made for routine
	// and for urgent work. They are apart so that neither can crowd out the other.
	MaxCalls, MaxUrgentCalls int
	// Tasks belong to other parts of the product. They run beside the dispatcher's own.
	Tasks []PeriodicTask
	// Pace multiplies the dispatcher's own waits, so that tests can shorten them. Zero means 1.
	Pace float64
	Now  func() time.Time
	Log  *slog.Logger
}

// Dispatcher runs the commands that are due.
type Dispatcher struct {
	Config
	leases *leaseKeeper
	queues *queueState
	// routineSlots and urgentSlots enforce the limits on calls, across all the queues that this node works.
	routineSlots, urgentSlots chan struct{}
}

// New makes a dispatcher.
func New(config Config) *Dispatcher {
	config.Pace = cmp.Or(config.Pace, 1)
	config.MaxCalls = cmp.Or(config.MaxCalls, DefaultMaxCalls)
	config.MaxUrgentCalls = cmp.Or(config.MaxUrgentCalls, DefaultMaxUrgentCalls)
	if config.Observer == nil {
		config.Observer = noObserver{}
	}
	return &Dispatcher{
		Config: config,
		leases: &leaseKeeper{store: config.Store, owner: config.Node + "/" + rand.Text(),
			held: map[store.Lease]*heldLease{}, calling: map[int64]*heldLease{}},
		queues:       &queueState{settled: make(chan struct{}), fault: errNotStarted},
		routineSlots: make(chan struct{}, config.MaxCalls),
		urgentSlots:  make(chan struct{}, config.MaxUrgentCalls),
	}
}

// Run works until ctx ends. It then hangs up, and requeues what was running.
func (d *Dispatcher) Run(ctx context.Context) error {
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(func(_ context.Context, job *river.Job[store.Wakeup]) error {
		return d.serve(ctx, job.Args)
	}))
	queues := d.lineQueues()
	if d.Sender != nil {
		river.AddWorker(workers, river.WorkFunc(func(_ context.Context, job *river.Job[store.DeliveryJob]) error {
			return d.Sender.Work(ctx, job.Args)
		}))
		queues[store.DeliveryQueue] = river.QueueConfig{MaxWorkers: mostDestinationsAtOnce}
		defer d.Sender.Close()
	}
	jobs, err := river.NewClient(watchedDriver{d.Store.JobDriver(), d}, &river.Config{
		Workers: workers, Queues: queues, Logger: sqldb.JobLog(d.Log),
		FetchCooldown: 2 * time.Millisecond, FetchPollInterval: 200 * time.Millisecond,
		// Calls have limits of their own; this only lets River tidy away a dead node's jobs.
		JobTimeout: 25 * time.Hour, CompletedJobRetentionPeriod: time.Minute,
	})
	if err != nil {
		d.queues.set(errStartFailed)
		return fmt.Errorf("set up the job queues: %w", err)
	}
	// Leases are renewed, and jobs completed, until the last call has hung up.
	uncancelled, stop := context.WithCancel(context.WithoutCancel(ctx))
	var tasks sync.WaitGroup
	defer tasks.Wait()
	defer stop()
	if err := jobs.Start(uncancelled); err != nil {
		d.queues.set(errStartFailed)
		return fmt.Errorf("start the job queues: %w", err)
	}
	d.queues.set(nil)
	tasks.Go(func() {
		d.repeat(uncancelled, PeriodicTask{Name: "renew leases", Every: renewEvery, Do: d.leases.renew})
	})
	tasks.Go(func() { d.runPeriodicTasks(ctx) })
	tasks.Go(func() { d.repeat(ctx, d.joinModemQueues(jobs)) })
	if d.Sender != nil {
		queued, unwatch := d.Store.Outbox.WatchDeliveries()
		defer unwatch()
		tasks.Go(func() {
			d.repeat(ctx, PeriodicTask{Name: "wake destinations", Every: d.paced(500 * time.Millisecond),
				Do: d.Sender.Wake, Wake: queued})
		})
	}
	tasks.Go(func() { <-ctx.Done(); d.queues.set(errStopped) })
	d.startUrgentCalls(ctx)
	return jobs.Stop(uncancelled)
}

// startUrgentCalls starts urgent calls without waiting for their jobs, which then find the work done.
// It returns once ctx has ended and those calls have hung up.
func (d *Dispatcher) startUrgentCalls(ctx context.Context) {
	offers := make(chan store.Wakeup, mostOffers)
	d.Store.Queue.OfferUrgentWork(func(wakeup store.Wakeup) {
		select {
		case offers <- wakeup:
		default:
		}
	})
	var calls sync.WaitGroup
	defer calls.Wait()
	for {
		select {
		case wakeup := <-offers:
			if len(d.urgentSlots) < cap(d.urgentSlots) {
				// After a failure, the job tries again.
				calls.Go(func() { _ = d.serve(ctx, wakeup) })
			}
		case <-ctx.Done():
			return
		}
	}
}

// lineQueues gives the job queues that wake lines. Modem lines get only half of each limit. They can wait long for a
// modem, and would otherwise hold up every other line.
func (d *Dispatcher) lineQueues() map[string]river.QueueConfig {
	queues := map[string]river.QueueConfig{}
	for _, reach := range []string{"", d.Node, store.AnyModem} {
		urgent, routine := d.MaxUrgentCalls, d.MaxCalls
		if reach == store.AnyModem {
			urgent, routine = max(1, urgent/2), max(1, routine/2)
		}
		queues[store.JobQueue(true, reach)] = river.QueueConfig{MaxWorkers: urgent, FetchCooldown: 2 * time.Millisecond}
		queues[store.JobQueue(false, reach)] = river.QueueConfig{MaxWorkers: routine, FetchCooldown: 10 * time.Millisecond}
	}
	return queues
}

// serve takes the line, unless it is held, and makes one call on it.
func (d *Dispatcher) serve(ctx context.Context, wakeup store.Wakeup) error {
	slots := d.routineSlots
	if wakeup.Urgent {
		slots = d.urgentSlots
	}
	select {
	case slots <- struct{}{}:
		defer func() { <-slots }()
	case <-ctx.Done():
		return nil
	}
	held, err := d.leases.take(ctx, wakeup)
	if held == nil {
		if ctx.Err() != nil {
			return nil
		}
		return err
	}
	c := &call{Dispatcher: d, lease: held, urgentWorker: wakeup.Urgent}
	defer c.end(context.WithoutCancel(ctx))
	if err := c.run(held.ctx); err != nil && held.ctx.Err() == nil {
		d.Log.Error("call abandoned", "line", wakeup.LineID, "command", c.lastCommand, "error", err)
	} else if errors.Is(context.Cause(held.ctx), store.ErrLeaseLost) {
		d.Log.Warn("a line's lease was lost, so its call was ended", "line", wakeup.LineID, "command", c.lastCommand)
	}
	return nil
}

func (d *Dispatcher) paced(interval time.Duration) time.Duration {
	return time.Duration(float64(interval) * d.Pace)
}
