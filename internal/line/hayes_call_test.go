package line

import (
	"io"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"headend/internal/metering"
)

func TestHangUpKeepsItsSilencesAndGivesUpOnAMuteModem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		conn := newModemConn(newHayes(near, withDefaults(metering.ModemPool{})), metering.LineAddress{}, func() {})
		start := time.Now()
		closed := make(chan error)
		go func() { closed <- conn.Close() }()
		for _, want := range []string{"+++", "ATH0\r"} {
			before := time.Now()
			if expect(t, far, want); time.Since(before) < time.Second {
				t.Errorf("%q came after only %s of silence", want, time.Since(before))
			}
		}
		if rest, _ := io.ReadAll(far); len(rest) > 0 {
			t.Errorf("then came %q", rest)
		}
		if wantError(t, <-closed, "no answer"); time.Since(start) > 4*time.Second {
			t.Errorf("took %s", time.Since(start))
		}
	})
}

func TestEscapeThatIsSlowToGoIsStillFollowedBySilence(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		defer far.Close()
		go func() { _ = newHayes(near, withDefaults(metering.ModemPool{})).hangUp(t.Context()) }()
		time.Sleep(2 * time.Second)
		expect(t, far, "+++")
		escaped := time.Now()
		if expect(t, far, "ATH0\r"); time.Since(escaped) < time.Second {
			t.Errorf("the hang-up came %s after the escape", time.Since(escaped))
		}
	})
}
