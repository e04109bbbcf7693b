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

// Traffic is a frame, or bytes that made none, as it was on the line. It can
// hold a key, so it stays in memory; only a TraceEntry is stored or shown.
type Traffic struct {
	At        time.Time
	Direction Direction
	Bytes     []byte
	// Repeat marks a frame that is sent again for want of an answer.
	Repeat bool
	// Remark says why received bytes were ignored: "echo", "duplicate".
	Remark string
}

// Tap sees a line's traffic. It may keep the bytes.
type Tap func(Traffic)

// TraceEntry is traffic in hex and in words, with keys masked.
type TraceEntry struct {
	At        time.Time `json:"at"`
	Direction Direction `json:"direction"`
	Hex       string    `json:"hex"`
	Text      string    `json:"text"`
}
