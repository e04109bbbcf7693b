package sim

import (
	"math"
	"time"

	"headend/internal/metering"
)

const (
	slotLength       = 5 * time.Minute
	slotsPerQuarter  = 3
	slotsPerHour     = 12
	slotsPerDay      = 24 * slotsPerHour
	mostHoursInADay  = 26
	measuredChannels = 6
	whPerKWh         = 1000
)

// registers hold a figure for each measured channel.
type registers [measuredChannels]int64

func (r registers) minus(earlier registers) registers {
	for channel := range r {
		r[channel] -= earlier[channel]
	}
	return r
}

func (r registers) inKWh() registers {
	for channel := range r {
		r[channel] /= whPerKWh
	}
	return r
}

// load is one meter's energy, as registers that are a function of time alone.
// Every other figure is a difference of two readings, so curves of any period,
// daily values and billing agree to the kWh.
type load struct {
	site *site
	zone *time.Location
	seed uint64
}

// Each use of a meter's seed draws from a stream of its own.
const (
	streamSize uint64 = iota
	streamLag
	streamDay
	streamHour
	streamSlot
	streamEvent
	streamVoltage
)

// draw gives the nth number of a stream, from 0 up to 1. It mixes as SplitMix64 does.
func (l load) draw(stream uint64, n int64) float64 {
	x := l.seed*0xd1342543de82ef95 + (uint64(n)<<3|stream)*0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return float64(int64((x^x>>31)>>11)) / (1 << 53)
}

// vary gives a factor within spread of 1.
func (l load) vary(stream uint64, n int64, spread float64) float64 {
	return 1 + spread*(2*l.draw(stream, n)-1)
}

func (l load) ratedKW() float64 {
	return l.site.leastKW + (l.site.mostKW-l.site.leastKW)*l.draw(streamSize, 0)
}

// midnight gives the registers at the start of a date, in Wh. Noise moves
// energy from one day to its neighbour, so it never has to be summed.
func (l load) midnight(date metering.Date) (wh registers) {
	sums, i := l.site.cumulative(), int(date-countingSince)
	smallerDay := min(sums[i]-sums[i-1], sums[i+1]-sums[i])
	hours := [flows]float64{
		working: sums[i] + smallerDay*l.site.dayNoise*l.draw(streamDay, int64(date)),
		resting: float64(i),
	}
	rated := l.ratedKW() * whPerKWh
	for _, c := range l.site.channels {
		wh[c.channel] = int64(hours[c.flow] * c.share * rated)
	}
	return wh
}

// steadyAt gives a steady site's registers, in Wh. They go by the minutes that
// have passed, so days of 23 and 25 hours have the same power.
func (l load) steadyAt(t time.Time) (wh registers) {
	// Meters began to count at different hours, so that their registers differ.
	const mostHoursAhead = 10_000
	minutes := int64(t.Sub(countingSince.Start(time.UTC))/time.Minute) + 60*int64(l.draw(streamLag, 0)*mostHoursAhead)
	for _, c := range l.site.channels {
		wh[c.channel] = minutes * int64(math.Round(c.share*l.ratedKW()*whPerKWh/60))
	}
	return wh
}

// loadDay spreads one local day's energy over its hours, and each hour's over
// its slots when asked.
type loadDay struct {
	load
	date        metering.Date
	start, end  time.Time
	slots       int
	first, last registers // Wh
	// level is each flow's strength as each hour starts.
	level [flows][mostHoursInADay + 1]float64
	// done is the part of each flow's energy that has passed as each hour starts.
	done [flows][mostHoursInADay + 1]float64
}

func (l load) day(date metering.Date) loadDay {
	date = min(max(date, firstDate-1), lastDate)
	d := loadDay{load: l, date: date, start: date.Start(l.zone), end: date.AddDays(1).Start(l.zone)}
	d.slots = min(int(d.end.Sub(d.start)/slotLength), mostHoursInADay*slotsPerHour)
	if l.site.steady {
		return d
	}
	d.first, d.last = l.midnight(date), l.midnight(date+1)
	hours := (d.slots + slotsPerHour - 1) / slotsPerHour
	if l.site.open == nil {
		d.followSun(hours)
	} else {
		d.followSchedule(hours)
	}
	for hour := range hours {
		noise := l.vary(streamHour, int64(date)*mostHoursInADay+int64(hour), l.site.hourNoise)
		for flow := range flows {
			d.done[flow][hour+1] = d.done[flow][hour] + (d.level[flow][hour]+d.level[flow][hour+1])*noise
		}
	}
	for flow := range flows {
		scale := 1 / d.done[flow][hours]
		for hour := range hours {
			d.done[flow][hour] *= scale
		}
		d.done[flow][hours] = 1
	}
	return d
}

func (d *loadDay) followSchedule(hours int) {
	schedule := d.site.schedule(d.date.Start(time.UTC))
	// Sites keep different hours: up to one later than the schedule.
	lag := d.draw(streamLag, 0)
	for hour := range hours + 1 {
		wall := hour
		if d.slots != slotsPerDay {
			wall = d.timeOf(hour * slotsPerHour).Hour()
		}
		percent := schedule[wall%24]*(1-lag) + schedule[(wall+23)%24]*lag
		d.level[working][hour], d.level[resting][hour] = percent, max(0, 40-percent)
	}
}

// followSun takes the sun's height at 40° north. Madrid's sun is highest at
// about 13:15 standard time, and so it is in every zone.
func (d *loadDay) followSun(hours int) {
	const latitude, tilt, noon = 40 * math.Pi / 180, 23.44 * math.Pi / 180, 13.25
	sin, cos := math.Sincos(-tilt * math.Cos(yearAngle(d.start.YearDay())))
	sin, cos = sin*math.Sin(latitude), cos*math.Cos(latitude)
	startHour := 0.0
	if d.start.IsDST() {
		startHour = -1
	}
	for hour := range hours + 1 {
		height := sin + cos*math.Cos((startHour+float64(hour)-noon)*math.Pi/12)
		d.level[working][hour] = max(0, height)
		// The plant draws from the grid only in full dark.
		d.level[resting][hour] = min(max(0, -height-0.2), 0.05)
	}
}

func (d *loadDay) timeOf(slot int) time.Time { return d.start.Add(time.Duration(slot) * slotLength) }

// reading gives the registers as a slot starts, in whole kWh.
func (d *loadDay) reading(slot int) registers { return d.wattHours(slot).inKWh() }

func (d *loadDay) wattHours(slot int) (wh registers) {
	if d.site.steady {
		return d.steadyAt(d.timeOf(slot))
	}
	if slot >= d.slots {
		return d.last
	}
	done := d.doneBy(max(slot, 0))
	for _, c := range d.site.channels {
		wh[c.channel] = d.first[c.channel] + int64(float64(d.last[c.channel]-d.first[c.channel])*done[c.flow])
	}
	return wh
}

func (d *loadDay) doneBy(slot int) (done [flows]float64) {
	hour := slot / slotsPerHour
	// The load ramps from one hour's level to the next. Its noise runs ahead or
	// behind by under half a slot, so a register never goes back.
	x := float64(slot % slotsPerHour)
	if x > 0 {
		x = (x + d.vary(streamSlot, int64(d.date)<<9+int64(slot), d.site.hourNoise) - 1) / slotsPerHour
	}
	for flow := range flows {
		done[flow] = d.done[flow][hour]
		if from, to := d.level[flow][hour], d.level[flow][hour+1]; x > 0 && from+to > 0 {
			done[flow] += (d.done[flow][hour+1] - done[flow]) * x * (2*from + (to-from)*x) / (from + to)
		}
	}
	return done
}

// cursor reads registers at nearby instants, working each day out once.
type cursor struct {
	load
	current loadDay
}

// seek moves to the day of t, and gives the slot that t is in.
func (c *cursor) seek(t time.Time) int {
	if c.current.slots == 0 || t.Before(c.current.start) || !t.Before(c.current.end) {
		c.current = c.day(metering.DateOf(t.In(c.zone)))
		// Where clocks change at midnight, a day's limits may lie in its neighbour.
		if !t.Before(c.current.end) {
			c.current = c.day(c.current.date + 1)
		} else if t.Before(c.current.start) {
			c.current = c.day(c.current.date - 1)
		}
	}
	return int(t.Sub(c.current.start) / slotLength)
}

// at gives the registers in whole kWh. Within a slot the power is constant.
func (c *cursor) at(t time.Time) registers {
	slot := c.seek(t)
	wh := c.current.wattHours(slot)
	if minutes := int64(t.Sub(c.current.timeOf(slot)) / time.Minute); minutes > 0 {
		for channel, inSlot := range c.current.wattHours(slot + 1).minus(wh) {
			wh[channel] += inSlot * minutes / int64(slotLength/time.Minute)
		}
	}
	return wh.inKWh()
}
