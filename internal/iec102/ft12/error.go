package ft12

import "fmt"

// Fault is a way in which bytes fail to be a frame.
type Fault uint8

// The faults.
const (
	BadStart Fault = iota + 1
	BadLength
	LengthsDiffer
	BadSecondStart
	CutShort
	BadEnd
	BadChecksum
)

// Error says what is wrong with a frame, and at which byte, counted from 0.
type Error struct {
	Fault     Fault
	Offset    int
	Got, Want int
}

func (e *Error) Error() string {
	return fmt.Sprintf("byte %d: %s", e.Offset, e.Reason())
}

// Reason is the fault with the values that show it.
func (e *Error) Reason() string {
	switch e.Fault {
	case BadStart:
		return fmt.Sprintf("a frame starts with 10 or 68, not %02X", e.Got)
	case BadLength:
		return fmt.Sprintf("the length is %d, but the control and the address alone take %d", e.Got, e.Want)
	case LengthsDiffer:
		return fmt.Sprintf("the second length is %02X, but the first is %02X", e.Got, e.Want)
	case BadSecondStart:
		return fmt.Sprintf("the second start byte is %02X, not 68", e.Got)
	case CutShort:
		return fmt.Sprintf("the frame is cut short: its length calls for at least %d bytes", e.Want)
	case BadEnd:
		return fmt.Sprintf("the end byte is %02X, not 16; the length may be wrong", e.Got)
	default:
		return fmt.Sprintf("the checksum is %02X, but the bytes add up to %02X", e.Got, e.Want)
	}
}

// Summary is the fault without any value, for a frame that may hold a key.
func (e *Error) Summary() string {
	switch e.Fault {
	case BadStart:
		return "a frame starts with 10 or 68"
	case BadLength, LengthsDiffer:
		return "the length is wrong"
	case BadSecondStart:
		return "the second start byte is not 68"
	case CutShort:
		return "the frame is cut short"
	case BadEnd:
		return "the end byte is not 16; the length may be wrong"
	default:
		return "the checksum does not match the bytes"
	}
}
