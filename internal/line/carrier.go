package line

import (
	"bytes"
	"regexp"
	"time"
)

const (
	// carrierSilence is how long the meter has to show that NO CARRIER was its own bytes.
	carrierSilence = 500 * time.Millisecond
	echoesKept     = 8
	maxSuspect     = 4096
)

// chatterPattern is what a modem may say by itself once a call is over, or the start of it.
var chatterPattern = regexp.MustCompile(`^[\r\n]+(?:RING|OK|ERROR|[+^][ -~]*|[A-Z ]+$)?`)

// carrierWatch tells a modem's NO CARRIER from the same bytes inside a frame.
// A frame goes on after them; a modem falls silent, or at most echoes.
type carrierWatch struct {
	// seen is what followed the words if suspect, and otherwise what may begin them.
	seen    []byte
	suspect bool
	// patience is how much more silence proves the call to be over.
	patience time.Duration
	written  [][]byte
}

func (w *carrierWatch) wrote(p []byte) {
	if len(p) > 0 {
		w.written = append(w.written[max(0, len(w.written)-echoesKept+1):], bytes.Clone(p))
	}
}

// read notes the bytes that a read gave, and how long it waited.
func (w *carrierWatch) read(p []byte, waited time.Duration) {
	w.patience -= waited
	w.seen = append(w.seen, p...)
	if i := bytes.LastIndex(w.seen, []byte(noCarrier)); i >= 0 {
		w.seen, w.suspect, w.patience = w.seen[i+len(noCarrier):], true, carrierSilence
	}
	w.suspect = w.suspect && len(w.seen) <= maxSuspect && w.onlyModem(w.seen)
	if !w.suspect {
		w.seen = w.seen[max(0, len(w.seen)-len(noCarrier)+1):]
	}
}

func (w *carrierWatch) lost() bool { return w.suspect && w.patience <= 0 }

func (w *carrierWatch) onlyModem(rest []byte) bool {
	for len(rest) > 0 {
		known := len(chatterPattern.Find(rest))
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
