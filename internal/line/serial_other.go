//go:build !unix

package line

import (
	"errors"
	"os"

	"go.bug.st/serial"
)

func openPort(string, serial.Mode) (*os.File, error) {
	return nil, errors.New("serial ports need a Unix system")
}
