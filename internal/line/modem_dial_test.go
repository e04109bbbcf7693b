package line

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"headend/internal/line/modemsim"
	"headend/internal/metering"
)

const number = "modem://gsm/600111222?pause=0s"

func TestCallIsSetUpAndHungUp(t *testing.T) {
	onBothTransports(t, func(t *testing.T, over transport) {
		m := startModem(t, over, modemsim.Modem{ConnectWord: "CONNECT 9600/RLP"})
		pool := poolOf(m.address)
		d := dialerFor(pool)
		conn := connect(t, d, number)
		roundTrip(t, conn)
		wantStates(t, d, pool, "busy")
		must(t, conn.Close())
		wantStates(t, d, pool, "free")
		m.awaitHangUp()
		if want := "AT ATH0 ATZ AT ATE0 ATD600111222 +++ ATH0"; m.heard() != want {
			t.Errorf("the modem heard %q, want %q", m.heard(), want)
		}
	})
}

func TestPoolsOwnCommandsAndWordsAreUsedWithEchoOn(t *testing.T) {
	onBothTransports(t, func(t *testing.T, over transport) {
		m := startModem(t, over, modemsim.Modem{ConnectWord: "Attached 4800"})
		pool := poolOf(m.address)
		pool.Init, pool.Dial, pool.ConnectWords = []string{"AT+CBST=7,0,1"}, "ATDT0,", []string{"AT"}
		roundTrip(t, connect(t, dialerFor(pool), number))
		if !strings.HasSuffix(m.heard(), "AT+CBST=7,0,1 ATDT0,600111222") {
			t.Errorf("the modem heard %q", m.heard())
		}
	})
}

func TestModemsTextNeverReachesTheMeterNorTakesItsBytes(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ ok, connect string }{
		"in one piece":    {"\r\nOK\r\n", "\r\nCONNECT 9600/RLP\r\n"},
		"stale and rings": {"\r\nRING\r\n\r\nOK\r\n\r\nNO CARRIER\r\n", "\r\nRING\r\n\r\n+CREG: 1\r\n\xff\r\nREL ASYNC\r\n"},
		"no line feeds":   {"OK\r", "CONNECT\r"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			pool := poolOf(overTCP(t, func(port io.ReadWriteCloser) {
				defer port.Close()
				for in := bufio.NewReader(port); ; {
					command, err := in.ReadString('\r')
					if err != nil {
						return
					}
					reply := c.ok
					if strings.HasPrefix(command, "ATD") {
						reply = c.connect + "\n\x10meter"
					}
					_, _ = io.WriteString(port, reply)
				}
			}))
			expect(t, connect(t, dialerFor(pool), number), "\n\x10meter")
		})
	}
}

func TestModemLeftOnlineIsRecovered(t *testing.T) {
	t.Parallel()
	m := startModem(t, overSerial, modemsim.Modem{NoEcho: true})
	crashed := connect(t, &Dialer{}, m.address)
	_, err := io.WriteString(crashed, "ATD1\r")
	must(t, err)
	expect(t, crashed, "\r\nCONNECT 9600\r\n")
	must(t, crashed.Close())

	roundTrip(t, connect(t, dialerFor(poolOf(m.address)), number))
	if !strings.HasPrefix(m.heard(), "ATD1 +++ ATH0") {
		t.Errorf("the modem heard %q", m.heard())
	}
}

func failWith(result modemsim.Result) modemsim.Modem {
	return modemsim.Modem{Dial: func(context.Context, string) (io.ReadWriteCloser, error) { return nil, result }}
}

func TestNumbersFaultRestsNoModem(t *testing.T) {
	t.Parallel()
	for _, result := range []modemsim.Result{modemsim.Busy, modemsim.NoAnswer, modemsim.NoCarrier, modemsim.Refused} {
		pool := poolOf(startModem(t, overSerial, failWith(result)).address)
		d := dialerFor(pool)
		wantNoConnection(t, failure(t, d, number), string(result))
		wantStates(t, d, pool, "free")
	}
}

func TestFailedModemIsRestedAndAnotherIsTried(t *testing.T) {
	t.Parallel()
	pool := poolOf(
		"serial://south/dev/ttyUSB0",
		startModem(t, overTCP, modemsim.Modem{Reject: []string{"ATZ"}}).address,
		startModem(t, overSerial, failWith(modemsim.NoDialtone)).address,
		startModem(t, overSerial, failWith(modemsim.Refused)).address,
		startModem(t, overTCP, modemsim.Modem{}).address,
	)
	d := dialerFor(pool)
	roundTrip(t, connect(t, d, number))
	wantStates(t, d, pool, "resting resting resting busy")
}

func TestSilentModemIsReported(t *testing.T) {
	t.Parallel()
	_, device := terminal(t)
	pool := poolOf("serial://" + device)
	pool.CommandTimeout = metering.Duration(20 * time.Millisecond)
	wantNoConnection(t, failure(t, dialerFor(pool), number), "no answer from the modem to AT")
}

func TestRestingPoolGivesItsFaultsUntilItIsEdited(t *testing.T) {
	t.Parallel()
	pool := poolOf(startModem(t, overSerial, modemsim.Modem{Reject: []string{"AT+CBST"}}).address)
	pool.Init = []string{"ATE0", "AT+CBST=7,0,1"}
	d := dialerFor(pool)
	wantNoConnection(t, failure(t, d, number), "init command 2 (AT+CBST=7,0,1)", "ERROR")
	wantNoConnection(t, failure(t, d, number), "is resting", "AT+CBST=7,0,1")
	pool.Init = []string{}
	roundTrip(t, connect(t, d, number))
}

func TestWrongPINIsSentOnceAndNeverShown(t *testing.T) {
	t.Parallel()
	m := startModem(t, overSerial, modemsim.Modem{PIN: "7391"})
	pool := poolOf(m.address)
	pool.Init, pool.Rest = []string{"AT+CPIN=2468"}, 1
	d := dialerFor(pool)
	for range 2 {
		err := failure(t, d, number)
		wantNoConnection(t, err, "init command 1 (AT+CPIN=****)")
		if strings.Contains(strings.ReplaceAll(err.Error(), m.address, ""), "2468") {
			t.Errorf("the PIN is in %q", err)
		}
	}
	pool.Init = []string{`AT+CPIN="7391"`}
	for range 2 {
		must(t, failure(t, d, number))
	}
	if strings.Count(m.heard(), "2468") != 1 || strings.Count(m.heard(), "7391") != 1 {
		t.Errorf("each PIN should be sent once: %s", m.heard())
	}
}

func TestUnansweredDialIsAborted(t *testing.T) {
	onBothTransports(t, func(t *testing.T, over transport) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		var ringing atomic.Int64
		pool := poolOf(startModem(t, over, modemsim.Modem{Dial: func(call context.Context, number string) (io.ReadWriteCloser, error) {
			ringing.Add(1)
			defer ringing.Add(-1)
			if number == "2" {
				cancel()
			}
			<-call.Done()
			return nil, call.Err()
		}}).address)
		d := dialerFor(pool)
		wantNoConnection(t, failure(t, d, "modem://gsm/1?connect_timeout=200ms"), "timed out after 200ms")
		if ringing.Load() > 0 {
			t.Error("the dial that timed out goes on")
		}
		_, err := d.Dial(ctx, lineAt(t, "modem://gsm/2"), nil)
		wantNoConnection(t, err, "while dialling")
		if !errors.Is(err, context.Canceled) || ringing.Load() > 0 {
			t.Errorf("%v, with %d dials going on", err, ringing.Load())
		}
		wantStates(t, d, pool, "free")
	})
}

func TestModemInTwoPoolsIsOneModem(t *testing.T) {
	t.Parallel()
	m := startModem(t, overSerial, modemsim.Modem{})
	device, link := strings.TrimPrefix(m.address, "serial://"), filepath.Join(t.TempDir(), "modem")
	must(t, os.Symlink(device, link))
	other := poolOf("serial://north" + link + "?baud=19200")
	other.ID = "other"
	d := dialerFor(poolOf(m.address), other)
	d.Rule = ruleOf(t, device, link)
	first := connect(t, d, number)
	wantStates(t, d, other, "busy")

	_, err := d.Dial(endingAtFirstWait(t), lineAt(t, "modem://other/2"), nil)
	wantNoConnection(t, err, "no free modem")
	time.AfterFunc(10*time.Millisecond, func() { _ = first.Close() })
	roundTrip(t, connect(t, d, "modem://other/2?pause=0s"))
}
