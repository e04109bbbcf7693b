package explain

import (
	"bytes"
	"slices"
	"time"

	"headend/internal/iec102/ft12"
)

const filler = 0xFF

// Log explains every frame in pasted text, and every run of bytes that should
// have been one. A frame may be spread over several lines.
func Log(text string, zone *time.Location) []Frame {
	stream := readLog(text)
	var frames []Frame
	at, numbered := 0, len(stream.starts) > 1
	add := func(frame Frame, size int) {
		if numbered {
			frame.Line = stream.lineAt(at)
		}
		frames, at = append(frames, frame), at+size
	}
	for _, token := range stream.tokens() {
		switch {
		case !token.Noise:
			add(frameOf(token, zone), len(token.Bytes))
		case len(token.Bytes) == 1 && token.Bytes[0] == ft12.SingleAck:
			add(singleAck(), 1)
		case bytes.Count(token.Bytes, []byte{filler}) == len(token.Bytes) && len(token.Bytes) < len(stream.data):
			add(Frame{Hex: hexOf(token.Bytes, mask{}), Valid: true, Kind: "filler"}, len(token.Bytes))
		default:
			add(damageOf(token.Bytes), len(token.Bytes))
		}
	}
	return frames
}

// stream is the bytes of a log, with where its lines start.
type stream struct {
	data []byte
	// starts[i] is the offset of line i+1.
	starts []int
}

func (s *stream) lineAt(offset int) int {
	line, _ := slices.BinarySearch(s.starts, offset+1)
	return line
}

// tokens splits the stream. Noise is cut wherever a line of the log starts a frame, so that each bad frame is
// explained on its own.
func (s *stream) tokens() (tokens []ft12.Token) {
	at := 0
	for _, token := range ft12.Split(s.data) {
		from := at
		at += len(token.Bytes)
		if !token.Noise {
			tokens = append(tokens, token)
			continue
		}
		for _, start := range s.starts[s.lineAt(from):] {
			if start >= at {
				break
			}
			if start > from && startsFrame(s.data[start:at]) {
				tokens, from = append(tokens, ft12.Token{Noise: true, Bytes: s.data[from:start]}), start
			}
		}
		tokens = append(tokens, ft12.Token{Noise: true, Bytes: s.data[from:at]})
	}
	return tokens
}

func startsFrame(data []byte) bool {
	return hasHead(data) || len(data) >= ft12.FixedSize && data[0] == ft12.StartFixed && data[ft12.FixedSize-1] == ft12.End
}
