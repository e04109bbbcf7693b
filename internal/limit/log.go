package limit

import (
	"fmt"
	"log/slog"
	"sync"
	"time"
)

// These are the most entries that a Log writes in a minute, in all and with the same attributes.
const (
	entriesPerMinute     = 20
	sameEntriesPerMinute = 3
)

// Log writes one kind of warning that anonymous clients can cause as often as they like. It writes the first few of
// each minute, and then says how many more there were.
type Log struct {
	log     *slog.Logger
	message string

	mu sync.Mutex
	// alike counts this minute's written entries by their attributes. It is nil between minutes.
	alike            map[string]int
	written, leftOut int
	minute           *time.Timer
}

// NewLog makes a log whose entries all have that message.
func NewLog(log *slog.Logger, message string) *Log { return &Log{log: log, message: message} }

// Warn takes attributes as slog does. On a nil Log it does nothing.
func (l *Log) Warn(attributes ...any) {
	if l == nil {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.alike == nil {
		l.alike, l.minute = map[string]int{}, time.AfterFunc(time.Minute, l.Flush)
	}
	if entry := fmt.Sprintln(attributes...); l.written < entriesPerMinute && l.alike[entry] < sameEntriesPerMinute {
		l.alike[entry]++
		l.written++
		l.log.Warn(l.message, attributes...)
		return
	}
	l.leftOut++
}

// Flush ends the minute, and says how many entries it left out.
func (l *Log) Flush() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.leftOut > 0 {
		l.log.Warn(l.message, "more_not_logged", l.leftOut)
	}
	if l.minute != nil {
		l.minute.Stop()
	}
	l.alike, l.written, l.leftOut = nil, 0, 0
}
