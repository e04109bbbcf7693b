package line

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"time"

	"headend/internal/metering"
)

const (
	escape    = "+++"
	noCarrier = "NO CARRIER"

	// commandGap is the silence that shows that earlier text has all arrived.
	commandGap    = 25 * time.Millisecond
	maxDrain      = 500 * time.Millisecond
	maxLineLength = 256
)

var errSilent = metering.Problemf("no answer from the modem")

// hayes exchanges commands and results with a modem.
type hayes struct {
	port metering.Conn
	in   *bufio.Reader
	pool metering.ModemPool
	// sendsLF says that this modem ends its lines with CR LF, and owesLF that
	// the last line has been read only as far as its CR.
	sendsLF, owesLF bool
}

func newHayes(port metering.Conn, pool metering.ModemPool) *hayes {
	return &hayes{port: port, in: bufio.NewReader(port), pool: pool}
}

// within runs exchange with a time limit. It returns errSilent if wait passes first, or the error of ctx if that ends
// first.
func (h *hayes) within(ctx context.Context, wait time.Duration, exchange func() error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	_ = h.port.SetDeadline(time.Now().Add(wait)) // A dead port fails the exchange too.
	interrupted := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		defer close(interrupted)
		_ = h.port.SetDeadline(time.Now())
	})
	err := exchange()
	if !stop() {
		<-interrupted
	}
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, os.ErrDeadlineExceeded):
		return errSilent
	}
	return metering.Problemf("lost the modem (%w); check its cable, or that no other program uses its terminal server's port", err)
}

// drain discards what the modem has sent so far.
func (h *hayes) drain(ctx context.Context) error {
	for start := time.Now(); time.Since(start) < maxDrain; {
		_, _ = h.in.Discard(h.in.Buffered())
		err := h.within(ctx, commandGap, func() error {
			_, err := h.in.Peek(1)
			return err
		})
		if errors.Is(err, errSilent) {
			break
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// ask sends text, and reads lines until one is a result. Others, such as the
// echo or a RING, are passed over.
func (h *hayes) ask(ctx context.Context, text string, wait time.Duration, isResult func(string) bool) (result string, err error) {
	err = h.within(ctx, wait, func() error {
		if _, err := io.WriteString(h.port, text); err != nil {
			return err
		}
		for {
			line, err := h.readLine()
			if err != nil {
				return err
			}
			if line != strings.TrimSpace(text) && isResult(line) {
				result = line
				return nil
			}
		}
	})
	return result, err
}

// command sends one command on a quiet line.
func (h *hayes) command(ctx context.Context, command string, wait time.Duration, isResult func(string) bool) (string, error) {
	if err := h.drain(ctx); err != nil {
		return "", err
	}
	return h.ask(ctx, command+"\r", wait, isResult)
}

// readLine gives the printable part of the next line.
func (h *hayes) readLine() (string, error) {
	var line []byte
	for {
		b, err := h.in.ReadByte()
		switch {
		case err != nil:
			return "", err
		case b == '\r' || b == '\n':
			h.sendsLF = h.sendsLF || b == '\n'
			h.owesLF = h.sendsLF && b == '\r'
			return strings.TrimSpace(string(line)), nil
		case b >= ' ' && b <= '~' && len(line) < maxLineLength:
			line = append(line, b)
		}
	}
}

// readData reads the meter's bytes, which start after the connect word's line.
func (h *hayes) readData(p []byte) (int, error) {
	if h.owesLF {
		next, err := h.in.Peek(1)
		if err != nil {
			return 0, err
		}
		if h.owesLF = false; next[0] == '\n' {
			_, _ = h.in.Discard(1)
		}
	}
	return h.in.Read(p)
}

// longestPrefix gives the length of the longest of words that line starts with.
func longestPrefix(line string, words ...string) (longest int) {
	for _, word := range words {
		if len(word) <= len(line) && strings.EqualFold(line[:len(word)], word) {
			longest = max(longest, len(word))
		}
	}
	return longest
}

func isOK(line string) bool    { return strings.EqualFold(line, "OK") }
func isError(line string) bool { return longestPrefix(line, "ERROR", "+CME ERROR", "+CMS ERROR") > 0 }
func isFinal(line string) bool { return isOK(line) || isError(line) }

// isOnHook reports whether line could answer a hang-up.
func isOnHook(line string) bool { return isFinal(line) || longestPrefix(line, noCarrier) > 0 }
