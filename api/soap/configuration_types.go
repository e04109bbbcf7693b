package soap

import (
	"headend/api/soap/schema"
	"headend/internal/metering"
)

const (
	identityElements = `
		serial
		manufacturer  The raw code.
		edition       The protocol's edition, as YYYY-MM.`
	recorderElements = `
		batteryPercent           Not a setting.
		automaticClockChange
		minMinutesBetweenCloses
		criticalAlarm            Not a setting.
		nonCriticalAlarm         Not a setting.
		phaseFailure             One for each phase. Not a setting.
		curvePeriod              Minutes, one for each curve; 0 is a curve not in use.
		ratios
		clockSource              mains or quartz.
		programLabel
		pushButtonClose`
)

var configurationTypes = []schema.Declaration{
	schema.Record[metering.Identity]("Identity", "Who a meter says it is.", identityElements),
	schema.Record[metering.Configuration]("Configuration", "How a meter is set up. A part that it refused is absent.", `
		device
		clockChanges
		point
		addresses
		output
		recorder
		refused`),
	schema.Record[metering.Device]("Device", "The equipment.", identityElements+`
		model
		firmware
		protocolVersion
		batteryPercent
		port1
		port2
		opticalPort
		ratios
		curvePeriod  Minutes, one for each curve; 0 is a curve not in use.
		contract     absent, inactive, active or unknown, one for each of the three.`),
	schema.Record[metering.Port]("Port", "One of the meter's own ports.", `
		baud         Absent, like format, if the port is or its code has no known meaning.
		format
		speedCode?   Raw. Not a setting.
		formatCode?  Raw. Not a setting.
		startMode
		startString`),
	schema.Record[metering.Ratios]("Ratios", "Those of the voltage and current transformers.",
		"primaryVolts\nsecondaryVolts\nprimaryAmperes\nsecondaryAmperes"),
	schema.Record[metering.ClockChanges]("ClockChanges", "When the meter will move its clock.",
		"toSummer\ntoWinter\ntimeInvalid?"),
	schema.Record[metering.PointParameters]("PointParameters", "The measuring point.", `
		linkAddress
		points
		pointAddress
		period  Raw, since its unit is not documented.
		depth   Likewise.
		-Key`),
	schema.Record[metering.Addresses]("Addresses", "Those that the meter answers to.", "linkAddress\npointAddress"),
	schema.Record[metering.Output]("Output", "One output pin.", `
		pin
		function      active_import, active_export, reactive_q1_q2, reactive_q3_q4, max_demand, tariff_period, off or unknown.
		pulseWeight   In kWh or kvarh, for the energy functions.
		contract      For tariff_period.
		tariffPeriod  For tariff_period.
		code          The raw function, for unknown.`),
	schema.Record[metering.Recorder]("Recorder",
		"The recorder's settings and alarms. Meters give them one by one, so any may be absent.", recorderElements),
}
