package line

import (
	"context"
	"errors"
	"net"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"headend/internal/line/modemsim"
	"headend/internal/metering"
)

func TestDeadlineInterruptsAReadAndLeavesTheLineUsable(t *testing.T) {
	onBothTransports(t, func(t *testing.T, over transport) {
		d := dialerFor(poolOf(startModem(t, over, modemsim.Modem{}).address))
		for _, address := range []string{over(t, echo), number} {
			conn := connect(t, d, address)
			time.AfterFunc(10*time.Millisecond, func() { _ = conn.SetDeadline(time.Now()) })
			if _, err := conn.Read(make([]byte, 1)); !errors.Is(err, os.ErrDeadlineExceeded) {
				t.Fatalf("%s: read: %v", address, err)
			}
			if _, err := conn.Write([]byte{1}); !errors.Is(err, os.ErrDeadlineExceeded) {
				t.Fatalf("%s: write: %v", address, err)
			}
			roundTrip(t, conn)

			time.AfterFunc(10*time.Millisecond, func() { _ = conn.Close() })
			if _, err := conn.Read(make([]byte, 1)); err == nil || errors.Is(err, os.ErrDeadlineExceeded) {
				t.Fatalf("%s: read during a close: %v", address, err)
			}
		}
	})
}

func TestDeadlineInterruptsAWriteToAFullSerialPort(t *testing.T) {
	_, device := terminal(t)
	conn := connect(t, &Dialer{}, "serial://"+device)
	time.AfterFunc(10*time.Millisecond, func() { _ = conn.SetDeadline(time.Now()) })
	if _, err := conn.Write(make([]byte, 1<<20)); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatal(err)
	}
}

func TestPseudoTerminalOpensAgainInAnyFormat(t *testing.T) {
	address := overSerial(t, echo)
	for _, options := range []string{"baud=9600&format=8E1", "baud=9600&format=8E1", "baud=300&format=7O2", "baud=14400"} {
		conn := connect(t, &Dialer{}, address+"?"+options)
		roundTrip(t, conn)
		must(t, conn.Close())
	}
}

func TestUnpluggedDeviceEndsTheCall(t *testing.T) {
	far, device := terminal(t)
	conn := connect(t, &Dialer{}, "serial://"+device)
	must(t, conn.SetDeadline(time.Now().Add(longWait)))
	time.AfterFunc(10*time.Millisecond, func() { _ = far.Close() })
	_, err := conn.Read(make([]byte, 1))
	wantNoConnection(t, err, "plugged in")
}

func TestFailedDialSaysWhy(t *testing.T) {
	_, device := terminal(t)
	connect(t, &Dialer{}, "serial://"+device)
	// The near end of a connection holds a port that nothing listens on.
	closed := connect(t, &Dialer{}, overTCP(t, echo)).(net.Conn).LocalAddr().String()
	dir := t.TempDir()
	must(t, os.Symlink(device, filepath.Join(dir, "link")))
	must(t, os.WriteFile(filepath.Join(dir, "file"), nil, 0o600))
	d := dialerFor()
	d.Rule = ruleOf(t, dir+"/*", "127.0.0.1")
	for address, want := range map[string]string{
		"tcp://" + closed:                "refused",
		"serial://" + dir + "/none":      "no such device",
		"serial://" + dir + "/file":      "not a serial port",
		"serial://" + dir + "/link":      "leads to a device that is not allowed",
		"serial://" + device:             "--allow-lines",
		"serial://south" + dir + "/file": `node "south"`,
		number:                           `no modem pool "gsm"`,
	} {
		wantNoConnection(t, failure(t, d, address), want)
	}
	wantNoConnection(t, failure(t, &Dialer{}, "serial://"+device), "is busy")

	l := lineAt(t, "tcp://gateway.example:4001")
	wantError(t, explainTCP(&net.OpError{Err: &net.DNSError{IsNotFound: true}}, l), "unknown host")
	wantError(t, explainTCP(&net.OpError{Err: os.ErrDeadlineExceeded}, l), "timed out after 15s")
	wantError(t, explainSerial(syscall.EACCES, device), "no permission")
}

func TestRuleHoldsWhenConnecting(t *testing.T) {
	d := &Dialer{Rule: ruleOf(t, "192.0.2.0/24")}
	_, err := d.dialTCP(t.Context(), lineAt(t, overTCP(t, echo)))
	wantError(t, err, "127.0.0.1 is outside the networks")
}

func TestDialStoppedInThePauseHangsUp(t *testing.T) {
	address := overSerial(t, echo)
	_, err := new(Dialer).Dial(endingAtFirstWait(t), lineAt(t, address+"?pause=1m"), nil)
	wantNoConnection(t, err, "in the pause")
	if !errors.Is(err, context.Canceled) {
		t.Errorf("%v does not wrap the context's error", err)
	}
	// A port that was left open would be busy.
	roundTrip(t, connect(t, &Dialer{}, address))
}

func TestCallOutlivesItsDialsContext(t *testing.T) {
	d := dialerFor(poolOf(startModem(t, overTCP, modemsim.Modem{}).address))
	ctx, cancel := context.WithCancel(t.Context())
	conn, err := d.Dial(ctx, lineAt(t, number), nil)
	cancel()
	must(t, err)
	roundTrip(t, conn)
	must(t, conn.Close())
}

func TestNumberCannotCarryACommand(t *testing.T) {
	m := startModem(t, overTCP, modemsim.Modem{})
	l := metering.NewLine(metering.LineAddress{Kind: metering.LineModem, Pool: "gsm", Number: "1\rAT&F"}, metering.LineOptions{})
	_, err := dialerFor(poolOf(m.address)).Dial(t.Context(), l, nil)
	wantNoConnection(t, err, "cannot be dialled")
}
