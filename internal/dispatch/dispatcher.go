// Package dispatch decides who gets which line when: leases, priority,
// deadlines, retries and schedules. The commands table is the truth; a job
// only says that a line is worth looking at.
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
	// Courier delivers notifications, on the same job engine. With none, they stay queued.
	Courier *notify.Sender
	// Observer may be nil.
	Observer Observer
	// Node names this process, for the lines that only it can reach.
	Node string
	// MaxCalls and MaxUrgentCalls limit the simultaneous calls made for routine
	// and for urgent work. They are apart so that neither can crowd out the other.
	MaxCalls, MaxUrgentCalls int
	// Tasks belong to other parts of the product. They run beside the dispatcher's own.
	Tasks []PeriodicTask
	// Pace shortens every interval of its own that the dispatcher keeps to
	// this fraction, for tests. Zero is 1.
	Pace float64
	Now  func() time.Time
	Log  *slog.Logger
}

// Dispatcher runs the commands that are due.
type Dispatcher struct {
	Config
	leases *leaseKeeper
	queues *queueState
	// slots hold the limits, which span this node's queues and the shared ones.
	routineSlots, urgentSlots chan struct{}
}

// New makes a dispatcher.
func New(config Config) *Dispatcher {
	config.Pace = cmp.Or(config.Pace, 1)
	config.MaxCalls = cmp.Or(config.MaxCalls, DefaultMaxCalls)
	config.MaxUrgentCalls = cmp.Or(config.MaxUrgentCalls, DefaultMaxUrgentCalls)
	if config.Observer == nil {
		config.Observer = unobserved{}
	}
	return &Dispatcher{
		Config:       config,
		leases:       &leaseKeeper{store: config.Store, owner: config.Node + "/" + rand.Text(), held: map[store.Lease]*hold{}, calling: map[int64]*hold{}},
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
	if d.Courier != nil {
		river.AddWorker(workers, river.WorkFunc(func(_ context.Context, job *river.Job[store.DeliveryJob]) error {
			return d.Courier.Work(ctx, job.Args)
		}))
		queues[store.DeliveryQueue] = river.QueueConfig{MaxWorkers: mostDestinationsAtOnce}
		defer d.Courier.Close()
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
	lasting, stop := context.WithCancel(context.WithoutCancel(ctx))
	var tasks sync.WaitGroup
	defer tasks.Wait()
	defer stop()
	if err := jobs.Start(lasting); err != nil {
		d.queues.set(errStartFailed)
		return fmt.Errorf("start the job queues: %w", err)
	}
	d.queues.set(nil)
	tasks.Go(func() { d.repeat(lasting, PeriodicTask{Name: "renew leases", Every: renewEvery, Do: d.leases.renew}) })
	tasks.Go(func() { d.runPeriodicTasks(ctx) })
	tasks.Go(func() { d.repeat(ctx, d.joinModemQueues(jobs)) })
	if d.Courier != nil {
		queued, unwatch := d.Store.Outbox.WatchDeliveries()
		defer unwatch()
		tasks.Go(func() {
			d.repeat(ctx, PeriodicTask{Name: "wake destinations", Every: d.paced(500 * time.Millisecond), Do: d.Courier.Wake, Wake: queued})
		})
	}
	tasks.Go(func() { <-ctx.Done(); d.queues.set(errStopped) })
	d.takeOffers(ctx)
	return jobs.Stop(lasting)
}

// takeOffers starts urgent calls without waiting for their jobs, which then find the work done.
// It returns once ctx has ended and those calls have hung up.
func (d *Dispatcher) takeOffers(ctx context.Context) {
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

// lineQueues lets modem lines take only half of each limit: they can wait long
// for a modem, and would otherwise keep every other line waiting too.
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
	c := &call{Dispatcher: d, hold: held, urgentWorker: wakeup.Urgent}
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
