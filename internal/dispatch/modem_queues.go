package dispatch

import (
	"context"
	"database/sql"
	"time"

	"github.com/riverqueue/river"

	"headend/internal/store"
)

// joinModemQueues gives the task that has this node work the lines of each pool
// whose modems are on its own ports, as such pools appear.
func (d *Dispatcher) joinModemQueues(jobs *river.Client[*sql.Tx]) PeriodicTask {
	joined := map[string]bool{}
	return PeriodicTask{Name: "join the modems' queues", Every: d.paced(500 * time.Millisecond), Do: func(ctx context.Context) error {
		if d.Node == "" {
			return nil
		}
		reaches, err := d.Store.Fleet.ModemReaches(ctx, d.Node)
		if err != nil {
			return err
		}
		dialled := d.lineQueues()
		for _, reach := range reaches {
			for _, urgent := range []bool{true, false} {
				if name := store.JobQueue(urgent, reach); !joined[name] {
					if err := jobs.Queues().Add(name, dialled[store.JobQueue(urgent, store.AnyModem)]); err != nil {
						return err
					}
					joined[name] = true
				}
			}
		}
		return nil
	}}
}
