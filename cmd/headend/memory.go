package main

import (
	"os"
	"runtime/debug"
)

const (
	// collectorPercent trades memory for fewer garbage collections. Each scans
	// the stack of every call, and requests wait longer while it does.
	collectorPercent = 300

	// usualGoMemory leaves the rest of 1 GiB to SQLite, the program's code and the kernel's buffers.
	usualGoMemory = 700 << 20
	// goMemoryForACall raises that for a node that is told to make more calls than usual.
	goMemoryForACall = 180 << 10
)

// tuneCollector has garbage collected seldom while there is room, and more often near the limit.
// Go's own variables come first.
func tuneCollector(calls int) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(collectorPercent)
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		// A limit on the data segment also counts the heap's gaps, and what Go has given back.
		debug.SetMemoryLimit(min(max(usualGoMemory, int64(calls)*goMemoryForACall), dataLimit()/16*7))
	}
}
