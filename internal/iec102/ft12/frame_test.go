package ft12_test

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"headend/internal/iec102/ft12"
)

const (
	ack = "10 00 01 00 01 16"
	// enclosing has the six bytes of a valid fixed frame as its ASDU.
	enclosing = "68 09 09 68 08 01 00 10 09 01 00 0A 16 43 16"
)

func unhex(text string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

func TestFramesEncodeWithLittleEndianAddressAndChecksum(t *testing.T) {
	for want, frame := range map[string]ft12.Frame{
		"10 49 34 12 8F 16":                {Control: ft12.RequestStatus, Address: 0x1234},
		"10 7B FF FF 79 16":                {Control: ft12.PollClass2 | ft12.FCV | ft12.FCB, Address: 0xFFFF},
		"68 05 05 68 08 02 00 16 68 88 16": {Control: ft12.UserData, Address: 2, ASDU: []byte{0x16, 0x68}},
	} {
		parsed, size, err := ft12.Parse(unhex(want + "FF"))
		if !bytes.Equal(frame.Bytes(), unhex(want)) || err != nil || size != len(unhex(want)) || !bytes.Equal(parsed.Bytes(), unhex(want)) {
			t.Errorf("got % X and %+v (%v), want %s", frame.Bytes(), parsed, err, want)
		}
	}
}

func TestBadFrameSaysWhatIsWrongAndAtWhichByte(t *testing.T) {
	for data, want := range map[string]string{
		"11 00":                      "byte 0: a frame starts with 10 or 68, not 11",
		"68 02 02 68":                "byte 1: the length is 2, but the control and the address alone take 3",
		"68 03 04 68":                "byte 2: the second length is 04, but the first is 03",
		"68 03 03 69":                "byte 3: the second start byte is 69, not 68",
		"68 03 03 68 08":             "byte 5: the frame is cut short: its length calls for at least 9 bytes",
		"10 00 01 00 02 16":          "byte 4: the checksum is 02, but the bytes add up to 01",
		"68 03 03 68 08 01 00 09 17": "byte 8: the end byte is 17, not 16; the length may be wrong",
	} {
		if _, _, err := ft12.Parse(unhex(data)); err == nil || err.Error() != want {
			t.Errorf("%s gives %v, want %s", data, err, want)
		}
	}
}

// scan feeds data in chunks, and gives the frames found and every byte given out.
func scan(data []byte, chunk int, flush bool) (frames [][]byte, all []byte) {
	var scanner ft12.Scanner
	drain := func() {
		for token, ok := scanner.Next(); ok; token, ok = scanner.Next() {
			all = append(all, token.Bytes...)
			if !token.Noise {
				frames = append(frames, token.Frame.Bytes())
			}
		}
		if len(scanner.Pending()) >= ft12.MaxSize {
			panic("the scanner holds back more than a frame")
		}
	}
	for part := range slices.Chunk(data, chunk) {
		scanner.Feed(part)
		drain()
	}
	if flush {
		scanner.Flush()
		drain()
	}
	return frames, all
}

func TestScannerFindsTheFrameHoweverItIsSplit(t *testing.T) {
	for name, test := range map[string]struct {
		noise, frame string
		flush        bool
	}{
		"stray FF":                        {"FF FF", ack, false},
		"false fixed start":               {"10", ack, false},
		"Modbus packet":                   {"01 04 04 68 10 68 10 B1 2C", enclosing, false},
		"long false start":                {"68 FF FF 68", ack, false},
		"plausible start, variable frame": {"68 FF FF 68 08 01 00", enclosing, false},
		"plausible start, then quiet":     {"68 FF FF 68 08 01 00", ack, true},
		"fixed frame inside a frame":      {"", enclosing, false},
		"checksum FF":                     {"", "10 00 FF 00 FF 16", false},
		"checksum E5":                     {"E5", "10 00 E5 00 E5 16", false},
		"length 68":                       {"68", "68 68 68 68 08 01 00" + strings.Repeat("00", 0x65) + "09 16", false},
		"length FF":                       {"", "68 FF FF 68 08 01 00" + strings.Repeat("00", 252) + "09 16", false},
	} {
		for _, chunk := range []int{1, 2, 5, 13, 1000} {
			frames, _ := scan(unhex(test.noise+test.frame), chunk, test.flush)
			if len(frames) != 1 || !bytes.Equal(frames[0], unhex(test.frame)) {
				t.Errorf("%s in chunks of %d gives % X", name, chunk, frames)
			}
		}
	}
}

func FuzzScannerLosesNoByteAndInventsNoFrame(f *testing.F) {
	f.Add(unhex("FF 68 FF FF 68"+ack+enclosing+"10"), uint8(3))
	f.Fuzz(func(t *testing.T, data []byte, chunk uint8) {
		frames, all := scan(data, int(chunk)+1, true)
		if !bytes.Equal(all, data) {
			t.Fatalf("gave out % X", all)
		}
		for _, frame := range frames {
			if !bytes.Contains(data, frame) {
				t.Fatalf("invented % X", frame)
			}
		}
	})
}
