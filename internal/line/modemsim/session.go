package modemsim

import (
	"bytes"
	"context"
	"errors"
	"io"
	"time"
)

const (
	maxCommandLength = 512
	backspace        = 0x08
	escape           = "+++"
)

type mode int

const (
	takingCommands mode = iota
	dialling
	online
)

// session is the modem's state. Only run's goroutine touches it.
type session struct {
	Modem
	port io.ReadWriter
	err  error

	mode         mode
	echo, locked bool
	typed        []byte
	afterCommand bool
	call         *call

	lastByte time.Time
	pluses   int
	escaped  <-chan time.Time
}

func (s *session) run(ctx context.Context) error {
	typed := make(chan []byte, queueLength)
	var readErr error
	go func() {
		defer close(typed)
		readErr = pump(ctx, s.port, typed)
	}()
	defer s.hangUp()
	for s.err == nil {
		var answered <-chan Result
		var received <-chan []byte
		switch s.mode {
		case dialling:
			answered = s.call.answered
		case online:
			received = s.call.received
		}
		select {
		case <-ctx.Done():
			return nil
		case data, open := <-typed:
			if !open {
				if errors.Is(readErr, io.EOF) {
					return nil
				}
				return readErr
			}
			s.take(ctx, data)
		case result := <-answered:
			s.answer(result)
		case data, open := <-received:
			s.deliver(data, open)
		case <-s.escaped:
			s.escape()
		}
	}
	return s.err
}

// take handles what the host sent.
func (s *session) take(ctx context.Context, data []byte) {
	for len(data) > 0 {
		// Some hosts end a command with CR LF.
		skip := s.afterCommand && data[0] == '\n'
		s.afterCommand = false
		switch {
		case skip:
		case s.mode == online && s.NoGuard && bytes.Contains(data, []byte(escape)):
			before, after, _ := bytes.Cut(data, []byte(escape))
			s.call.send(before)
			s.escape()
			data = after
			continue
		case s.mode == online:
			s.forward(data)
			return
		case s.mode == dialling:
			s.hangUp()
			s.say(NoCarrier)
		default:
			data = s.takeTyped(ctx, data)
			continue
		}
		data = data[1:]
	}
}

// takeTyped takes data as far as the end of a command, and gives the rest.
func (s *session) takeTyped(ctx context.Context, data []byte) []byte {
	text, rest, ended := bytes.Cut(data, []byte{'\r'})
	if s.echo {
		s.write(data[:len(data)-len(rest)])
	}
	for _, b := range text {
		if b == backspace {
			s.typed = s.typed[:max(0, len(s.typed)-1)]
		} else {
			s.typed = append(s.typed[max(0, len(s.typed)-maxCommandLength):], b)
		}
	}
	if ended {
		s.execute(ctx, string(s.typed))
		s.typed, s.afterCommand = nil, true
	}
	return rest
}

// forward sends data to the far end, and watches it for the escape.
func (s *session) forward(data []byte) {
	for _, b := range data {
		quiet := time.Since(s.lastByte) >= s.Guard
		switch {
		case b == '+' && quiet:
			s.pluses = 1
		case b == '+' && s.pluses > 0:
			s.pluses++
		default:
			s.pluses = 0
		}
		s.lastByte = time.Now()
	}
	s.escaped = nil
	if s.pluses == len(escape) {
		s.escaped = time.After(s.Guard)
	}
	s.call.send(data)
}

func (s *session) escape() {
	s.mode, s.pluses, s.escaped = takingCommands, 0, nil
	s.report(escape)
	s.say(ok)
}

func (s *session) answer(result Result) {
	if result == ok {
		s.mode, s.afterCommand, result = online, false, Result(s.ConnectWord)
	} else {
		s.hangUp()
	}
	s.say(result)
}

// deliver hands the far end's bytes to the host.
func (s *session) deliver(data []byte, open bool) {
	if left := s.DropAfter - s.call.delivered; s.DropAfter > 0 && len(data) >= left {
		data, open = data[:left], false
	}
	s.call.delivered += len(data)
	s.write(data)
	if !open {
		s.hangUp()
		s.say(NoCarrier)
	}
}

func (s *session) hangUp() {
	if s.call != nil {
		s.call.end()
	}
	s.mode, s.call, s.pluses, s.escaped = takingCommands, nil, 0, nil
}

func (s *session) report(command string) {
	if s.OnCommand != nil {
		s.OnCommand(command)
	}
}

func (s *session) say(text Result) { s.write([]byte("\r\n" + text + "\r\n")) }

func (s *session) write(data []byte) {
	if s.err == nil && len(data) > 0 {
		_, s.err = s.port.Write(data)
	}
}
