package line

import (
	"bufio"
	"io"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"headend/internal/metering"
)

// lockedModem answers the two questions about its SIM as it is told to, and counts the lines that hold the PIN 2468.
type lockedModem struct {
	state, tries, verdict string
	pins                  atomic.Int64
}

func (m *lockedModem) serve(port io.ReadWriteCloser) {
	defer port.Close()
	for in := bufio.NewReader(port); ; {
		line, err := in.ReadString('\r')
		if err != nil {
			return
		}
		answer := "OK"
		switch line = strings.ToUpper(strings.ReplaceAll(strings.TrimSpace(line), " ", "")); {
		case strings.Contains(line, "2468"):
			m.pins.Add(1)
			answer = m.verdict
		case line == "AT+CPIN?":
			answer = m.state
		case line == "AT+CPINR" && m.tries != "":
			answer = m.tries + "\r\nOK"
		case strings.HasPrefix(line, "ATD"):
			answer = "BUSY"
		}
		_, _ = io.WriteString(port, "\r\n"+answer+"\r\n")
	}
}

const (
	wantsPIN = "+CPIN: SIM PIN\r\nOK"
	wrongPIN = "+CME ERROR: 16"
)

func TestPINGoesOnlyWhenAskedForAndIsRefusedOnlyOnce(t *testing.T) {
	t.Parallel()
	const plain = "AT+CPIN=2468"
	for _, c := range []struct {
		init, dial, state, tries, verdict string
		want                              int64
		says                              string
	}{
		{init: "ATE0;+CPIN=2468", state: wantsPIN, verdict: wrongPIN, want: 1, says: "not sent again"},
		{init: `at e0 + c p i n = "2468" ; +cmee=1`, state: wantsPIN, verdict: wrongPIN, want: 1, says: "not sent again"},
		{init: "AT+CMEE=1+CPIN=2 4 6 8;+CPIN=2468", state: wantsPIN, verdict: wrongPIN, want: 1, says: "not sent again"},
		{init: "ATE0", dial: "AT+CPIN=2468;D", state: wantsPIN, verdict: wrongPIN, want: 1, says: "not sent again"},
		{init: plain, state: wantsPIN, verdict: "", want: 1, says: "not sent again"},
		{init: "ATE0;+CPIN=2468", state: wantsPIN, tries: "+CPINR: SIM PIN,2,3\r\n+CPINR: SIM PIN2,1,3", verdict: "OK", want: 3, says: "BUSY"},
		{init: plain, state: wantsPIN, tries: `+CPINR: "SIM PIN",1,3`, says: "would block"},
		{init: plain, state: "+CME ERROR: 14", says: "+CME ERROR: 14"},
		{init: plain, state: "+CPIN: SIM PUK\r\nOK", says: "SIM PUK"},
		{init: plain, state: "+CPIN: PH-SIM PIN\r\nOK", says: "PH-SIM PIN"},
		{init: plain, state: "+CPIN: NOT READY\r\nOK", says: "NOT READY"},
		{init: plain, state: "OK", says: "did not ask"},
		{init: plain, state: "+CPIN: SIM PIN2\r\nOK", says: "BUSY"},
		{init: "ATE0+CPIN=2468", state: "+CPIN: READY\r\nOK", says: "BUSY"},
		{init: `ATE0;+CLCK="SC",0,"2468";+CPWD="SC","2468","1111"`, state: wantsPIN, says: "BUSY"},
		{init: `AT+CPIN="11112468","2468"`, state: "+CPIN: SIM PUK\r\nOK", says: "BUSY"},
	} {
		t.Run(c.init+c.dial, func(t *testing.T) {
			t.Parallel()
			modem := &lockedModem{state: c.state, tries: c.tries, verdict: c.verdict}
			pool := poolOf(overTCP(t, modem.serve))
			pool.Init, pool.Dial, pool.Rest, pool.CommandTimeout = []string{c.init}, c.dial, 1, metering.Duration(2*time.Second)
			d := dialerFor(pool)
			var err error
			for range 3 {
				err = failure(t, d, number)
				pool.Guard++
			}
			wantNoConnection(t, err, c.says)
			if shown := strings.NewReplacer(pool.Modems[0], "", " ", "").Replace(err.Error()); modem.pins.Load() != c.want || strings.Contains(shown, "2468") {
				t.Errorf("the PIN went %d times, want %d: %v", modem.pins.Load(), c.want, err)
			}
		})
	}
}

func TestRefusedPINIsKnownInAnySpellingAndAfterAnother(t *testing.T) {
	t.Parallel()
	modem := &lockedModem{state: wantsPIN, verdict: wrongPIN}
	pool := poolOf(overTCP(t, modem.serve))
	d := dialerFor(pool)
	for _, command := range []string{"AT+CPIN=2468", `at+cpin="2468"`, "AT+CPIN=24680", "ATE0+CPIN=2468;"} {
		pool.Init = []string{command}
		wantNoConnection(t, failure(t, d, number), "init command 1")
	}
	if sent := modem.pins.Load(); sent != 2 {
		t.Errorf("two PINs went %d times", sent)
	}
}
