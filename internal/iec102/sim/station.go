package sim

import (
	"bytes"
	"iter"
	"slices"

	"headend/internal/iec102/asdu"
	"headend/internal/iec102/ft12"
)

// station is the link layer of one link address, for one call.
type station struct {
	line *Line
	link uint16

	// counting is false until a reset or a first frame has set fcb.
	counting, fcb bool
	lastASDU      []byte
	lastReply     ft12.Frame

	// request is the last one taken, and next gives its answers, one for each poll.
	request asdu.Header
	polls   int
	next    func() (asdu.ASDU, bool)
	stop    func()
	// dataFrames counts those of the request's list so far.
	dataFrames int
	// withheld is the data frame whose poll StaleNoData has answered with NACK 9.
	withheld *ft12.Frame
	// staleCopy tells the line that the copy of that NACK takes the place of the reply just given.
	staleCopy bool

	session *session
	// changingAddress is set while a recorder that has changed its link address still owes the close's confirmation.
	changingAddress bool
}

// receive gives the reply to a frame, if a meter is there to give one. It calls busy before it acts on a new request
// or poll.
func (s *station) receive(frame ft12.Frame, busy func() bool) (ft12.Frame, bool) {
	function := frame.Control.Function()
	s.changingAddress = s.changingAddress && (function == ft12.PollClass2 || function == ft12.SendData && s.isRepeat(frame))
	if !s.changingAddress && !slices.ContainsFunc(s.line.pointsAt(s.link), func(p *point) bool { return !p.Silent }) {
		return ft12.Frame{}, false
	}
	switch {
	case function == ft12.RequestStatus:
		return s.reply(ft12.LinkStatus), true
	case function == ft12.ResetLink:
		s.dropAnswers()
		s.counting, s.fcb, s.lastASDU, s.lastReply = true, false, nil, s.reply(ft12.Ack)
		return s.lastReply, true
	case !frame.Control.Has(ft12.FCV):
		return s.reply(ft12.NotAccepted), true
	case s.isRepeat(frame):
		return s.lastReply, true
	}
	s.counting, s.fcb, s.lastASDU = true, frame.Control.Has(ft12.FCB), slices.Clone(frame.ASDU)
	request, err := asdu.Parse(s.lastASDU)
	switch {
	case function == ft12.PollClass2:
		s.lastReply = s.poll(busy)
	case function == ft12.PollClass1:
		s.lastReply = s.reply(ft12.NoData)
	case function == ft12.SendData && err == nil && !busy():
		s.take(request)
		s.lastReply = s.reply(ft12.Ack)
	default:
		// No source says which FCB follows NACK 1, so either will do.
		s.counting, s.lastReply = false, s.reply(ft12.NotAccepted)
	}
	return s.lastReply, true
}

// isRepeat goes by FCB alone, except that real meters take a login at any
// time, from masters that never reset the link.
func (s *station) isRepeat(frame ft12.Frame) bool {
	newLogin := len(frame.ASDU) > 0 && asdu.Type(frame.ASDU[0]) == asdu.TypeOpenSession && !bytes.Equal(frame.ASDU, s.lastASDU)
	return s.counting && frame.Control.Has(ft12.FCB) == s.fcb && !newLogin
}

func (s *station) reply(control ft12.Control) ft12.Frame {
	return ft12.Frame{Control: control, Address: s.link}
}

// take acts on a request, and drops any answers to the previous one that have not been polled.
func (s *station) take(request asdu.ASDU) {
	s.dropAnswers()
	s.line.count(func(stats *Stats) { stats.Requests[uint8(request.Type)]++ })
	s.request, s.polls, s.dataFrames = request.Header, 0, 0
	s.next, s.stop = iter.Pull(s.answer(request))
}

func (s *station) poll(busy func() bool) ft12.Frame {
	s.polls++
	if s.next == nil || s.withheld == nil && busy() {
		return s.reply(ft12.NoData)
	}
	// A list ends with its session, as when the meter is swapped.
	if s.session != nil && s.resume() == nil {
		s.dropAnswers()
		return s.reply(ft12.NoData)
	}
	if frame := s.withheld; frame != nil {
		s.withheld, s.staleCopy = nil, true
		return *frame
	}
	answer, more := s.next()
	if !more {
		return s.reply(ft12.NoData)
	}
	frame := ft12.Frame{Control: ft12.UserData, Address: s.link, ASDU: answer.Bytes()}
	if s.request.Type.Pattern() == asdu.PatternList && answer.Type == s.request.Type.Answer() {
		if s.dataFrames++; s.line.staleNoDataOccurs(s.dataFrames) {
			s.withheld = new(frame)
			return s.reply(ft12.NoData)
		}
	}
	return frame
}

func (s *station) dropAnswers() {
	if s.stop != nil {
		s.stop()
	}
	s.next, s.stop, s.withheld = nil, nil, nil
}

func (s *station) describe(frame ft12.Frame) Exchange {
	exchange := Exchange{Link: s.link}
	var header asdu.Header
	if request, err := asdu.Parse(frame.ASDU); err == nil {
		header = request.Header
	} else if frame.Control.Function() == ft12.PollClass2 {
		header, exchange.Poll = s.request, s.polls+1
		if s.isRepeat(frame) {
			exchange.Poll = s.polls
		}
	}
	exchange.Point, exchange.Type, exchange.Record = header.Point, uint8(header.Type), uint8(header.Record)
	return exchange
}
