package metering

import "time"

// Direction says which way bytes went, and whether they made a frame.
type Direction string

// The directions of traffic.
const (
	Sent     Direction = "sent"
	Received Direction = "received"
	Noise    Direction = "noise"
)

// Traffic is bytes as they were on the line: a frame, or noise. They can hold a key, so they stay in memory. Only a
// TraceEntry is stored or shown.
type Traffic struct {
	At        time.Time
	Direction Direction
	Bytes     []byte
	// Repeat marks a frame that is sent again for want of an answer.
	Repeat bool
	// Remark says why received bytes were ignored: "echo", "duplicate".
	Remark string
}

// Tap is called with all of a line's traffic. It may keep the bytes.
type Tap func(Traffic)

// TraceEntry is traffic in hex and in words, with keys masked.
type TraceEntry struct {
	At        time.Time `json:"at"`
	Direction Direction `json:"direction"`
	Hex       string    `json:"hex"`
	Text      string    `json:"text"`
}
