package dispatch

import (
	"slices"

	"headend/internal/metering"
)

// A trace keeps an attempt's first and last frames.
const (
	traceHead = 100
	traceTail = 200
	// longestTraffic cuts a burst of noise; no frame is longer.
	longestTraffic = 512
)

// trace is an attempt's traffic, in bounded memory.
type trace struct {
	entries []metering.Traffic
	omitted int
}

// reset empties the trace, and keeps its memory for the call's next command.
func (t *trace) reset() {
	clear(t.entries)
	t.entries, t.omitted = t.entries[:0], 0
}

func (t *trace) add(traffic metering.Traffic) {
	if len(traffic.Bytes) > longestTraffic {
		traffic.Bytes = slices.Clone(traffic.Bytes[:longestTraffic])
	}
	if len(t.entries) < traceHead+traceTail {
		t.entries = append(t.entries, traffic)
		return
	}
	t.entries[traceHead+t.omitted%traceTail] = traffic
	t.omitted++
}

func (t *trace) traffic() []metering.Traffic {
	if t.omitted == 0 {
		return t.entries
	}
	oldest := traceHead + t.omitted%traceTail
	return slices.Concat(t.entries[:traceHead], t.entries[oldest:], t.entries[traceHead:oldest])
}
