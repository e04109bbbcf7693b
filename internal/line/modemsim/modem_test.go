package modemsim_test

import (
	"context"
	"io"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"headend/internal/line/modemsim"
)

// An exchange is what the host sends, and all that comes in the next 1.5 s.
type exchange struct{ send, want string }

const (
	ok        = "\r\nOK\r\n"
	refused   = "\r\nERROR\r\n"
	connected = "\r\nCONNECT 9600\r\n"
	noCarrier = "\r\nNO CARRIER\r\n"
)

func dialEcho(_ context.Context, number string) (io.ReadWriteCloser, error) {
	if number != "600" {
		return nil, modemsim.Busy
	}
	near, far := net.Pipe()
	go func() { _, _ = io.Copy(far, far) }()
	return near, nil
}

func TestModemAnswersAsAHayesModemDoes(t *testing.T) {
	for name, c := range map[string]struct {
		modem    modemsim.Modem
		dialogue []exchange
	}{
		"echo until told not to": {modemsim.Modem{}, []exchange{
			{"at\r", "at\r" + ok}, {"AT &F E0 V1 S0=0\r", "AT &F E0 V1 S0=0\r" + ok}, {"ATZ\r", ok}, {"A", "A"},
		}},
		"escape and hang-up with no call": {modemsim.Modem{NoEcho: true}, []exchange{{"+++", ""}, {"ATH0\r\n", ok}, {"\r", ""}}},
		"escape needs silence on both sides": {modemsim.Modem{NoEcho: true}, []exchange{
			{"ATDT 6-00\r\n", connected}, {"x+++", "x+++"}, {"+++\r", "+++\r"}, {"++++", "++++"}, {"+++", "+++" + ok},
			{"ATD600\r", refused}, {"ATO\r", connected}, {"+++", "+++" + ok}, {"ATH\r", ok}, {"ATO\r", noCarrier},
		}},
		"escape with no guard": {modemsim.Modem{NoEcho: true, NoGuard: true}, []exchange{{"ATD600\r", connected}, {"+++ATH0\r", ok + ok}, {"ATO\r", noCarrier}}},
		"busy number and rejected command": {modemsim.Modem{NoEcho: true, Reject: []string{"AT+CBST"}}, []exchange{
			{"ATD7\r", "\r\nBUSY\r\n"}, {"at+cbst=7,0,1\r", refused},
		}},
		"a character aborts a dial": {modemsim.Modem{NoEcho: true, DialDelay: 2 * time.Second, ConnectWord: "REL ASYNC"}, []exchange{
			{"ATD600\r", ""}, {"x", noCarrier}, {"ATD600\r\n", ""}, {"", "\r\nREL ASYNC\r\n"},
		}},
		"dropped carrier": {modemsim.Modem{NoEcho: true, DropAfter: 3}, []exchange{
			{"ATD600\r", connected}, {"12345", "123" + noCarrier}, {"AT\r", ok},
		}},
		"locked SIM": {modemsim.Modem{NoEcho: true, PIN: "1230"}, []exchange{
			{"ATD600\r", refused}, {"AT+CPIN?\r", "\r\n+CPIN: SIM PIN\r\n" + ok}, {"AT+CPIN=1230\r", ok}, {"ATD600\r", connected},
		}},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				host, port := net.Pipe()
				c.modem.Dial = dialEcho
				served := make(chan error, 1)
				go func() { served <- c.modem.Serve(t.Context(), port) }()
				for _, step := range c.dialogue {
					_ = host.SetDeadline(time.Now().Add(1500 * time.Millisecond))
					_, _ = io.WriteString(host, step.send)
					if got, _ := io.ReadAll(host); string(got) != step.want {
						t.Fatalf("%q got %q, want %q", step.send, got, step.want)
					}
				}
				_ = host.Close()
				if err := <-served; err != nil {
					t.Error(err)
				}
			})
		})
	}
}
