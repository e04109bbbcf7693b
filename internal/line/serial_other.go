//go:build !unix

package line

import (
	"os"

	"headend/internal/metering"

	"go.bug.st/serial"
)

func openPort(string, serial.Mode) (*os.File, error) {
	return nil, metering.Problemf("serial ports need a Unix system")
}
