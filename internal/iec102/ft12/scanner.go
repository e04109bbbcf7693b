package ft12

// Token is a frame, or a run of bytes that made none.
type Token struct {
	Bytes []byte
	Noise bool
	Frame Frame
}

// Scanner finds frames in a stream that may hold anything, restarting one byte
// after each false start. It does no I/O: Feed it, call Next until that gives
// nothing, and call Flush when the line has gone quiet. Used so, it holds back
// less than one frame. The zero value is ready.
type Scanner struct {
	buffer []byte
	start  int
	// flushed counts the bytes, from start, that nothing more will complete.
	flushed int
}

// Feed adds bytes from the line. It invalidates the bytes of earlier tokens.
func (s *Scanner) Feed(data []byte) {
	s.buffer = append(s.buffer[:copy(s.buffer, s.buffer[s.start:])], data...)
	s.start = 0
}

// Pending gives the bytes that Next has not given out: once Next gives
// nothing, the start of a frame that may still be arriving.
func (s *Scanner) Pending() []byte { return s.buffer[s.start:] }

// Flush gives up waiting for the rest of a frame, so that Next searches the pending bytes.
func (s *Scanner) Flush() { s.flushed = len(s.Pending()) }

// Next gives the next token, or false if that needs more bytes.
func (s *Scanner) Next() (Token, bool) {
	data := s.Pending()
	skipped := 0
	for ; skipped < len(data); skipped++ {
		frame, size, fault := parse(data[skipped:])
		if fault.Fault == 0 && skipped == 0 {
			return Token{Bytes: s.take(size), Frame: frame}, true
		}
		if fault.Fault == 0 || fault.Fault == CutShort && skipped >= s.flushed && mayBeArriving(data[skipped:]) {
			break
		}
	}
	if skipped == 0 {
		return Token{}, false
	}
	return Token{Bytes: s.take(skipped), Noise: true}, true
}

func (s *Scanner) take(size int) []byte {
	taken := s.Pending()[:size:size]
	s.start += size
	s.flushed = max(0, s.flushed-size)
	return taken
}

// mayBeArriving reports whether partial may be the start of a real frame. Waiting on a false start would hide the
// frames after it. The start is false if its control carries no data, or if a whole variable frame lies inside it. A
// fixed frame inside it proves nothing, since six bytes of data can look like one.
func mayBeArriving(partial []byte) bool {
	if partial[0] == StartFixed || len(partial) <= variableHead {
		return true
	}
	if !Control(partial[variableHead]).carriesData() {
		return false
	}
	for at := 1; at < len(partial); at++ {
		if partial[at] != StartVariable {
			continue
		}
		if frame, _, fault := parse(partial[at:]); fault.Fault == 0 && frame.Control.carriesData() {
			return false
		}
	}
	return true
}

// Split gives every token of a stream that has ended.
func Split(data []byte) []Token {
	scanner := Scanner{buffer: data, flushed: len(data)}
	var tokens []Token
	for token, ok := scanner.Next(); ok; token, ok = scanner.Next() {
		tokens = append(tokens, token)
	}
	return tokens
}
