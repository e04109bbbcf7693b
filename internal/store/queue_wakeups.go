package store

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/riverqueue/river"

	"headend/internal/metering"
)

// Wakeup is the job that asks a worker to serve a line.
type Wakeup struct {
	LineID int64 `json:"line"`
	Urgent bool  `json:"urgent"`
}

// Kind names the job to River.
func (Wakeup) Kind() string { return "wake_line" }

// AnyModem takes the place of a node's name in the queues of modem lines that any node can dial. No node can have this
// name.
const AnyModem = "any modem"

// JobQueue names the queue of the wake-ups of one priority: those for any node,
// or for lines that only the named node can reach.
func JobQueue(urgent bool, node string) string {
	name := "routine"
	if urgent {
		name = "urgent"
	}
	if node != "" {
		// River allows fewer characters in a queue's name than a node's may have.
		hash := sha256.Sum256([]byte(node))
		name = fmt.Sprintf("%s_%x", name, hash[:8])
	}
	return name
}

// lane is a line's urgent work, or its routine work.
type lane Wakeup

// dueTimes hold the earliest that each lane has work.
type dueTimes map[lane]time.Time

func (d dueTimes) add(l lane, at time.Time) {
	if earlier, found := d[l]; found {
		at = metering.Earlier(at, earlier)
	}
	d[l] = at
}

// wake records when lanes have work, and queues a job for those that are due. It locks the lines' rows, as FreeLease
// does, so that work added while a holder lets go is not missed.
func (c conn) wake(due dueTimes) error {
	rows := map[int64][][]any{}
	for l, at := range due {
		rows[l.LineID] = append(rows[l.LineID], []any{l.LineID, l.Urgent, millis(at)})
	}
	for lines := range slices.Chunk(slices.Sorted(maps.Keys(rows)), chunkSize) {
		if err := c.lockLines(lines); err != nil {
			return err
		}
		var chunk [][]any
		for _, line := range lines {
			chunk = append(chunk, rows[line]...)
		}
		err := c.insertAll(`INSERT INTO wakeups (line_id, urgent, due_at)`, chunk,
			`ON CONFLICT (line_id, urgent) DO UPDATE SET due_at = excluded.due_at WHERE excluded.due_at < wakeups.due_at`)
		if err != nil {
			return err
		}
		if err := c.queueJobs(lines); err != nil {
			return err
		}
	}
	return nil
}

func (c conn) lockLines(ids []int64) error {
	if !c.postgres {
		return nil
	}
	return c.exec(`SELECT 1 FROM lines l WHERE id IN `+placeholders(len(ids))+` ORDER BY id`+c.forUpdate("l"),
		arguments(ids)...)
}

// queueJobs queues a job for each due lane that has none. The lines must be locked. A line that is held needs no job,
// since its holder looks for more work before it lets go.
func (c conn) queueJobs(lines []int64) error {
	now := millis(c.now())
	var rows [][]any
	var jobs []river.InsertManyParams
	err := c.each(func(row scanner) error {
		var w Wakeup
		var node string
		var held bool
		err := row.Scan(&w.LineID, &w.Urgent, &node, &held)
		if held {
			rows = append(rows, []any{w.LineID, w.Urgent, now, 0})
		} else {
			jobs = append(jobs, river.InsertManyParams{Args: w,
				InsertOpts: &river.InsertOpts{Queue: JobQueue(w.Urgent, node), MaxAttempts: 1}})
			if w.Urgent && node == "" {
				c.changed.urgentJobs = append(c.changed.urgentJobs, w)
			}
		}
		return err
	}, `SELECT w.line_id, w.urgent,
		CASE WHEN l.identity LIKE 'modem:%' AND l.node = '' THEN ? ELSE l.node END, l.lease_until > ?
		FROM wakeups w JOIN lines l ON l.id = w.line_id
		WHERE w.job_id IS NULL AND w.due_at <= ? AND w.line_id IN `+placeholders(len(lines)),
		append([]any{AnyModem, now, now}, arguments(lines)...)...)
	if err != nil {
		return err
	}
	if len(jobs) > 0 {
		inserted, err := c.jobs.InsertManyTx(c.sql.Context(), c.sql.Tx(), jobs)
		if err != nil {
			return err
		}
		for i, result := range inserted {
			w := jobs[i].Args.(Wakeup)
			rows = append(rows, []any{w.LineID, w.Urgent, now, result.Job.ID})
		}
	}
	for _, line := range lines {
		c.signal(lineTopic(line))
	}
	return c.insertAll(`INSERT INTO wakeups (line_id, urgent, due_at, job_id)`,
		rows, `ON CONFLICT (line_id, urgent) DO UPDATE SET job_id = excluded.job_id`)
}

// OfferUrgentWork registers offer to be called with each urgent wake-up as it is committed. It applies only to SQLite,
// where River finds jobs by polling. The job stays queued, so offer may ignore it. It must not block.
func (s Queue) OfferUrgentWork(offer func(Wakeup)) {
	if !s.postgres {
		s.offerUrgent.Store(&offer)
	}
}

// WakeDueLines queues a job for each line whose work has become due.
func (s Queue) WakeDueLines(ctx context.Context) error {
	return s.wakeLines(ctx, `SELECT line_id FROM wakeups WHERE job_id IS NULL AND due_at <= ?`, conn.queueJobs)
}

// WakeAbandonedLines finds work whose job or holder is gone, as after a crash.
func (s Queue) WakeAbandonedLines(ctx context.Context) error {
	const jobIsGone = `NOT EXISTS (SELECT 1 FROM river_job j WHERE j.id = wakeups.job_id AND j.state = 'available')`
	return s.wakeLines(ctx, `SELECT line_id FROM wakeups JOIN lines l ON l.id = line_id
		WHERE job_id IS NOT NULL AND l.lease_until <= ? AND `+jobIsGone, func(c conn, lines []int64) error {
		if err := c.exec(`UPDATE wakeups SET job_id = NULL
			WHERE `+jobIsGone+` AND line_id IN `+placeholders(len(lines)), arguments(lines)...); err != nil {
			return err
		}
		return c.queueJobs(lines)
	})
}

// wakeLines runs act on the lines that query finds at this moment, with their rows locked.
func (s *core) wakeLines(ctx context.Context, query string, act func(conn, []int64) error) error {
	found, err := collect(s.read(ctx), scanValue[int64], query, millis(s.now()))
	if err != nil {
		return err
	}
	slices.Sort(found)
	for lines := range slices.Chunk(slices.Compact(found), chunkSize) {
		err := s.write(ctx, func(c conn) error {
			if err := c.lockLines(lines); err != nil {
				return err
			}
			return act(c, lines)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
