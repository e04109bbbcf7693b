package asdu

// The objects of Recorder.
const (
	ObjectBattery                 Object = 192
	ObjectAutomaticClockChange    Object = 193
	ObjectMinMinutesBetweenCloses Object = 194
	ObjectAlarms                  Object = 195
	ObjectPhaseFailure            Object = 196
	ObjectCurveMinutes            Object = 197
	ObjectRatios                  Object = 198
	ObjectClockSource             Object = 199
	ObjectProgramLabel            Object = 200
	ObjectPushButtonClose         Object = 201
)

// Values with a meaning of their own.
const (
	// Confirm is written to erase a contract, or to report a new battery.
	Confirm = 129
	// CurveUnchanged, in a write, keeps a curve's period.
	CurveUnchanged = 254
	// CurveDisabled stands for the period of a curve not in use.
	CurveDisabled = 255
)

// Switch is a choice of two, in the low two bits of a byte.
type Switch uint8

// The positions of a Switch, and their names in a clock source.
const (
	Off Switch = 1
	On  Switch = 2

	ClockFromMains  = Off
	ClockFromQuartz = On
)

// SwitchOf gives On for true and Off for false.
func SwitchOf(on bool) Switch {
	if on {
		return On
	}
	return Off
}

// Position gives the switch without its spare bits.
func (s Switch) Position() Switch { return s & 3 }

func (s *Switch) layout(c *codec) { c.u8((*uint8)(s)) }

// Alarms are On while raised.
type Alarms struct{ Critical, NonCritical Switch }

func (a *Alarms) layout(c *codec) {
	a.Critical.layout(c)
	a.NonCritical.layout(c)
}

// Recorder is the group RM_2. An object that is nil is not in the message.
type Recorder struct {
	BatteryPercent          *uint8
	AutomaticClockChange    *Switch
	MinMinutesBetweenCloses *uint8
	Alarms                  *Alarms
	PhaseFailure            *[3]Switch
	CurveMinutes            *[2]uint8
	Ratios                  *Ratios
	ClockSource             *Switch
	ProgramLabel            *[25]byte
	PushButtonClose         *Switch
}

func (r *Recorder) layout(c *codec) { groupLayout(c, r) }

func (r *Recorder) members() []member {
	return []member{
		memberOf(ObjectBattery, &r.BatteryPercent, byteLayout),
		memberOf(ObjectAutomaticClockChange, &r.AutomaticClockChange, (*Switch).layout),
		memberOf(ObjectMinMinutesBetweenCloses, &r.MinMinutesBetweenCloses, byteLayout),
		memberOf(ObjectAlarms, &r.Alarms, (*Alarms).layout),
		memberOf(ObjectPhaseFailure, &r.PhaseFailure, func(phases *[3]Switch, c *codec) {
			for i := range phases {
				phases[i].layout(c)
			}
		}),
		memberOf(ObjectCurveMinutes, &r.CurveMinutes, func(minutes *[2]uint8, c *codec) { c.bytes(minutes[:]) }),
		memberOf(ObjectRatios, &r.Ratios, (*Ratios).layout),
		memberOf(ObjectClockSource, &r.ClockSource, (*Switch).layout),
		memberOf(ObjectProgramLabel, &r.ProgramLabel, func(label *[25]byte, c *codec) { c.bytes(label[:]) }),
		memberOf(ObjectPushButtonClose, &r.PushButtonClose, (*Switch).layout),
	}
}
