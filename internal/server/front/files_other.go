//go:build !unix

package front

import "math"

func openFileLimit() int { return math.MaxInt32 }
