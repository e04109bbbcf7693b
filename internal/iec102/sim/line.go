// Package sim simulates meters that speak IEC 60870-5-102, and the line that
// they share, faults included.
package sim

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"headend/internal/line/modemsim"
	"headend/internal/metering"
)

// Options set up a line. The zero value is a clean, instant one on the real clock.
type Options struct {
	// Now is the true time, which the meters' clocks follow. Waits use real time.
	Now func() time.Time
	// Latency is the wait between a frame and its reply.
	Latency time.Duration
	// Baud paces both directions, at 11 bits a byte.
	Baud   int
	Faults Faults
	// OneCaller hangs up on a caller while another holds the line.
	OneCaller bool
	// Modem, if set, answers each connection, and puts any number through to the
	// meters. Its Dial may be nil, or give nil and no error to do the same.
	Modem *modemsim.Modem
	// OnExchange sees each frame from a master before a meter does, and holds
	// the exchange for as long as it runs. Its context ends with the call.
	OnExchange func(context.Context, Exchange)
}

// Exchange is one frame from a master.
type Exchange struct {
	// Call counts the line's calls, and Number the call's frames, from 1.
	Call, Number int
	Link         uint16
	// Point, Type and Record are those of the request that the frame carries or
	// polls for. They are zero in a link status request or reset.
	Point        uint16
	Type, Record uint8
	// Poll is 0 for the request itself, and then counts its polls.
	Poll int
}

// Stats count what a line has served.
type Stats struct {
	Calls int
	// Callers are connected now; MostCallers is the most there have been at once.
	Callers, MostCallers int
	// Exchanges are the sound frames from masters, repeats included.
	Exchanges         int
	BytesIn, BytesOut int
	// Requests counts the ASDUs that meters acted on, by type.
	Requests map[uint8]int
}

// Line is a gateway or a bus with meters on it. Its methods may be called at
// any time, from any goroutine.
type Line struct {
	options Options

	mu     sync.Mutex
	links  map[uint16][]*point
	faults Faults
	// staleLists counts the lists that StaleNoData has affected since the faults were set.
	staleLists int
	stats      Stats
}

// NewLine gives a line with the meters on it.
func NewLine(options Options, meters ...Meter) (*Line, error) {
	if options.Latency < 0 || options.Baud < 0 {
		return nil, errors.New("the latency and the baud rate cannot be negative")
	}
	if options.Now == nil {
		options.Now = time.Now
	}
	l := &Line{options: options, links: map[uint16][]*point{}, stats: Stats{Requests: map[uint8]int{}}}
	if err := l.SetFaults(options.Faults); err != nil {
		return nil, err
	}
	for _, meter := range meters {
		if l.find(meter.Link, meter.Point) != nil {
			return nil, fmt.Errorf("two meters have link address %d and point %d", meter.Link, meter.Point)
		}
		if err := l.Put(meter); err != nil {
			return nil, err
		}
	}
	return l, nil
}

// Put adds a meter, or replaces the one at its link address and point. A
// session with that one ends if the serial number changes; otherwise what was
// programmed is kept.
func (l *Line) Put(meter Meter) error {
	if err := meter.check(); err != nil {
		return fmt.Errorf("meter at link address %d, point %d: %w", meter.Link, meter.Point, err)
	}
	added := &point{Meter: meter, clockSince: l.options.Now(), settings: sites[meter.Profile].settings}
	l.change(meter.Link, meter.Point, func(old *point) *point {
		if old != nil && old.Serial == added.Serial && old.Profile == added.Profile {
			added.settings, added.histories = old.settings, old.histories
		}
		return added
	})
	return nil
}

// Remove takes a meter off the line.
func (l *Line) Remove(link, pointAddress uint16) {
	l.change(link, pointAddress, func(*point) *point { return nil })
}

// Meter gives a meter as it is now, to inspect, or to change and Put back.
func (l *Line) Meter(link, pointAddress uint16) (Meter, bool) {
	p := l.find(link, pointAddress)
	if p == nil {
		return Meter{}, false
	}
	meter, now := p.Meter, l.options.Now()
	meter.ClockOffset = p.clock(now).Sub(now)
	return meter, true
}

// SetSilent makes every meter at a link address ignore frames, or answer again.
func (l *Line) SetSilent(link uint16, silent bool) {
	for _, p := range l.pointsAt(link) {
		l.change(link, p.Point, func(p *point) *point {
			if p == nil {
				return nil
			}
			changed := *p
			changed.Silent = silent
			return &changed
		})
	}
}

// SetFaults replaces the faults, in calls under way too. StaleNoDataTimes counts from here.
func (l *Line) SetFaults(faults Faults) error {
	if err := faults.check(); err != nil {
		return err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.faults, l.staleLists = faults, 0
	return nil
}

// Stats gives the counts so far.
func (l *Line) Stats() Stats {
	l.mu.Lock()
	defer l.mu.Unlock()
	stats := l.stats
	stats.Requests = maps.Clone(stats.Requests)
	return stats
}

// Intervals gives what a meter now holds of a curve in r: the truth to compare
// a reading with. They have the channels named, or else the six measured ones.
// Any period can be asked for, whether or not the meter records it. They are
// the regular periods and official days, wherever the meter closes its records.
func (l *Line) Intervals(link, pointAddress uint16, curve metering.Curve, r metering.Range, channels ...metering.Channel) (intervals []metering.Interval) {
	p := l.find(link, pointAddress)
	if p == nil || !curve.Period.IsCurve() && curve.Period != metering.Daily {
		return nil
	}
	if len(channels) == 0 {
		channels = allChannels[:measuredChannels]
	}
	for interval := range p.regular().intervals(curve, r, p.clock(l.options.Now())) {
		intervals = append(intervals, onlyChannels(interval, channels))
	}
	return intervals
}

// ClosedBilling gives the billing periods of a meter's contract that ended in r.
func (l *Line) ClosedBilling(link, pointAddress uint16, contract int, r metering.Range) []metering.Billing {
	p := l.find(link, pointAddress)
	if p == nil {
		return nil
	}
	if contract < 1 || contract > metering.Contracts {
		return nil
	}
	return slices.Collect(p.ledger(contract).closed(r.Intersect(p.held(p.clock(l.options.Now())))))
}

// Events gives a meter's events of one record in r, without names or descriptions.
func (l *Line) Events(link, pointAddress uint16, record int, r metering.Range) []metering.Event {
	p := l.find(link, pointAddress)
	if p == nil {
		return nil
	}
	return p.events(record, r, p.clock(l.options.Now()))
}

// pointsAt gives the measuring points at a link address, after activating any latent contract that is due.
func (l *Line) pointsAt(link uint16) []*point {
	now := l.options.Now()
	l.mu.Lock()
	defer l.mu.Unlock()
	for i, p := range l.links[link] {
		if activated := p.activated(p.clock(now)); activated != p {
			l.links[link] = slices.Clone(l.links[link])
			l.links[link][i] = activated
		}
	}
	return l.links[link]
}

func (l *Line) find(link, pointAddress uint16) *point {
	for _, p := range l.pointsAt(link) {
		if p.Point == pointAddress {
			return p
		}
	}
	return nil
}

// change replaces a point with what edit makes of it; nil stands for none.
func (l *Line) change(link, pointAddress uint16, edit func(*point) *point) {
	l.mu.Lock()
	defer l.mu.Unlock()
	var old *point
	var points []*point
	for _, p := range l.links[link] {
		if p.Point == pointAddress {
			old = p
		} else {
			points = append(points, p)
		}
	}
	if changed := edit(old); changed != nil {
		points = append(points, changed)
	}
	l.links[link] = points
}

func (l *Line) currentFaults() Faults {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.faults
}

// staleNoDataOccurs decides whether StaleNoData affects a list at its nth data frame.
func (l *Line) staleNoDataOccurs(n int) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if n != l.faults.StaleNoData || l.staleLists >= max(l.faults.StaleNoDataTimes, 1) {
		return false
	}
	l.staleLists++
	return true
}

func (l *Line) count(update func(*Stats)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	update(&l.stats)
}
