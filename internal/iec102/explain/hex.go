package explain

import (
	"encoding/binary"
	"encoding/hex"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
)

var (
	// A clock time has three groups; bytes joined by colons have more.
	datePattern    = regexp.MustCompile(`\b(\d{4}[-/.]\d\d[-/.]\d\d|\d\d?[/.]\d\d?[/.]\d{2,4}|\d\d-\d\d-\d{4})(T|\b)`)
	clockPattern   = regexp.MustCompile(`(^|[^:\w])\d\d?:\d\d:\d\d([.,]\d+)?(Z|[-+]\d\d:?\d\d)?($|[^:\w]|:\s)`)
	secondsPattern = regexp.MustCompile(`(^|[^.\w])\d+\.\d+\b(\s|\]|$)`)
	// A dump's line starts with an offset, and may end with its bytes as text.
	dumpPattern  = regexp.MustCompile(`^\s*(?:0x)?(?:0[[:xdigit:]]{2,6}0:\s+|0[[:xdigit:]]{2,6}0\s{2,})((?:[[:xdigit:]]{2,4} {1,2})*[[:xdigit:]]{2,4})(?:\s{2,}\S.*|\s*)$`)
	bytesPattern = regexp.MustCompile(`\bb'(?:[^'\\]|\\.)*'|\bb"(?:[^"\\]|\\.)*"`)
	// A long word that starts like a frame is taken for one, even if a digit is missing or a letter is wrong.
	mistypedPattern = regexp.MustCompile(`^(?:10|68)(?:[[:xdigit:]]{2}){4,}`)
	separators      = strings.NewReplacer(`\x`, " 0x", "0x", " 0x", "0X", " 0x")
)

// readLog finds the bytes among a log's timestamps, labels and comments.
func readLog(text string) *stream {
	s := new(stream)
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	// owed is how many bytes the last frame still lacks.
	owed := 0
	for line := range strings.SplitSeq(strings.TrimRightFunc(text, unicode.IsSpace), "\n") {
		s.starts = append(s.starts, len(s.data))
		data := lineBytes(line, owed)
		if head, _, masked := strings.Cut(line, maskedLogin); masked {
			data = completeLogin(lineBytes(head, owed))
		}
		s.data = append(s.data, data...)
		if owed > 0 && !startsFrame(data) {
			if owed >= len(data) {
				owed -= len(data)
				continue
			}
			data = data[owed:]
		}
		owed = missingBytes(data)
	}
	return s
}

// maskedLogin is how a trace ends a frame that opens a session.
const maskedLogin = "** ** ** ** ** 16"

// completeLogin gives a masked login a key of zero, so that a trace can be pasted.
func completeLogin(head []byte) []byte {
	if len(head) != bodyOffset || !hasHead(head) || asdu.Type(head[ft12.ASDUOffset]) != asdu.TypeOpenSession {
		return head
	}
	const control, address = 4, 5
	return ft12.Frame{
		Control: ft12.Control(head[control]), Address: binary.LittleEndian.Uint16(head[address:]),
		ASDU: append(head[ft12.ASDUOffset:], make([]byte, keySize)...),
	}.Bytes()
}

// missingBytes gives how many bytes would complete the frame that data ends in.
func missingBytes(data []byte) int {
	var scanner ft12.Scanner
	scanner.Feed(data)
	for more := true; more; {
		_, more = scanner.Next()
	}
	switch pending := scanner.Pending(); {
	case len(pending) == 0:
		return 0
	case pending[0] == ft12.StartFixed:
		return ft12.FixedSize - len(pending)
	case len(pending) == 1:
		return ft12.MaxSize
	default:
		return int(pending[1]) + ft12.FixedSize - len(pending)
	}
}

// run is a line's consecutive words that read as hex, each as its bytes.
type run [][]byte

func lineBytes(line string, owed int) []byte {
	if literal := bytesPattern.FindString(line); strings.Contains(literal, `\x`) {
		return unescape(literal[2 : len(literal)-1])
	}
	if dump := dumpPattern.FindStringSubmatch(line); dump != nil {
		line = dump[1]
	}
	line, _, _ = strings.Cut(line, " # ")
	runs, labelled := hexRuns(line)
	var data, longest []byte
	for _, words := range runs {
		joined := slices.Concat(words...)
		if start := words.frameStart(); start >= 0 && (owed == 0 || start == 0 || labelled && !endsFrame(joined, owed)) {
			data = append(data, joined[words.skipLabel(start, labelled):]...)
		} else if len(joined) >= len(longest) {
			longest = joined
		}
	}
	// Among other words, a few hex digits are a count or an address, unless they complete a frame.
	const fewest = 5
	if data == nil && (!labelled || len(longest) >= fewest || endsFrame(longest, owed) || owed > 0 && len(longest) > 2 ||
		len(runs) > 0 && slices.Equal(longest, []byte{ft12.SingleAck})) {
		return longest
	}
	return data
}

func endsFrame(data []byte, owed int) bool {
	return owed > 0 && len(data) >= owed && data[owed-1] == ft12.End
}

// frameStart gives the offset of the first word that starts a frame, or -1.
func (r run) frameStart() int {
	joined, at := slices.Concat(r...), 0
	for _, word := range r {
		if startsFrame(joined[at:]) {
			return at
		}
		at += len(word)
	}
	return -1
}

// skipLabel gives where the bytes begin. A word or two before a frame, on a
// line with labels, are a count or an address; more are noise.
func (r run) skipLabel(start int, labelled bool) int {
	words := 0
	for at := 0; at < start; at += len(r[words-1]) {
		words++
	}
	if labelled && words <= 2 && r[0][0] != filler {
		return start
	}
	return 0
}

// hexRuns splits a line into runs, and reports whether it has other words too.
func hexRuns(line string) (runs []run, labelled bool) {
	plain := datePattern.ReplaceAllString(line, " | ")
	plain = clockPattern.ReplaceAllString(plain, " | ")
	plain = secondsPattern.ReplaceAllString(plain, " | ")
	words := strings.FieldsFunc(separators.Replace(plain), func(r rune) bool {
		return r != '|' && !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
	var current run
	for _, word := range append(words, "") {
		digits, prefixed := strings.CutPrefix(word, "0x")
		if prefixed && len(digits) == 1 {
			digits = "0" + digits
		}
		if data, err := hex.DecodeString(strings.Trim(digits, "|")); err == nil && len(data) > 0 {
			current = append(current, data)
			continue
		}
		if data, _ := hex.DecodeString(mistypedPattern.FindString(digits)); len(data) > 0 {
			current = append(current, data)
		}
		labelled = labelled || word != ""
		if current != nil {
			runs, current = append(runs, current), nil
		}
	}
	return runs, labelled
}

// unescape reads the inside of a Python bytes literal, which Python clients log.
func unescape(literal string) (data []byte) {
	for literal = strings.ReplaceAll(literal, `\'`, `\x27`); literal != ""; {
		value, _, rest, err := strconv.UnquoteChar(literal, 0)
		if err != nil {
			break
		}
		data, literal = append(data, byte(value)), rest
	}
	return data
}
