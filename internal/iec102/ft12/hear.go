package ft12

import (
	"hash/maphash"
	"slices"

	"headend/internal/metering"
)

// Why received bytes were ignored, in Traffic.Remark.
const (
	RemarkEcho         = "echo"
	RemarkDuplicate    = "duplicate"
	RemarkOtherAddress = "another link address"
	RemarkUnexpected   = "not an answer to the frame sent"
	RemarkEnclosed     = "may be data inside a damaged frame"
	// RemarkStray marks noise heard while no key was on the line. Any other
	// noise may hold one.
	RemarkStray = "stray bytes"
)

var frameSeed = maphash.MakeSeed()

// recentFrames remembers the last few answers to the current request.
type recentFrames struct {
	hashes [16]uint64
	count  int
}

func (r *recentFrames) add(hash uint64) {
	r.hashes[r.count%len(r.hashes)] = hash
	r.count++
}

func (r *recentFrames) has(hash uint64) bool {
	return slices.Contains(r.hashes[:min(r.count, len(r.hashes))], hash)
}

func (r *recentFrames) clear() { r.count = 0 }

// hearFrame decides whether a frame is the reply, and passes it to the trace.
func (l *Link) hearFrame(x *exchange, token Token) (reply, bool) {
	frame := token.Frame
	got := reply{function: frame.Control.Function(), asdu: frame.ASDU}
	x.heardNonEcho = x.heardNonEcho || !frame.Control.Has(PRM) || len(l.noise) > 0
	var remark string
	switch {
	case frame.Control.Has(PRM):
		x.heard.Echo, remark = true, RemarkEcho
	case frame.Address != l.address:
		x.heard.Foreign, x.heard.ForeignAddress, remark = true, frame.Address, RemarkOtherAddress
	case got.function == UserData && frame.ASDU != nil:
		got.hash = maphash.Bytes(frameSeed, frame.ASDU)
		remark = l.classifyData(x, &got)
	case got.function == UserData || frame.ASDU != nil:
		x.heard.Unexpected, remark = true, RemarkUnexpected
	default:
		got.hash = uint64(got.function)
		remark = l.classifyFixed(x, got)
	}
	if remark != "" && frame.Address == l.address {
		x.ignored++
	}
	l.tapNoise()
	l.tap(metering.Traffic{Direction: metering.Received, Bytes: token.Bytes, Remark: remark})
	return got, remark == ""
}

// classifyData gives the reason to ignore a frame with data, or "" if it is the reply.
func (l *Link) classifyData(x *exchange, got *reply) (remark string) {
	polled := x.function == PollClass2 && x.tries > 0
	switch {
	case l.recent.has(got.hash):
		l.heardStray, remark = true, RemarkDuplicate
	case x.filter == nil:
		x.heard.Unexpected, remark = true, RemarkUnexpected
	default:
		remark = x.filter(got.asdu)
		got.stale = remark != ""
		if got.stale && polled && l.backlog {
			l.stats.Doubts++
			return ""
		}
	}
	switch {
	case remark != "" && polled:
		x.heard.Unexpected = true
		x.noteSuspect(*got)
	case remark == "" && !polled:
		// Data came though no poll is waiting. So what was taken for the last poll's reply was a stray, and this is
		// the real reply.
		l.stats.Doubts++
		l.heardStray = true
	}
	l.backlog = l.backlog && remark != ""
	return remark
}

// classifyFixed gives the reason to ignore a fixed frame, or "" if it is the reply.
func (l *Link) classifyFixed(x *exchange, got reply) (remark string) {
	switch {
	case x.tries == 0 || !answers(x.function, got.function):
		l.heardStray, x.heard.Unexpected = true, true
		if got.function == NoData {
			l.stats.Doubts++
		}
		if x.tries > 0 && x.function == PollClass2 && got.function == Ack {
			x.noteSuspect(got)
		}
		return RemarkUnexpected
	case x.function == PollClass2 && x.heard.Damaged:
		x.noteSuspect(got)
		return RemarkEnclosed
	}
	l.fullAcks = l.fullAcks || got.function == Ack
	return ""
}

// answers reports whether a fixed frame can be the reply to a request.
func answers(request, reply Control) bool {
	switch request {
	case RequestStatus:
		return reply == LinkStatus
	case ResetLink:
		return reply == Ack
	case SendData:
		return reply == Ack || reply == NotAccepted
	default:
		return reply == NoData || reply == NotAccepted
	}
}

func (x *exchange) noteSuspect(got reply) {
	if x.suspect.sightings == 0 || x.suspect.hash != got.hash {
		got.asdu = slices.Clone(got.asdu)
		x.suspect.reply, x.suspect.sightings, x.suspect.firstTry = got, 0, x.tries
	}
	x.suspect.sightings++
	x.suspect.heardLast = true
}

func (l *Link) hearNoise(x *exchange, noise []byte) {
	from := max(0, len(l.noise)-linkFields+1)
	l.noise = append(l.noise, noise...)
	x.heard.Noise += len(noise)
	// Bytes after a suspect fixed frame show that it was part of something longer.
	x.suspect.heardLast = x.suspect.heardLast && x.suspect.function == UserData
	for run := l.noise[from:]; x.tries > 0 && len(run) >= linkFields; run = run[1:] {
		if Control(run[0]).Function() == UserData && run[1] == byte(l.address) && run[2] == byte(l.address>>8) {
			x.heard.Damaged, x.heardNonEcho = true, true
		}
	}
	if len(l.noise) > 2*MaxSize {
		x.heardNonEcho = true
		l.tapNoise()
	}
}

// heardSingle reports whether this try has brought an E5 and nothing else.
func (l *Link) heardSingle(x *exchange) bool {
	return x.function != RequestStatus && !x.heardNonEcho && len(l.scanner.Pending()) == 0 &&
		len(l.noise) == 1 && l.noise[0] == SingleAck
}

// trustsSingle reports whether an E5 can be accepted without repeating the request. A false "no data" would lose a
// record, so after a poll the meter must already have shown that it uses E5 for that.
func (l *Link) trustsSingle(x *exchange) bool {
	if x.function == PollClass2 {
		return l.singleNoData
	}
	return !l.fullAcks
}

func (l *Link) hearSingle(x *exchange) (reply, bool) {
	l.tap(metering.Traffic{Direction: metering.Received, Bytes: l.noise})
	l.noise = l.noise[:0]
	got := reply{function: Ack, hash: SingleAck, single: true}
	if l.trustsSingle(x) {
		return got, true
	}
	x.noteSuspect(got)
	return reply{}, false
}
