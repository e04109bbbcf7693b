package line

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"go.bug.st/serial"

	"headend/internal/metering"
)

var (
	errNotSerial = metering.Problemf("not a serial port")

	parities = map[byte]serial.Parity{'N': serial.NoParity, 'E': serial.EvenParity, 'O': serial.OddParity}
	stopBits = map[byte]serial.StopBits{'1': serial.OneStopBit, '2': serial.TwoStopBits}
)

// OpenSerial opens a serial port for one caller alone, with a format such as
// "8E1". No Rule applies.
func OpenSerial(device string, baud int, format string) (metering.Conn, error) {
	if err := (metering.LineOptions{Baud: &baud, Format: &format}).Check(metering.LineSerial); err != nil {
		return nil, metering.Errorf(metering.CodeNoConnection, "%s: %w", device, err)
	}
	mode := serial.Mode{BaudRate: baud, DataBits: int(format[0] - '0'), Parity: parities[format[1]], StopBits: stopBits[format[2]]}
	port, err := openPort(device, mode)
	if err != nil {
		return nil, metering.Errorf(metering.CodeNoConnection, "%w", explainSerial(err, device))
	}
	return serialConn{Conn: port, device: device}, nil
}

func (d *Dialer) openDevice(l metering.Line) (metering.Conn, error) {
	device := l.Address.Device
	target, err := filepath.EvalSymlinks(device)
	if err != nil {
		return nil, explainSerial(err, device)
	}
	if err := d.Rule.checkLink(device, target); err != nil {
		return nil, metering.Problemf("%s leads to a device that is not allowed: %w", device, err)
	}
	return OpenSerial(target, l.Settings.Baud, l.Settings.Format)
}

func explainSerial(err error, device string) error {
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENXIO), errors.Is(err, syscall.ENODEV):
		return metering.Problemf("no such device as %s; check its name, and that it is plugged in", device)
	case errors.Is(err, fs.ErrPermission):
		return metering.Problemf("no permission to open %s; add this user to the device's group, usually dialout", device)
	case errors.Is(err, syscall.EBUSY), errors.Is(err, syscall.EWOULDBLOCK):
		return metering.Problemf("%s is busy; check that no other program, line or modem pool uses it", device)
	case errors.Is(err, errNotSerial):
		return metering.Problemf("%s is not a serial port; check its name", device)
	}
	return metering.Problemf("could not set up %s (%w); check that it is a serial port, and takes this speed and format",
		device, err)
}

// serialConn is an open port, whose errors say what to check.
type serialConn struct {
	metering.Conn
	device string
}

func (c serialConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	return n, c.explain(err)
}

func (c serialConn) Write(p []byte) (int, error) {
	n, err := c.Conn.Write(p)
	return n, c.explain(err)
}

func (c serialConn) explain(err error) error {
	if err == nil || errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, os.ErrClosed) {
		return err
	}
	return metering.Errorf(metering.CodeNoConnection, "%s has gone (%w); check that it is still plugged in", c.device, err)
}
