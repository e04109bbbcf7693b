package iec102

import (
	"slices"
	"time"

	"headend/internal/iec102/asdu"
)

const rememberedRequests = 8

// echo is what identifies a request in its confirmation, termination or refusal.
// Meters change the weekday and the flags of the times that they return.
type echo struct {
	subject
	objects  string
	from, to time.Time
}

func echoOf(message asdu.ASDU) echo {
	e := echo{subject: subject{message.Type, message.Record}}
	var span asdu.Range
	body, _ := message.Decode()
	switch body := body.(type) {
	case *asdu.TotalsRange:
		e.objects, span = string([]byte{byte(body.First), byte(body.Last)}), body.Range
	case *asdu.BlocksRange:
		e.objects, span = string([]byte{byte(body.Block)}), body.Range
	case *asdu.EventRange:
		span = body.Range
	case *asdu.Range:
		span = *body
	case *asdu.Objects:
		e.objects = string(message.Body)
	}
	e.from, _ = span.From.Reading()
	e.to, _ = span.To.Reading()
	return e
}

// remember notes a request, so that a late echo of it can be recognised.
func (s *session) remember(sent asdu.ASDU) {
	if len(s.recentRequests) == rememberedRequests {
		s.recentRequests = slices.Delete(s.recentRequests, 0, 1)
	}
	s.recentRequests = append(s.recentRequests, echoOf(sent))
}
