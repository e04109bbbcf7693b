package sim

import (
	"slices"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// The addresses of the events that programming leaves.
const (
	spaBillingClosed = 7
	spaParameters    = 15
	spaProgramming   = 130
)

// change is an accepted write. It is applied to a draft at once, so that the next write is checked against it. It is
// applied to the meter when the session closes.
type change func(*draft)

// draft is a meter that is being changed, at one moment of its clock.
type draft struct {
	point
	now time.Time
	// closing marks the contracts whose billing period these changes close.
	closing [metering.Contracts]bool
}

func (p *point) draft(now time.Time, changes ...change) *draft {
	d := &draft{point: *p, now: now}
	d.settings, d.Tariffs = new(*p.settings), append([]metering.Tariff{}, p.tariffs()...)
	for _, change := range changes {
		change(d)
	}
	return d
}

func (d *draft) log(record asdu.Record, spa, spq int) {
	d.Events = appendBounded(d.Events, metering.Event{Time: d.now, Record: int(record), SPA: spa, SPQ: spq})
}

// writers check a whole message. Each gives the change to make, or the cause to refuse it with.
var writers = map[asdu.Type]func(request) (change, asdu.Cause){
	asdu.TypeSetAccess:       request.setAccess,
	asdu.TypeSetRecorder:     request.setRecorder,
	asdu.TypeSetOutputs:      request.setOutputs,
	asdu.TypeSetPorts:        request.setPorts,
	asdu.TypeSetClockChanges: request.setClockChanges,
	asdu.TypeSetTariff:       request.setTariff,
	asdu.TypeSetPowers:       request.setPowers,
	asdu.TypeSetHolidays:     request.setHolidays,
}

// rejected is the cause that, with P/N set, declines a bad value.
const rejected = asdu.CauseConfirmation

func (s *station) stage(r request) answers {
	r.meter = &r.meter.draft(r.now, s.session.staged...).point
	change, cause := writers[r.Type](r)
	switch {
	case cause == rejected:
		return r.reject()
	case cause != 0:
		return r.refuse(cause)
	case !r.meter.Quirks.ForgetWrites:
		s.session.staged = append(s.session.staged, change)
	}
	return only(r.confirmation())
}

// decodeGroup reports whether a write holds as many objects as it counts, each once.
func (r request) decodeGroup(group asdu.Group) bool {
	return r.DecodeInto(group) == nil && r.Count > 0 && len(asdu.Present(group)) == r.Count
}

// commit makes a session's changes, and moves the recorder if its link address is one.
func (l *Line) commit(link, pointAddress uint16, staged []change) {
	l.mu.Lock()
	defer l.mu.Unlock()
	points := slices.Clone(l.links[link])
	at := slices.IndexFunc(points, func(p *point) bool { return p.Point == pointAddress })
	if at < 0 || len(staged) == 0 {
		return
	}
	d := points[at].draft(points[at].clock(l.options.Now()), staged...)
	d.Marks = appendBounded(d.Marks,
		Mark{Range: metering.Range{From: d.now, To: d.now.Add(time.Nanosecond)}, Quality: metering.QualityParametersChanged})
	d.activateDue()
	d.settleBilling(points[at])
	points[at] = &d.point
	for i, p := range points {
		points[i] = new(*p)
		points[i].Link = d.Link
	}
	delete(l.links, link)
	l.links[d.Link] = points
}
