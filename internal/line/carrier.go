package line

import (
	"bytes"
	"regexp"
	"time"
)

const (
	// carrierSilence is the silence after NO CARRIER that proves that the modem sent those words, and not the meter.
	carrierSilence = 500 * time.Millisecond
	echoesKept     = 8
	maxSuspect     = 4096
)

// unsolicitedPattern matches what a modem may send by itself after a call, or the start of such a text.
var unsolicitedPattern = regexp.MustCompile(`^[\r\n]+(?:RING|OK|ERROR|[+^][ -~]*|[A-Z ]+$)?`)

// carrierWatch tells a modem's NO CARRIER from the same bytes inside a frame.
// A frame goes on after them; a modem falls silent, or at most echoes.
type carrierWatch struct {
	// seen holds the bytes after NO CARRIER while suspect is set. Otherwise it holds the last bytes, which may begin
	// those words.
	seen    []byte
	suspect bool
	// silenceLeft is how much more silence proves the call to be over.
	silenceLeft time.Duration
	written     [][]byte
}

func (w *carrierWatch) wrote(p []byte) {
	if len(p) > 0 {
		w.written = append(w.written[max(0, len(w.written)-echoesKept+1):], bytes.Clone(p))
	}
}

// read notes the bytes that a read gave, and how long it waited.
func (w *carrierWatch) read(p []byte, waited time.Duration) {
	w.silenceLeft -= waited
	w.seen = append(w.seen, p...)
	if i := bytes.LastIndex(w.seen, []byte(noCarrier)); i >= 0 {
		w.seen, w.suspect, w.silenceLeft = w.seen[i+len(noCarrier):], true, carrierSilence
	}
	w.suspect = w.suspect && len(w.seen) <= maxSuspect && w.onlyModem(w.seen)
	if !w.suspect {
		w.seen = w.seen[max(0, len(w.seen)-len(noCarrier)+1):]
	}
}

func (w *carrierWatch) lost() bool { return w.suspect && w.silenceLeft <= 0 }

// onlyModem reports whether rest holds nothing but the modem's own messages and echoes of what was written.
func (w *carrierWatch) onlyModem(rest []byte) bool {
	for len(rest) > 0 {
		known := len(unsolicitedPattern.Find(rest))
		for _, sent := range w.written {
			if n := min(len(sent), len(rest)); bytes.Equal(sent[:n], rest[:n]) {
				known = max(known, n)
			}
		}
		if known == 0 {
			return false
		}
		rest = rest[known:]
	}
	return true
}
