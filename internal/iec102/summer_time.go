package iec102

import (
	"cmp"
	"context"
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// This file works out a meter's habit, which is how it treats summer time. A stamp in summer whose summer bit is
// clear may be winter time, or official time with the bit left out. The two are an hour apart, and only the meter's
// clock shows which is meant. The same goes for a bit that is set in winter.

func (s *session) SeenHabit() metering.SeenHabit { return s.target.Seen }

func (s *session) habit() metering.SummerTime {
	return cmp.Or(s.target.SummerTime, s.target.Seen.Habit)
}

// contradictsDate reports whether a tag's summer bit is not that of its date. The
// instant of a clock change may have either, and a clock that was never set proves nothing.
func contradictsDate(tag asdu.Time, zone *time.Location) bool {
	instant, ok := tag.Instant(zone)
	return ok && !tag.Invalid && tag.FullYear() > asdu.FirstYear && instant.IsDST() != tag.Summer &&
		metering.EndsInSummer(instant) != tag.Summer
}

// withHabit corrects the summer bit of a tag from a meter with that habit. In the hour that official time repeats, it
// assumes the first pass, and reports repeated.
func withHabit(tag asdu.Time, zone *time.Location, habit metering.SummerTime) (_ asdu.Time, repeated bool) {
	if !habit.IgnoresBit() {
		return tag, false
	}
	if habit != metering.OfficialTime {
		tag.Summer = habit == metering.SummerAllYear
		return tag, false
	}
	tag.Summer = false
	asWinter, ok := tag.Instant(zone)
	tag.Summer = ok && asWinter.Add(-time.Hour).IsDST()
	return tag, tag.Summer && !asWinter.IsDST()
}

// withMeantHour gives the tag of an event or a closure as the meter means it. One
// whose hour cannot be told is flagged as invalid.
func (s *session) withMeantHour(tag asdu.Time) asdu.Time {
	undecided := !s.habit().Known() && contradictsDate(tag, s.target.Zone)
	tag, repeated := withHabit(tag, s.target.Zone, s.habit())
	tag.Invalid = tag.Invalid || undecided || repeated
	return tag
}

// noteHabit records the habit that is shown by a tag whose summer bit contradicts its date.
func (s *session) noteHabit(habit metering.SummerTime, tag asdu.Time) {
	switch seen := &s.target.Seen; {
	case seen.Habit == "", seen.Habit == metering.HabitUnknown && habit.Known():
		*seen = metering.SeenHabit{Habit: habit, InWinter: tag.Summer}
	case seen.Habit.Known() && habit.Known() && habit != seen.Habit:
		// The meter's habit has changed, and nothing says when.
		seen.Habit = metering.HabitChanged
	}
}

// learnFromClock compares the meter's clock with the true time.
func (s *session) learnFromClock(clock asdu.Time, now time.Time) {
	s.clockTag = &clock
	if !contradictsDate(clock, s.target.Zone) {
		return
	}
	switch {
	case s.isNear(clock, now):
		s.noteHabit(metering.AsStamped, clock)
	case s.isNear(withOtherBit(clock), now):
		s.noteHabit(metering.OfficialTime, clock)
	default:
		s.noteHabit(metering.HabitUnknown, clock)
	}
}

func (s *session) isNear(tag asdu.Time, now time.Time) bool {
	instant, _ := tag.Instant(s.target.Zone)
	return instant.Sub(now).Abs() <= metering.HabitMargin
}

func withOtherBit(tag asdu.Time) asdu.Time {
	tag.Summer = !tag.Summer
	return tag
}

// consultClock reads the clock, once in a session, for a stamp that contradicts
// its date. A meter whose stamps agree with their dates is never asked.
func (s *session) consultClock(ctx context.Context) error {
	if s.clockAsked || s.target.SummerTime != "" {
		return nil
	}
	clock, err := s.sampleClock(ctx)
	if err == nil {
		s.unreportedClock = &clock
	} else if isPartial(err) {
		return nil
	}
	return err
}

// clockSetting gives now as the meter's clock should show it. A meter that keeps
// one time all year would take official time for its own, and be an hour out.
func (s *session) clockSetting(now time.Time) asdu.Time {
	now = now.In(s.target.Zone)
	summer := now.IsDST()
	if habit := s.habit(); habit.IgnoresBit() {
		summer = habit.ShowsSummer(summer)
	} else if habit == metering.AsStamped && s.clockTag != nil {
		summer = s.clockTag.Summer
	}
	if summer == now.IsDST() {
		return asdu.TimeOf(now)
	}
	_, offset := now.Zone()
	shift := time.Hour
	if !summer {
		shift = -time.Hour
	}
	tag := asdu.TimeOf(now.In(time.FixedZone("", offset)).Add(shift))
	tag.Summer = summer
	return tag
}
