package main

import (
	"math"
	"syscall"
)

// dataLimit is the limit on the data segment, as ulimit -d or systemd's LimitDATA sets it.
func dataLimit() int64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_DATA, &limit) != nil {
		return math.MaxInt64
	}
	return int64(min(limit.Cur, math.MaxInt64))
}
