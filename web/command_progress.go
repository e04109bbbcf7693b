package web

import (
	"time"

	"headend/internal/command"
	"headend/internal/metering"
)

// commandProgress is a command, and how far it has got against its work and its deadline.
type commandProgress struct {
	commandRow
	MaySend bool
	// Waiting says that the command's start time has not come yet.
	Waiting bool
	// Limit is the seconds that the command has until its deadline, and Used is how many of them have passed.
	Used, Limit int
	// One of these is set, once a command of its type has a result.
	Curve    *command.CurveResult
	Scan     *command.ScanResult
	Collect  *command.CollectResult
	Identity *metering.Identity
	Clock    *metering.Clock
}

func (req *pageRequest) progressOf(c metering.Command, zone string) commandProgress {
	elapsed := req.service.Now().Sub(c.NotBefore)
	p := commandProgress{
		commandRow: commandRow{c, zone}, MaySend: req.maySend(c.Type),
		Waiting: elapsed < 0, Limit: int(c.Deadline.Sub(c.NotBefore).Seconds()),
	}
	p.Used = min(p.Limit, max(0, int(elapsed.Seconds())))
	p.Curve = command.ResultOf[command.CurveResult](c)
	p.Scan = command.ResultOf[command.ScanResult](c)
	p.Collect = command.ResultOf[command.CollectResult](c)
	if c.Status == metering.Succeeded {
		p.Identity, p.Clock = command.ResultOf[metering.Identity](c), command.ResultOf[metering.Clock](c)
		if change := command.ResultOf[command.ClockChange](c); change != nil {
			p.Clock = change.After
		}
	}
	return p
}

// Left is the time until the deadline.
func (p commandProgress) Left() string {
	return briefDuration(metering.Duration(time.Duration(p.Limit-p.Used) * time.Second))
}

// Refresh gives the seconds until the page should reload, or zero once the command has ended.
func (p commandProgress) Refresh() int {
	switch {
	case p.Status.Ended():
		return 0
	case p.Status == metering.Running || p.Urgent && !p.Waiting:
		return 1
	}
	return 5
}

// Collected counts the intervals of a collection.
func (p commandProgress) Collected() (intervals int) {
	for _, curve := range p.Collect.Curves {
		intervals += curve.Received
	}
	return intervals
}

// missingRange is a stretch of a curve that a meter did not give.
type missingRange struct {
	Period metering.Period
	metering.Range
}

// Missing gives the gaps in what a command read, once it has succeeded.
func (p commandProgress) Missing() (gaps []missingRange) {
	var curves []command.CollectedCurve
	switch {
	case p.Status != metering.Succeeded:
	case p.Curve != nil:
		curves = []command.CollectedCurve{{Curve: p.Curve.Curve, Missing: p.Curve.Missing}}
	case p.Collect != nil:
		curves = p.Collect.Curves
	}
	for _, curve := range curves {
		for _, gap := range curve.Missing {
			gaps = append(gaps, missingRange{curve.Period, gap})
		}
	}
	return gaps
}
