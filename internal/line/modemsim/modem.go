// Package modemsim plays a Hayes or GSM modem on any byte stream.
package modemsim

import (
	"cmp"
	"context"
	"io"
	"time"
)

// Result is a modem's answer to a command. Modem.Dial returns one as its error
// to choose how a call fails.
type Result string

// The ways in which a dial fails.
const (
	Busy       Result = "BUSY"
	NoAnswer   Result = "NO ANSWER"
	NoCarrier  Result = "NO CARRIER"
	NoDialtone Result = "NO DIALTONE"
	Refused    Result = "ERROR"

	ok Result = "OK"
)

func (r Result) Error() string { return string(r) }

// Modem describes a simulated modem. Only Dial is needed.
type Modem struct {
	// Dial connects a number, given without T, P, spaces or hyphens, to its far
	// end. ctx ends with the call. An error that is not a Result is reported as
	// NO CARRIER, and so is the end of the stream.
	Dial func(ctx context.Context, number string) (io.ReadWriteCloser, error)
	// ConnectWord announces a call; the default is "CONNECT 9600".
	ConnectWord string
	// DialDelay is how long dialling takes. A character sent meanwhile aborts it.
	DialDelay time.Duration
	// Guard is the silence wanted on either side of +++; the default is a second.
	Guard time.Duration
	// NoGuard takes any +++ as the escape, at once. A modem that shares a busy
	// machine with its host cannot time the silences.
	NoGuard bool
	// NoEcho makes the modem start, and reset, as if after ATE0.
	NoEcho bool
	// Reject lists the starts of commands that are answered ERROR, such as "AT+CBST".
	Reject []string
	// PIN, if set, must be given with AT+CPIN before dialling.
	PIN string
	// DropAfter, if set, loses each call's carrier after that many bytes from the far end.
	DropAfter int
	// OnCommand, if set, sees each command before it is run, and each escape as "+++".
	OnCommand func(command string)
}

// Serve plays the modem on port until ctx ends or port reaches its end, which
// both give nil, or until port fails. It closes port.
func (m Modem) Serve(ctx context.Context, port io.ReadWriteCloser) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer port.Close()
	defer context.AfterFunc(ctx, func() { _ = port.Close() })()

	m.ConnectWord = cmp.Or(m.ConnectWord, "CONNECT 9600")
	// Callers that wait exactly the guard must not lose a race with it.
	m.Guard = cmp.Or(m.Guard, time.Second) * 4 / 5
	s := session{Modem: m, port: port, echo: !m.NoEcho, locked: m.PIN != ""}
	if err := s.run(ctx); ctx.Err() == nil {
		return err
	}
	return nil
}
