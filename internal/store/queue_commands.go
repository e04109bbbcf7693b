package store

import (
	"context"
	"slices"
	"strconv"

	"github.com/google/uuid"

	"headend/internal/metering"
)

const selectCommands = `SELECT seq, id, meter_id, line_id, batch_id, type, params, sealed_params, urgent, status,
	requested_by, created_at, not_before, as_of, deadline, started_at, ended_at, attempts, failures, result,
	error_code, error_message, error_translatable FROM commands`

const paramsLabel = "a command's parameters"

// NewID returns an id for a command or a batch.
func NewID() string { return uuid.Must(uuid.NewV7()).String() }

func (s *core) scanCommand(row scanner) (c metering.Command, at position, err error) {
	var sealed []byte
	var cause failure
	err = row.Scan(&at.Seq, &c.ID, &c.Meter, &c.LineID, &c.Batch, &c.Type, asJSON(&c.Params), &sealed, &c.Urgent,
		&c.Status, &c.RequestedBy, instant{&c.CreatedAt}, instant{&c.NotBefore}, instant{&c.AsOf}, instant{&c.Deadline},
		instant{&c.StartedAt}, instant{&c.EndedAt}, &c.Attempts, &c.Failures, asJSON(&c.Result), &cause.code,
		&cause.message, &cause.translatable)
	if err != nil {
		return c, at, err
	}
	at.Number, c.Error, c.Result = millis(c.CreatedAt), cause.asError(), metering.WithMeasures(c.Result)
	c.SecretParams, err = s.secrets.Unseal(paramsLabel, sealed)
	return c, at, err
}

// Command returns one command.
func (s Queue) Command(ctx context.Context, id string) (metering.Command, error) {
	command, _, err := s.scanCommand(s.read(ctx).row(selectCommands+` WHERE id = ?`, id))
	return command, orNotFound(err, "command", id)
}

// AddCommand queues a command for its meter, or for line if that is given, and returns its id. A repeated request gets
// the id of the first one's command.
func (s Queue) AddCommand(ctx context.Context, command metering.Command, line *LineInput, key IdempotencyKey) (string, error) {
	command.ID = NewID()
	return writeValue(ctx, s.core, func(c conn) (string, error) {
		id, err := c.claimKey(key, command.ID)
		if err != nil || id != command.ID {
			return id, err
		}
		return id, c.addCommand(command, line)
	})
}

func (c conn) addCommand(command metering.Command, line *LineInput) (err error) {
	if line != nil {
		command.LineID, err = c.ensureLine(*line)
	}
	if err != nil {
		return err
	}
	return c.addCommands([]metering.Command{command})
}

// addCommands inserts commands, with one wake-up for each line that they touch.
func (c conn) addCommands(commands []metering.Command) error {
	var rows [][]any
	due := dueTimes{}
	for _, k := range commands {
		if k.ID == "" {
			k.ID = NewID()
		}
		rows = append(rows, []any{
			k.ID, k.Meter, k.LineID, k.Batch, k.Type, string(k.Params), c.secrets.Seal(paramsLabel, k.SecretParams),
			k.Urgent, string(k.Status), k.RequestedBy, millis(k.CreatedAt), millis(k.NotBefore), millis(k.AsOf),
			millis(k.Deadline), millis(k.NotBefore), millis(k.EndedAt),
		})
		if k.Status.Ended() {
			c.changed.commands = append(c.changed.commands, EndedCommand{ID: k.ID, Type: k.Type, Status: k.Status})
		} else {
			due.add(lane{k.LineID, k.Urgent}, k.NotBefore)
		}
	}
	err := c.insertAll(`INSERT INTO commands (id, meter_id, line_id, batch_id, type, params, sealed_params, urgent, status,
		requested_by, created_at, not_before, as_of, deadline, due_at, ended_at)`, rows, "")
	if err != nil {
		return err
	}
	return c.wake(due)
}

// CancelCommand ends a command, unless it has ended.
func (s Queue) CancelCommand(ctx context.Context, id string) error {
	return s.write(ctx, func(c conn) error {
		_, err := c.cancelCommands(`id = ?`, id)
		return err
	})
}

func (c conn) cancelCommands(condition string, args ...any) (int, error) {
	return c.interrupt(`UPDATE commands SET status = 'cancelled', ended_at = ? WHERE ended_at = 0 AND `+condition,
		append([]any{millis(c.now())}, args...)...)
}

// interrupt runs an UPDATE of commands. After the commit, it signals whoever is running them or waiting for them.
func (c conn) interrupt(update string, args ...any) (int, error) {
	changed := 0
	err := c.each(func(row scanner) error {
		var e EndedCommand
		if err := row.Scan(&e.ID, &e.Type, &e.Status, &e.Cause); err != nil {
			return err
		}
		changed++
		c.signals.interruptions.Add(1)
		if c.signal(e.ID); e.Status.Ended() {
			c.changed.commands = append(c.changed.commands, e)
		}
		return nil
	}, update+` RETURNING id, type, status, error_code`, args...)
	return changed, err
}

// restartCommands queues a meter's unfinished commands afresh, on the line
// that it is on now. One that was running loses only its current step.
func (c conn) restartCommands(meter metering.Meter) error {
	changed, err := c.interrupt(`UPDATE commands SET status = 'queued', line_id = ?, due_at = not_before, failures = 0
		WHERE meter_id = ? AND ended_at = 0`, meter.LineID, meter.ID)
	if err != nil || changed == 0 {
		return err
	}
	return c.wake(dueTimes{{meter.LineID, true}: c.now(), {meter.LineID, false}: c.now()})
}

// ExpireCommands ends the commands that are past their deadline. A running command is left a moment longer, so that its
// call can end it with the real cause.
func (s Queue) ExpireCommands(ctx context.Context) error {
	const holderGrace = 1500 // milliseconds
	overdue := `SELECT seq FROM commands WHERE ended_at = 0 AND ` + allowHistoryIndexes + ` AND deadline <= ?
		AND (status = 'queued' OR deadline <= ?)
		ORDER BY deadline LIMIT ` + strconv.Itoa(chunkSize)
	const lineFault = `(SELECT fault FROM lines WHERE lines.id = commands.line_id)`
	const lineMessage = `(SELECT fault_translatable FROM lines WHERE lines.id = commands.line_id)`
	waited := metering.Messagef("the deadline passed while the command waited for its line; check that the line is not overloaded, or allow more time")
	for {
		now := millis(s.now())
		if found, err := collect(s.read(ctx), scanValue[int64], overdue, now, now-holderGrace); err != nil ||
			len(found) == 0 {
			return err
		}
		err := s.write(ctx, func(c conn) error {
			_, err := c.interrupt(`UPDATE commands SET status = 'expired', ended_at = ?,
				error_message = CASE WHEN error_code <> '' THEN error_message
				WHEN `+lineFault+` <> '' THEN `+lineFault+` ELSE ? END,
				error_translatable = CASE WHEN error_code <> '' THEN error_translatable
				WHEN `+lineFault+` <> '' THEN `+lineMessage+` ELSE ? END,
				error_code = CASE WHEN error_code <> '' THEN error_code
					WHEN `+lineFault+` <> '' THEN 'no_connection' ELSE 'deadline' END
				WHERE status IN ('queued', 'running') AND seq IN (`+overdue+`)`,
				now, waited.String(), messageText(waited), now, now-holderGrace)
			return err
		})
		if err != nil {
			return err
		}
	}
}

// EndedAmong returns those of the commands that have ended.
func (s Queue) EndedAmong(ctx context.Context, ids []string) (ended []string, err error) {
	for chunk := range slices.Chunk(ids, chunkSize) {
		found, err := collect(s.read(ctx), scanValue[string], `SELECT id FROM commands
			WHERE ended_at > 0 AND id IN `+placeholders(len(chunk)), arguments(chunk)...)
		if err != nil {
			return nil, err
		}
		ended = append(ended, found...)
	}
	return ended, nil
}

// AddCommands queues commands, and wakes their lines.
func (tx *Tx) AddCommands(commands []metering.Command) error { return tx.addCommands(commands) }
