package metering

import (
	"time"
)

// SummerTime is a meter's habit: the way in which its clock and its time stamps treat summer time.
type SummerTime string

// The habits. A meter has none until one of its stamps has a summer bit that contradicts the date.
const (
	// AsStamped shows the time that each stamp's summer bit says, whatever the date.
	AsStamped SummerTime = "as_stamped"
	// OfficialTime follows the zone's clock changes, whatever its summer bit says.
	OfficialTime SummerTime = "official"
	// WinterAllYear and SummerAllYear never change, whatever the summer bit says.
	WinterAllYear SummerTime = "winter"
	SummerAllYear SummerTime = "summer"

	// HabitUnknown means that such a stamp has come, and that the meter's clock has not shown why.
	HabitUnknown SummerTime = "unknown"
	// HabitChanged means that the meter has shown one habit and later another. A person must say which is right.
	HabitChanged SummerTime = "changed"
)

// Check refuses what an operator cannot set.
func (s SummerTime) Check() error {
	if s != "" && !s.Known() {
		return Problemf("%q is not a habit; use official, winter, summer or as_stamped, or make it empty to go by the meter's clock", s)
	}
	return nil
}

// Known reports whether the habit says how to read a stamp that contradicts its date.
func (s SummerTime) Known() bool { return s == AsStamped || s.IgnoresBit() }

// Undecided reports whether the meter needs a habit and none is known.
func (s SummerTime) Undecided() bool { return s == HabitUnknown || s == HabitChanged }

// IgnoresBit reports whether stamps are placed without their summer bit.
func (s SummerTime) IgnoresBit() bool {
	return s == OfficialTime || s == WinterAllYear || s == SummerAllYear
}

// ShowsSummer reports whether a meter whose bit is ignored shows summer time in a season.
func (s SummerTime) ShowsSummer(inSummer bool) bool {
	return s == SummerAllYear || s == OfficialTime && inSummer
}

// SeenHabit is what a meter's stamps and clock have shown of its habit.
type SeenHabit struct {
	Habit SummerTime `json:"habit,omitempty"`
	// InWinter says that the summer bit was set in winter. Otherwise it was clear in summer.
	InWinter bool `json:"in_winter,omitempty"`
}

// EndsInSummer reports whether the interval that ends at an instant ran in summer time.
func EndsInSummer(end time.Time) bool { return end.Add(-time.Second).IsDST() }
