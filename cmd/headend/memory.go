package main

import (
	"os"
	"runtime/debug"
)

const (
	// gcPercent trades memory for fewer garbage collections. Each one scans the stack of every call, and requests wait
	// longer while it does.
	gcPercent = 300

	// defaultGoMemory leaves the rest of 1 GiB to SQLite, the program's code and the kernel's buffers.
	defaultGoMemory = 700 << 20
	// goMemoryPerCall raises the limit for a node that may make more calls than the default.
	goMemoryPerCall = 180 << 10
)

// tuneGC makes garbage collection rare while there is room, and more frequent near the memory limit. GOGC and
// GOMEMLIMIT override it.
func tuneGC(calls int) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		// A limit on the data segment also counts the heap's gaps, and what Go has given back.
		debug.SetMemoryLimit(min(max(defaultGoMemory, int64(calls)*goMemoryPerCall), dataLimit()/16*7))
	}
}
