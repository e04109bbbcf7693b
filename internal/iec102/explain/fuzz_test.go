package explain_test

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"headend/internal/iec102/explain"
	"headend/internal/iec102/ft12"
)

// spellings are ways in which logs write a frame.
var spellings = []func([]byte) string{
	func(data []byte) string { return fmt.Sprintf("% X", data) },
	func(data []byte) string { return fmt.Sprintf("%x", data) },
	func(data []byte) string { return fmt.Sprintf("2026-06-01 10:16:10.250 RX: % x", data) },
	func(data []byte) string { return strings.ReplaceAll(fmt.Sprintf("% #x", data), " ", ", ") },
	func(data []byte) string { return strings.ReplaceAll(fmt.Sprintf("% X", data), " ", ":") },
	func(data []byte) string { return strings.ReplaceAll(fmt.Sprintf("% X", data), " ", "-") },
	func(data []byte) string { return "b'" + strings.ReplaceAll(fmt.Sprintf(" % x", data), " ", `\x`) + "'" },
}

func FuzzFrameIsFoundInAnySpellingOfALog(f *testing.F) {
	for spelling := range spellings {
		f.Add([]byte("\x67\x00\x05\x01\x00\x00"), uint16(2), uint8(spelling))
	}
	f.Fuzz(func(t *testing.T, message []byte, address uint16, spelling uint8) {
		wire := ft12.Frame{Control: ft12.UserData, Address: address, ASDU: message[:min(len(message), ft12.MaxASDU)]}.Bytes()
		line := spellings[int(spelling)%len(spellings)](wire)
		frames := explain.Log(line+"\n"+line, madrid)
		if len(frames) != 2 || frames[1].Line != 2 || len(frames[0].Hex) != 3*len(wire)-1 || frames[0].Hex != frames[1].Hex {
			t.Fatalf("%s, twice, gives %v", line, frames)
		}
		for i, shown := range strings.Fields(frames[0].Hex) {
			if shown != "**" && shown != fmt.Sprintf("%02X", wire[i]) {
				t.Fatalf("%s gives %s", line, frames[0].Hex)
			}
		}
	})
}

func FuzzKeyStaysHiddenInADamagedLogin(f *testing.F) {
	f.Add(uint8(0), byte(0), uint8(0), []byte(nil))
	f.Add(uint8(7), byte(0x30), uint8(1), []byte("\xff\x10"))
	f.Fuzz(func(t *testing.T, at uint8, change byte, cut uint8, noise []byte) {
		const key, keyInHex, keyInDecimal = 0xD4C3B2A1, "A1 B2 C3 D4", "3569595041"
		wire := ft12.Frame{Control: 0x73, Address: 1, ASDU: binary.LittleEndian.AppendUint32([]byte("\xb7\x01\x06\x01\x00\x00"), key)}.Bytes()
		wire[int(at)%len(wire)] ^= change
		if strings.Contains(fmt.Sprintf("% X", noise), "A1") {
			return
		}
		for _, frame := range explain.Log(fmt.Sprintf("% X % X", noise[:min(len(noise), 8)], wire[:len(wire)-int(cut)%3]), madrid) {
			if shown := frame.Hex + frame.String(); strings.Contains(shown, keyInHex) || strings.Contains(shown, keyInDecimal) {
				t.Fatalf("the key is in %s", shown)
			}
		}
	})
}
