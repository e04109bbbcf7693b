package line

import (
	"bytes"
	"io"
	"net/netip"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"headend/internal/metering"
)

func FuzzNoSpellingHidesAPINOrADial(f *testing.F) {
	for command := range initCommands {
		f.Add(command[len("AT"):])
	}
	// These are plainer than the parser, and know nothing of it.
	outsideQuotes := func(line string) string {
		return strings.ToUpper(strings.ReplaceAll(regexp.MustCompile(`"[^"]*"`).ReplaceAllString(line, `""`), " ", ""))
	}
	code := regexp.MustCompile(`\+CPIN=["0-9]|\+CPWD="",["0-9]|\+CLCK="",[01],["0-9]`)
	online := regexp.MustCompile(`(^AT|;)([EVXQ][0-9]*|&[CDF][0-9]*|S[0-9]+=[0-9]+)*[ADO]`)
	f.Fuzz(func(t *testing.T, rest string) {
		line := "AT" + rest
		if checkCommands(metering.ModemPool{Init: []string{line}, Dial: "ATD"}) != nil {
			return
		}
		for _, step := range stepsOf(line) {
			switch bare := outsideQuotes(step.line); {
			case step.pin != "":
				if strings.ToUpper(strings.ReplaceAll(step.line, `"`, "")) != "AT+CPIN="+step.pin {
					t.Fatalf("%q sends %q as the PIN %s", line, step.line, step.pin)
				}
			case code.MatchString(bare), online.MatchString(bare):
				t.Fatalf("%q sends %q unguarded", line, step.line)
			}
		}
	})
}

// playedModem answers each command with the next of its replies, and never waits.
type playedModem struct {
	metering.Conn
	replies [][]byte
	unread  []byte
	// pins has the reply to AT+CPIN? that came before each PIN.
	pins  []string
	state string
}

func (m *playedModem) SetDeadline(time.Time) error { return nil }

func (m *playedModem) Read(p []byte) (int, error) {
	if len(m.unread) == 0 {
		return 0, os.ErrDeadlineExceeded
	}
	n := copy(p, m.unread)
	m.unread = m.unread[n:]
	return n, nil
}

func (m *playedModem) Write(p []byte) (int, error) {
	if len(m.replies) == 0 {
		return 0, io.ErrClosedPipe
	}
	m.unread, m.replies = m.replies[0], m.replies[1:]
	if string(p) == "AT+CPIN?\r" {
		m.state = strings.ToUpper(regexp.MustCompile(`[^ -~\r\n]`).ReplaceAllString(string(m.unread), ""))
	} else if bytes.Contains(p, []byte("2468")) {
		m.pins = append(m.pins, m.state+"|"+string(m.unread))
	}
	return len(p), nil
}

func FuzzModemGetsAPINOnlyByAskingAndAgainOnlyAfterOK(f *testing.F) {
	const asks = "\r\n+CPIN: SIM PIN\r\n\r\nOK\r\n|ERROR\r|"
	f.Add([]byte(asks + "+CME ERROR: 16\r|" + asks + "OK\r|CONNECT 9600\r\n"))
	f.Add([]byte(asks + "OK\r|RING\rNO CARRIER\r|" + asks + "|+CPIN: READY\rOK\r|BUSY\r"))
	f.Add([]byte("+CPIN: SIM PUK\rOK\r|+CME ERROR: 14\r|AT+CPIN=2468 ERROR\r"))
	f.Fuzz(func(t *testing.T, replies []byte) {
		port, sim := &playedModem{replies: bytes.Split(replies, []byte("|"))}, simCard{record: &pinMemory{}, modems: []string{"m"}}
		for range 3 {
			modem := newHayes(port, withDefaults(metering.ModemPool{Init: []string{"AT+CPIN=2468"}}))
			err := modem.prepare(t.Context(), sim)
			if err == nil {
				err = modem.dial(t.Context(), "600", time.Second)
			} else if strings.Contains(err.Error(), "2468") {
				t.Fatalf("the PIN is in %q", err)
			}
			if err != nil && (len(err.Error()) > 3*maxLineLength || strings.ContainsFunc(err.Error(), func(r rune) bool { return r < ' ' || r > '~' })) {
				t.Fatalf("the error is no line of text: %q", err)
			}
		}
		for i, exchange := range port.pins {
			state, verdict, _ := strings.Cut(exchange, "|")
			letters := strings.ToUpper(regexp.MustCompile(`[^A-Za-z]`).ReplaceAllString(verdict, ""))
			if !strings.Contains(state, "SIM PIN") || i < len(port.pins)-1 && !strings.Contains(letters, "OK") {
				t.Fatalf("PINs went at %q", port.pins)
			}
		}
	})
}

func FuzzCarrierIsLostOnlyAfterItsWords(f *testing.F) {
	f.Add([]byte("\x68\x10\r\nNO CARRIER\r\n\r\nRING\r\n"), []byte("\x10\x49"), uint8(2))
	f.Add([]byte("NO CARRIER\x16NO CARRIER\x10\x49"), []byte("\x10\x49"), uint8(0))
	f.Fuzz(func(t *testing.T, received, sent []byte, chunk uint8) {
		var watch carrierWatch
		watch.wrote(sent)
		for at := 0; at < len(received); at += int(chunk) + 1 {
			end := min(len(received), at+int(chunk)+1)
			watch.read(received[at:end], carrierSilence)
			if len(watch.seen) > maxSuspect || watch.lost() && !bytes.Contains(received[:end], []byte(noCarrier)) {
				t.Fatalf("after %q it holds %d bytes, and lost is %v", received[:end], len(watch.seen), watch.lost())
			}
		}
		watch.read([]byte("\r\nNO CARRIER\r\n"), 0)
		if watch.read(nil, carrierSilence); !watch.lost() {
			t.Fatalf("after %q, the modem's words went unheard", received)
		}
	})
}

// Nothing is dialled here: Check only compares addresses.
func FuzzRuleAllowsOnlyWhatAnEntryCovers(f *testing.F) {
	f.Add("10.20.0.0/16, 192.0.2.7,/dev/ttyUSB*", "tcp://10.20.1.1:4001")
	f.Add("::ffff:10.0.0.0/104,fe80::/64", "tcp://[fe80::1%25eth0]:1")
	f.Add("/dev/tty[A-Z]*", "serial:///dev/ttyS0/../../etc/passwd")
	f.Fuzz(func(t *testing.T, entries, text string) {
		rule, ruleErr := ParseRule(strings.Split(entries, ","))
		address, _, err := metering.ParseLine(text)
		if ruleErr != nil || err != nil || rule.Check(address) != nil {
			return
		}
		listed := strings.TrimSpace(strings.ReplaceAll(entries, ",", " ")) != ""
		if address.Kind == metering.LineSerial && (strings.Contains(address.Device, "/../") || listed && !strings.Contains(entries, "/") || !listed && !underDev(address.Device)) {
			t.Fatalf("%q allows %s", entries, address)
		}
		ip, err := netip.ParseAddr(address.Host)
		if err != nil {
			return
		}
		ip = ip.WithZone("")
		covered := !listed && !ip.IsLinkLocalUnicast()
		for entry := range strings.SplitSeq(entries, ",") {
			network, _ := netip.ParsePrefix(strings.TrimSpace(entry))
			one, _ := netip.ParseAddr(strings.TrimSpace(entry))
			covered = covered || one.WithZone("").Unmap() == ip || network.Contains(ip) || network.Contains(netip.AddrFrom16(ip.As16()))
		}
		if !covered || ip.IsMulticast() || ip.IsUnspecified() {
			t.Fatalf("%q allows %s", entries, address)
		}
	})
}
