package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"headend/internal/iec102/explain"
	"headend/internal/metering"
)

const mostLogBytes = 16 << 20

type decodeCommand struct {
	JSON bool     `help:"Write JSON: one object for each frame, each on its own line."`
	Zone string   `help:"The meter's time zone." default:"Europe/Madrid"`
	Hex  []string `arg:"" optional:"" help:"Frames in hex, or lines of a log. Without them, or with -, standard input is read."`
}

func (c *decodeCommand) Run(_ context.Context, term console) error {
	zone, err := metering.LoadZone(c.Zone)
	if err != nil {
		return fmt.Errorf("--zone: %w", err)
	}
	text, err := c.input(term.in)
	if err != nil {
		return err
	}
	frames := explain.Log(text, zone)
	if len(frames) == 0 {
		return errors.New("found no frame; check for an odd number of digits or a stray letter, and give bytes as in: headend decode 10 49 01 00 4A 16")
	}
	var bad []explain.Frame
	for _, frame := range frames {
		if err := c.write(term.out, frame); err != nil {
			return err
		}
		if !frame.Valid {
			bad = append(bad, frame)
		}
	}
	switch {
	case len(bad) == 0:
		return nil
	case len(frames) == 1:
		return fmt.Errorf("bad frame at byte %d: %s", bad[0].Error.Byte, bad[0].Error.Message)
	}
	return fmt.Errorf("bad frames: %d of %d; the first, at its byte %d: %s",
		len(bad), len(frames), bad[0].Error.Byte, bad[0].Error.Message)
}

func (c *decodeCommand) input(in io.Reader) (string, error) {
	if text := strings.Join(c.Hex, " "); text != "" && text != "-" {
		return text, nil
	}
	// Windows saves logs as UTF-16, with a byte-order mark.
	decoded := transform.NewReader(in, unicode.BOMOverride(transform.Nop))
	data, err := io.ReadAll(io.LimitReader(decoded, mostLogBytes+1))
	if err != nil {
		return "", fmt.Errorf("read standard input: %w", err)
	}
	if len(data) > mostLogBytes {
		return "", fmt.Errorf("the log is over %d MiB; give it in parts", mostLogBytes>>20)
	}
	// Without the mark, UTF-16 is the same text with zeros between its letters.
	return strings.ReplaceAll(string(data), "\x00", ""), nil
}

func (c *decodeCommand) write(out io.Writer, frame explain.Frame) error {
	if c.JSON {
		return json.NewEncoder(out).Encode(frame)
	}
	_, err := fmt.Fprintln(out, frame)
	return err
}
