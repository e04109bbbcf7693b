package main

import (
	"bufio"
	"context"
	"encoding/hex"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
)

func runSim(ctx context.Context, out io.Writer, flags ...string) error {
	parsed, err := newParser(ctx, console{out: out, err: io.Discard}).Parse(append([]string{"sim", "--listen", "127.0.0.1:0"}, flags...))
	if err != nil {
		return err
	}
	return parsed.Run()
}

// startSim runs the simulator until the test ends, and gives the address that it prints.
func startSim(t *testing.T, flags ...string) string {
	t.Helper()
	printed, out := io.Pipe()
	done := make(chan error, 1)
	go func() {
		err := runSim(t.Context(), out, flags...)
		out.CloseWithError(err)
		done <- err
	}()
	t.Cleanup(func() {
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	text, err := bufio.NewReader(printed).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	return strings.Fields(text)[2]
}

func dialSim(t *testing.T, flags ...string) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", startSim(t, flags...))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return conn
}

// sayToSim writes, and then reads until what came ends with want.
func sayToSim(t *testing.T, conn io.ReadWriteCloser, say, want string) {
	t.Helper()
	defer time.AfterFunc(20*time.Second, func() { conn.Close() }).Stop()
	_, err := io.WriteString(conn, say)
	var got []byte
	for one := make([]byte, 1); err == nil && !strings.HasSuffix(string(got), want); got = append(got, one[0]) {
		_, err = io.ReadFull(conn, one)
	}
	if err != nil {
		t.Fatalf("%q was answered %q, then %v; want %q", say, got, err, want)
	}
}

func exchangeWithSim(t *testing.T, conn io.ReadWriteCloser, request, reply string) {
	t.Helper()
	say, _ := hex.DecodeString(request)
	want, _ := hex.DecodeString(reply)
	sayToSim(t, conn, string(say), string(want))
}

func TestSimServesLinksOneToNWithKeysOneAndTwo(t *testing.T) {
	conn := dialSim(t, "--meters", "3")
	exchangeWithSim(t, conn, "680d0d68730100b70106010000010000003416", "100001000116")
	exchangeWithSim(t, conn, "105b01005c16", "680d0d68080100b7010701000001000000ca16")
	exchangeWithSim(t, conn, "680d0d68730300b70106010000020000003716", "100003000316")
	exchangeWithSim(t, conn, "105b03005e16", "680d0d68080300b7010701000002000000cd16")
}

func TestSimFlagsReachTheLineAndTheMeters(t *testing.T) {
	conn := dialSim(t, "--first-link", "7000", "--fault-e5", "1", "--quirk-refuse-types", "100,183", "--quirk-plain-refusals")
	exchangeWithSim(t, conn, "680d0d6873581bb7010601000007000000ac16", "e5")
	exchangeWithSim(t, conn, "105b581bce16", "680d0d6808581bb7010e010000070000004916")
}

func TestSimFlagsMoveACurvesRecords(t *testing.T) {
	conn := dialSim(t, "--profile", "steady", "--quirk-timekeeping", "winter-all-year", "--extra-record", "2025-06-10T10:37:00+02:00",
		"--other-period", "15:60@2025-06-10T10:00:00+02:00/2025-06-10T12:00:00+02:00")
	exchangeWithSim(t, conn, "680d0d68730100b70106010000010000003416", "100001000116")
	exchangeWithSim(t, conn, "105b01005c16", "ca16")
	// The quarter-hours from 09:01 to 10:00 in winter time are 37 kWh at 09:37 and 23 at 10:00.
	exchangeWithSim(t, conn, "681515687301007b010601000c010101090a0619000a0a06196b16", "100001000116")
	exchangeWithSim(t, conn, "105b01005c16", "0116")
	exchangeWithSim(t, conn, "107b01007c16", "01250000000025094a0619e416")
	exchangeWithSim(t, conn, "105b01005c16", "011700000000000a4a0619b216")
}

func TestSimServesASerialPortWithOrWithoutAModem(t *testing.T) {
	for _, flag := range []string{"--modem=false", "--modem"} {
		cable, port, err := pty.Open()
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { cable.Close(); port.Close() })
		startSim(t, "--serial", port.Name(), "--format", "8N1", flag)
		if flag == "--modem" {
			sayToSim(t, cable, "ATD600000001\r", "CONNECT 9600\r\n")
		}
		exchangeWithSim(t, cable, "104901004a16", "100b01000c16")
	}
}

func TestSimPlaysAModemOverTCP(t *testing.T) {
	conn := dialSim(t, "--modem", "--modem-connect-word", "REL ASYNC", "--modem-reject", "AT+CBST=7,0,1", "--fault-drop-after", "1")
	sayToSim(t, conn, "AT+CBST=7,0,1\r", "ERROR\r\n")
	sayToSim(t, conn, "ATD600000001\r", "REL ASYNC\r\n")
	exchangeWithSim(t, conn, "104901004a16", "100b01000c16")
	sayToSim(t, conn, "\x10\x49\x01\x00\x4a\x16", "NO CARRIER\r\n")
	sayToSim(t, dialSim(t, "--modem", "--modem-fail", "BUSY"), "ATD600000001\r", "BUSY\r\n")
}

func TestSimNamesTheFlagThatIsWrong(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for flags, want := range map[string]string{
		"--meters 0":                      "--meters is 0",
		"--meters 2 --first-link 65535":   "end at 65535",
		"--points 0":                      "--points is 0",
		"--silent 2":                      "link address 2",
		"--time-zone Mars":                "--time-zone",
		"--periods 60,20":                 "20 minutes",
		"--periods 5,15,30,60":            "at most 3",
		"--hole 2026-06-01":               "FROM/TO",
		"--hole 2026-06-02/2026-06-01":    "not after",
		"--fault-lose-reply 10":           "from 0 to 1",
		"--quirk-summer-bit never":        "trusted, first or second",
		"--listen 4001":                   "--listen",
		"--serial /no/port":               "/no/port",
		"--serial /no/p --fault-drop .1":  "no call to drop",
		"--extra-record 10:37":            "--extra-record",
		"--other-period 15:60":            "USUAL:OTHER@FROM/TO",
		"--other-period 15:60@2026-06-01": "not FROM/TO",
		"--quirk-timekeeping utc":         "winter-all-year",
		"--quirk-cut-cause 18":            "need --quirk-cut-lists-after",
		"--quirk-unstamped-extras":        "needs --extra-record",
		"--quirk-lumps-holes":             "needs --hole",
		"--fault-stale-no-data-times 2":   "needs --fault-stale-no-data",
		"--modem-fail BUSY":               "--modem",
	} {
		if err := runSim(ended, io.Discard, strings.Fields(flags)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", flags, err, want)
		}
	}
}
