package explain_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/explain"
	"headend/internal/iec102/ft12"
	"headend/internal/metering"
)

var madrid = metering.Meter{TimeZone: "Europe/Madrid"}.Zone()

const (
	status = "10 49 02 00 4B 16"
	clock  = "68 09 09 68 73 02 00 67 00 05 01 00 00 E2 16"
)

func TestLogsInEveryStyleGiveTheSameFrames(t *testing.T) {
	join := func(frame, separator string) string { return strings.ReplaceAll(frame, " ", separator) }
	for name, log := range map[string]string{
		"one line":         status + " " + clock,
		"no spaces":        strings.ToLower(join(status+clock, "")),
		"colons":           join(status, ":") + "\r\n" + join(clock, ":") + "\r\n",
		"dashes":           join(status, "-") + "\n" + join(clock, "-"),
		"0x":               "[0x" + join(status, ", 0x") + "]\n{0X" + strings.ReplaceAll(join(clock, ",0x"), "0x0", "0x") + "}",
		"escapes":          `\x` + join(status+" "+clock, `\x`),
		"python":           `sent b'\x10I\x02\x00K\x16'` + "\n" + `sent bytearray(b'h\t\ths\x02\x00g\x00\x05\x01\x00\x00\xe2\x16')`,
		"timestamps":       "2026-06-01 10:16:10,680 DEBUG -> " + status + "\n2026-06-01T10:16:11.5+02:00 TX: " + clock,
		"bare times":       "10:16:10 " + status + "\n[16:10:68] " + clock,
		"time and colons":  "10:16:10 " + join(status, ":") + "\n01/06/2026 10:16:10: " + join(clock, ":"),
		"counts":           "link 7000 sent 06 " + status + " (6 bytes)\nTX[15] " + clock + " # added 10 68",
		"prose between":    "Connecting to 192.168.10.16:4001\n" + status + "\n\nwaited 10 s for a face\n" + clock + "\ndone in 1200 ms",
		"wrapped":          status + " " + clock[:11] + "\n" + clock[12:35] + "\n" + clock[36:],
		"wrapped, labels":  "> " + status + "\nRX " + clock[:17] + "\nRX " + clock[18:38] + "\nRX " + clock[39:],
		"one byte a line":  join(status+" "+clock, "\n"),
		"hexdump":          "00000000  10 49 02 00 4b 16 68 09  09 68 73 02 00 67 00 05  |.I..K.h..hs..g..|\n00000010  01 00 00 e2 16                                    |.....|",
		"xxd":              "00000000: 1049 0200 4b16 6809 0968 7302 0067 0005  .I..K.h..hs..g..\n00000010: 0100 00e2 16                             .....",
		"seconds and JSON": "12.50 " + status + "\n" + `{"at":"2026-06-01T10:16:10Z","hex":"` + clock + `"}`,
	} {
		frames := explain.Log(log, madrid)
		if len(frames) != 2 || frames[0].Hex != status || frames[1].Hex != clock || !frames[1].Valid {
			t.Errorf("%s gives %v", name, frames)
		}
	}
}

func TestEachBadFrameGetsItsOwnVerdict(t *testing.T) {
	var got []string
	for _, frame := range explain.Log("10 49 02 00 4C 16\n68 09 09 68 73 02 00 67 00 05 01 00 00 E2 17\n"+status+" FF FF "+status+"\nE5\n"+clock[:20], madrid) {
		got = append(got, fmt.Sprint(frame.Line, " ", frame.Kind, " ", frame.Error))
	}
	want := `1 invalid &{4 the checksum is 4C, but the bytes add up to 4B}
2 invalid &{14 the end byte is 17, not 16; the length may be wrong}
3 fixed <nil>
3 filler <nil>
3 fixed <nil>
4 single <nil>
5 invalid &{7 the frame is cut short: its length calls for at least 15 bytes}`
	if strings.Join(got, "\n") != want {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

func TestMistypedLineIsReportedAndNotSkipped(t *testing.T) {
	for _, line := range []string{"104902004B1", "6809096873020067000501O000E216"} {
		if frames := explain.Log(status+"\n"+line, madrid); len(frames) != 2 || frames[1].Valid {
			t.Errorf("%s gives %v", line, frames)
		}
	}
}

func TestMaskedLoginFromATraceDecodes(t *testing.T) {
	const login = "68 0D 0D 68 73 02 00 B7 01 06 01 00 00 ** ** ** ** ** 16"
	if frames := explain.Log("sent "+login, madrid); len(frames) != 1 || !frames[0].Valid || frames[0].Hex != login {
		t.Errorf("got %v", frames)
	}
}

func TestClockWithAWrongSummerBitShowsItsOwnOffset(t *testing.T) {
	frames := explain.Log("68 10 10 68 08 01 00 48 01 05 01 00 00 00 00 00 0C 01 06 1A 85 16", madrid)
	if got := fmt.Sprint(frames); !strings.Contains(got, "clock 2026-06-01T12:00:00+01:00 (the summer bit disagrees") {
		t.Errorf("got %s", got)
	}
}

func TestKeysAreMaskedWholeDamagedOrCut(t *testing.T) {
	const key = metering.Key(0xA7A6A5A4)
	for kind, body := range map[asdu.Type]asdu.Body{
		183: &asdu.Login{Key: key}, 129: &asdu.PointParameters{Key: key},
		154: &asdu.Access{ReadKey: new(key)}, 155: &asdu.Access{LinkAddress: new(uint16(1)), WriteKey: new(key)},
	} {
		whole := ft12.Frame{Control: ft12.UserData, Address: 1, ASDU: asdu.New(asdu.Header{Type: kind, Cause: 5}, body).Bytes()}.Bytes()
		forms := [][]byte{whole}
		for at := range min(len(whole), 24) {
			damaged := append([]byte(nil), whole...)
			damaged[at] ^= 0x40
			forms = append(forms, damaged, whole[at:], whole[:at])
		}
		for _, form := range forms {
			frames := explain.Log(fmt.Sprintf("% X", form), madrid)
			data, err := json.Marshal(frames)
			entry := explain.Traffic(metering.Traffic{Direction: metering.Noise, Bytes: form}, madrid)
			all := fmt.Sprint(frames, string(data), entry.Hex, entry.Text)
			for _, secret := range []string{"A4 A5", "A5 A6", "A6 A7", "2812716452", fmt.Sprintf("%02X 16", whole[len(whole)-2])} {
				if err != nil || strings.Contains(all, secret) {
					t.Fatalf("type %d shows %s (%v): %s", kind, secret, err, all)
				}
			}
		}
	}
}

func TestTraceEntrySaysWhatAFrameIsAndWhyItWasIgnored(t *testing.T) {
	login := ft12.Frame{Control: 0x73, Address: 2, ASDU: asdu.Request(183, 1, 0, &asdu.Login{Key: 1}).Bytes()}.Bytes()
	for want, traffic := range map[string]metering.Traffic{
		"68 0D 0D 68 73 02 00 B7 01 06 01 00 00 ** ** ** ** ** 16 = ignored (echo): to link address 2: send data (function 3), FCB 1; " +
			"ASDU 183 (open session), cause 6 (activation), point 1, record 0 (default), count 1; key ********": {Bytes: login, Remark: "echo"},
		"FF FD = 2 bytes of noise":                               {Bytes: []byte{0xFF, 0xFD}, Remark: ft12.RemarkStray},
		"** ** = 2 bytes of noise; masked, as it may hold a key": {Bytes: []byte{0xFF, 0xFD}},
	} {
		if entry := explain.Traffic(traffic, madrid); entry.Hex+" = "+entry.Text != want {
			t.Errorf("got  %s = %s\nwant %s", entry.Hex, entry.Text, want)
		}
	}
}

func FuzzLogNeverPanics(f *testing.F) {
	f.Add("2026-06-01 10:16:10 TX "+clock+"\nb'\\x10I' 0x1 FF", []byte("\x8c\x01\x05\x01\x00\x0c\x0b"))
	for kind := range 256 {
		if asdu.Type(kind).Known() {
			f.Add(status, append([]byte{byte(kind), 1, 5, 1, 0, 134, 192}, make([]byte, kind%7)...))
		}
	}
	f.Fuzz(func(t *testing.T, log string, message []byte) {
		// Random bytes seldom pass a checksum, so the message is framed here.
		framed := ft12.Frame{Control: ft12.UserData, ASDU: message[:min(len(message), ft12.MaxASDU)]}.Bytes()
		for _, frame := range append(explain.Log(log, madrid), explain.Log(fmt.Sprintf("%X", framed), madrid)...) {
			if _, err := json.Marshal(frame); err != nil || frame.Valid != (frame.Error == nil) || frame.String() == "" {
				t.Fatalf("%v: %v", frame, err)
			}
		}
	})
}
