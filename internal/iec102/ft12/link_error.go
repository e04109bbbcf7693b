package ft12

import "fmt"

// Heard is what came in place of a reply.
type Heard struct {
	Echo bool
	// Noise counts bytes that made no frame. Damaged is set if they look like a reply from the meter.
	Noise   int
	Damaged bool
	// Foreign is set if another link address spoke.
	Foreign        bool
	ForeignAddress uint16
	// Unexpected is set if the meter sent frames that answered something else.
	Unexpected bool
}

// SilenceError says that a frame got no reply.
type SilenceError struct {
	Function Control
	Tries    int
	Heard    Heard
	// Cause is the context's error, if that ended the wait.
	Cause error
}

func (e *SilenceError) Error() string {
	return fmt.Sprintf("no reply to %q, sent %d times", e.Function.Meaning(), e.Tries)
}

func (e *SilenceError) Unwrap() error { return e.Cause }

// LineError says that the line broke.
type LineError struct{ Cause error }

func (e *LineError) Error() string { return "the line broke: " + e.Cause.Error() }
func (e *LineError) Unwrap() error { return e.Cause }
