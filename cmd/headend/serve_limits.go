package main

import (
	"errors"
	"fmt"

	"headend/internal/store"
)

type limitFlags struct {
	MaxQueued       int64 `default:"10000000" help:"Refuse batches while this many routine commands are unfinished."`
	MaxQueuedUrgent int64 `default:"1000000" help:"Refuse on-demand commands while this many are unfinished."`
	MaxWaiting      int   `default:"10000" help:"The most requests that may wait for a command."`
	MaxRate         int   `default:"1000" help:"The most requests a second from each token or user. An address with neither gets a tenth."`
	MaxConnections  int   `placeholder:"20000" help:"The most connections from clients; never over half the limit on open files."`
}

func (f limitFlags) check() error {
	if min(f.MaxQueued, f.MaxQueuedUrgent) < 1 || min(f.MaxWaiting, f.MaxRate) < 1 || f.MaxConnections < 0 {
		return errors.New("--max-queued, --max-queued-urgent, --max-waiting, --max-rate and --max-connections must be 1 or more")
	}
	return nil
}

type retentionFlags struct {
	KeepHistoryDays    int `default:"90" help:"How long to keep ended commands, batches and calls; 0 is for ever."`
	KeepAuditDays      int `default:"0" help:"How long to keep the log of edits, and the commands that programmed meters; 0 is for ever."`
	KeepTracesDays     int `default:"30" help:"How long to keep commands' traces; 0 is as long as their commands."`
	KeepDeliveriesDays int `default:"30" help:"How long to keep notifications that are no longer pending; 0 is for ever."`
	KeepReadingsDays   int `default:"0" help:"Delete readings that are older than this; 0 keeps them for ever."`
}

func (f retentionFlags) retention() store.Retention {
	return store.Retention{
		History: f.KeepHistoryDays, Audit: f.KeepAuditDays, Traces: f.KeepTracesDays,
		Deliveries: f.KeepDeliveriesDays, Readings: f.KeepReadingsDays,
	}
}

func (f retentionFlags) check() error {
	const century, month = 36500, 31
	const repeats = ", since a repeated request is answered from the history for that long"
	for _, flag := range []struct {
		name        string
		days, least int
		why         string
	}{
		{"history", f.KeepHistoryDays, store.IdempotencyDays, repeats},
		{"audit", f.KeepAuditDays, store.IdempotencyDays, repeats},
		{"traces", f.KeepTracesDays, 1, ""},
		{"deliveries", f.KeepDeliveriesDays, 1, ""},
		{"readings", f.KeepReadingsDays, month, ", since P30 counts the last 30 days"},
	} {
		if flag.days != 0 && (flag.days < flag.least || flag.days > century) {
			return fmt.Errorf("--keep-%s-days must be 0, for ever, or up to %d and at least %d%s",
				flag.name, century, flag.least, flag.why)
		}
	}
	return nil
}
