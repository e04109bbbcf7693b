package line

import (
	"os"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"headend/internal/line/modemsim"
)

// A pseudo-terminal cannot damage a byte, so this checks what the kernel is told to do with one.
func TestEveryPortDropsDamagedBytes(t *testing.T) {
	t.Parallel()
	wantDropped := func(address string) {
		t.Helper()
		port, err := os.OpenFile(strings.TrimPrefix(address, "serial://"), os.O_RDWR|unix.O_NOCTTY, 0)
		must(t, err)
		defer port.Close()
		settings, err := unix.IoctlGetTermios(int(port.Fd()), unix.TCGETS)
		must(t, err)
		const wanted, unwanted = unix.INPCK | unix.IGNPAR | unix.IGNBRK, unix.PARMRK | unix.BRKINT | unix.ISTRIP
		if got := settings.Iflag & (wanted | unwanted); got != wanted {
			t.Errorf("%s has the input flags %#o, want %#o", address, got, wanted)
		}
	}
	for _, format := range []string{"8E1", "8N1", "7O2"} {
		address := overSerial(t, echo)
		roundTrip(t, connect(t, dialerFor(), address+"?format="+format))
		wantDropped(address)
	}
	modem := startModem(t, overSerial, modemsim.Modem{})
	roundTrip(t, connect(t, dialerFor(poolOf(modem.address)), number))
	wantDropped(modem.address)
}
