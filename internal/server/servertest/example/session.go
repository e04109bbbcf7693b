package example

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"headend/internal/metering"
)

// session is an open meter. It is an IdentityReader and a CurveReader, so its meters take the commands that need no more.
type session struct {
	wire   metering.Wire
	lines  *bufio.Reader
	meter  metering.Message
	zone   *time.Location
	serial string
}

// Prototype shows which interfaces a session has.
func (Driver) Prototype() metering.Session { return &session{} }

// Open sends the passphrase.
func (d Driver) Open(ctx context.Context, wire metering.Wire, target metering.Target, _ json.RawMessage) (metering.Session, error) {
	at, secret, err := decode(target.Address, target.Keys)
	if err != nil {
		return nil, err
	}
	s := &session{wire: wire, lines: bufio.NewReader(wire.Conn), meter: d.Describe(target.Address), zone: target.Zone}
	answer, err := s.ask(ctx, fmt.Sprintf("OPEN %s %d %s", at.Station, at.Socket, string(secret.Passphrase)))
	if err != nil {
		return nil, err
	}
	var opened bool
	if s.serial, opened = strings.CutPrefix(answer, "OK "); !opened {
		return nil, metering.Errorf(metering.CodeWrongKey, "%s refused the passphrase; correct it", s.meter)
	}
	return s, nil
}

func (*session) Notes() json.RawMessage      { return nil }
func (*session) Close(context.Context) error { return nil }

func (s *session) ReadIdentity(context.Context) (metering.Identity, error) {
	return metering.Identity{Serial: s.serial}, nil
}

// ask sends a request, unless it is empty, and gives the next line of the answer.
func (s *session) ask(ctx context.Context, request string) (string, error) {
	err := s.wire.Conn.SetDeadline(time.Now().Add(s.wire.Timeout))
	defer context.AfterFunc(ctx, func() { _ = s.wire.Conn.SetDeadline(time.Now()) })()
	if request != "" && err == nil {
		s.tap(metering.Sent, request)
		_, err = fmt.Fprintln(s.wire.Conn, request)
	}
	var line []byte
	if err == nil {
		line, err = s.lines.ReadSlice('\n')
	}
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case errors.Is(err, os.ErrDeadlineExceeded):
		return "", metering.Errorf(metering.CodeNoAnswer, "%s did not answer: %w", s.meter, err)
	case err != nil:
		return "", metering.Errorf(metering.CodeNoConnection, "the call to %s broke off: %w", s.meter, err)
	}
	answer := strings.TrimSpace(string(line))
	s.tap(metering.Received, answer)
	return answer, nil
}

func (s *session) tap(direction metering.Direction, line string) {
	if s.wire.Tap != nil {
		s.wire.Tap(metering.Traffic{At: s.wire.Now(), Direction: direction, Bytes: []byte(line)})
	}
}

// Explain masks the passphrase, which is the last word of OPEN.
func (Driver) Explain(traffic []metering.Traffic, _ *time.Location) (entries []metering.TraceEntry) {
	for _, t := range traffic {
		text := string(t.Bytes)
		if strings.HasPrefix(text, "OPEN ") {
			text = text[:strings.LastIndex(text, " ")+1] + metering.MaskedKey
		}
		entries = append(entries, metering.TraceEntry{At: t.At, Direction: t.Direction, Hex: fmt.Sprintf("% x", text), Text: text})
	}
	return entries
}
