//go:build !linux

package main

import "math"

func dataLimit() int64 { return math.MaxInt64 }
