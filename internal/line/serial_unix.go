//go:build unix

package line

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"go.bug.st/serial"
	"golang.org/x/sys/unix"
)

// openPort has the serial library set the port up, and leaves reading and
// writing to an os.File. The library has no deadlines, and waits with select,
// which cannot take the high descriptors of a server with many calls.
func openPort(device string, mode serial.Mode) (*os.File, error) {
	target, err := filepath.EvalSymlinks(device)
	if err != nil {
		return nil, err
	}
	if err := checkTerminal(target); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(target, os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, err
	}
	raw, err := file.SyscallConn()
	if err == nil {
		controlErr := raw.Control(func(fd uintptr) { err = claimPort(int(fd), target, mode) })
		err = errors.Join(err, controlErr)
	}
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	return file, nil
}

// checkTerminal comes before opening, since opening alone starts some devices,
// such as a watchdog.
func checkTerminal(device string) error {
	var stat unix.Stat_t
	if err := unix.Stat(device, &stat); err != nil {
		return err
	}
	if stat.Mode&unix.S_IFMT != unix.S_IFCHR {
		return errNotSerial
	}
	number := uint64(stat.Rdev) //nolint:unconvert // It is narrower on some systems.
	subsystem, err := os.Readlink(fmt.Sprintf("/sys/dev/char/%d:%d/subsystem", unix.Major(number), unix.Minor(number)))
	if err == nil && filepath.Base(subsystem) != "tty" {
		return errNotSerial
	}
	return nil
}

func claimPort(fd int, device string, mode serial.Mode) error {
	if err := unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB); err != nil {
		return err
	}
	pseudo := strings.HasPrefix(device, "/dev/pts/")
	if pseudo {
		// A pseudo-terminal has no wire, and some kernels refuse to set its parity.
		mode.Parity, mode.DataBits = serial.NoParity, 8
	}
	port, err := serial.Open(device, &mode)
	if err != nil {
		return err
	}
	if err := errors.Join(dropDamagedBytes(fd), port.ResetInputBuffer(), port.Close()); err != nil {
		return err
	}
	if pseudo {
		// On a pseudo-terminal, exclusive mode would outlive a crash, and lock the next start out.
		return nil
	}
	return unix.IoctlSetInt(fd, unix.TIOCEXCL, 0)
}

// dropDamagedBytes has the kernel discard a break, and a byte with bad parity or
// framing. The library leaves them to arrive as zeros, and two of those can pass
// a frame's checksum, whereas a frame that comes short is asked for again.
func dropDamagedBytes(fd int) error {
	settings, err := unix.IoctlGetTermios(fd, getTermios)
	if err != nil {
		return err
	}
	// Linux heeds a framing error only under INPCK, so a format with no parity needs it too.
	settings.Iflag |= unix.INPCK | unix.IGNPAR | unix.IGNBRK
	return unix.IoctlSetTermios(fd, setTermios, settings)
}
