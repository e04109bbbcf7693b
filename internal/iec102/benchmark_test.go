package iec102_test

import (
	"testing"
	"time"

	"headend/internal/iec102"
	"headend/internal/iec102/ft12"
	"headend/internal/metering"
)

// playback is a line that gives the next prepared reply to each read.
type playback struct{ replies [][]byte }

func (p *playback) Read(buffer []byte) (int, error) {
	n := copy(buffer, p.replies[0])
	p.replies = p.replies[1:]
	return n, nil
}

func (*playback) Write(data []byte) (int, error) { return len(data), nil }
func (*playback) SetDeadline(time.Time) error    { return nil }
func (*playback) Close() error                   { return nil }

// directLine runs a peer with no goroutine, and keeps its replies.
type directLine struct {
	playback
	peer *peer
	kept [][]byte
}

func (d *directLine) Write(data []byte) (int, error) {
	frame, _, err := ft12.Parse(data)
	reply := d.peer.take(frame).reply
	d.replies, d.kept = append(d.replies, reply), append(d.kept, reply)
	return len(data), err
}

// BenchmarkDayOfQuarters measures the master alone: open, one day, close.
func BenchmarkDayOfQuarters(b *testing.B) {
	call := func(conn metering.Conn) {
		s, err := iec102.Driver{}.Open(b.Context(), metering.Wire{Conn: conn}, metering.Target{Address: metering.Address{LinkAddress: testLink, PointAddress: 1}}, nil)
		if err != nil {
			b.Fatal(err)
		}
		data, err := s.(metering.CurveReader).ReadCurve(b.Context(), quarters, june)
		if err != nil || len(data.Intervals) != 96 || s.Close(b.Context()) != nil {
			b.Fatalf("got %d intervals and error %v", len(data.Intervals), err)
		}
	}
	first := &directLine{peer: curves{}.peer()}
	call(first)
	b.ReportAllocs()
	for b.Loop() {
		call(&playback{replies: first.kept})
	}
}
