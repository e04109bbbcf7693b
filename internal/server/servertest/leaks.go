package servertest

import (
	"fmt"
	"os"
	"testing"
	"time"

	"go.uber.org/goleak"
)

// RunWithoutLeaks is a TestMain that fails if goroutines are left. By itself
// goleak gives them half a second to end, which a busy machine can use up.
func RunWithoutLeaks(m *testing.M) {
	if m.Run() != 0 {
		return
	}
	for began := time.Now(); ; {
		leaks := goleak.Find()
		if leaks == nil {
			return
		}
		if time.Since(began) > patience {
			fmt.Fprintln(os.Stderr, leaks)
			os.Exit(1)
		}
	}
}
