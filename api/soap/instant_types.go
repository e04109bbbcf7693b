package soap

import (
	"headend/api/soap/schema"
	"headend/internal/command"
	"headend/internal/metering"
)

var instantTypes = []schema.Declaration{
	schema.Record[metering.Clock]("Clock", "A meter's time, compared with the server's.", `
		time                Absent if the meter sent none, or an impossible one.
		timeInvalid
		driftSeconds        Positive when the meter is ahead.
		uncertaintySeconds  How far the line's delay may have moved the drift.`),
	schema.Record[command.ClockChange]("ClockChange", "A clock before and after it was set.", "before\nafter"),
	schema.Record[metering.Instant]("Instant", "What a meter measures right now. A part that it refused is absent.", `
		energy
		power
		voltageCurrent
		refused`),
	schema.Record[metering.InstantEnergy]("InstantEnergy", "The energy registers, in primary kWh and kvarh.", `
		time
		timeInvalid
		activeImport
		activeExport
		reactiveQ1
		reactiveQ2
		reactiveQ3
		reactiveQ4`),
	schema.Record[metering.Register]("Register", "One energy register's reading.", "value\ninvalid"),
	schema.Record[metering.InstantPower]("InstantPower", "Primary powers. The three phases need not add up to the total.",
		"time\ntimeInvalid\ntotal\nphase"),
	schema.Record[metering.Power]("Power", "Magnitudes, with their directions apart.", `
		activeKw
		reactiveKvar
		powerFactor
		activeExported
		reactiveQ3Q4
		invalid`),
	schema.Record[metering.VoltageCurrent]("VoltageCurrent",
		"Secondary values of the three phases: what the meter's terminals see.", "time\ntimeInvalid\nphase"),
	schema.Record[metering.Phase]("Phase", "One phase's voltage and current.", "volts\namperes\ninvalid"),
}
