package web

import (
	"math"
	"testing"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/reading"
)

func TestEveryEventIsInSpanish(t *testing.T) {
	t.Parallel()
	// Each name's first event stands for those that differ only in a number.
	numbered, spanish := map[string]bool{}, localeFor(t, "es")
	for code := range 2 * (math.MaxUint16 + 1) {
		event := reading.Event(asdu.Event{SPA: uint8(code >> 9), SPQ: uint8(code >> 1), SPI: uint8(code & 1)}, 0, time.UTC)
		if numbered[event.Name] || spanish.T(event.Description) != event.Description {
			continue
		}
		if numbered[event.Name] = true; spanish.messages.Message(event.Description) == event.Description {
			t.Errorf("%q is not translated", event.Description)
		}
	}
}
