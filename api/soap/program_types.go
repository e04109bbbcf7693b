package soap

import (
	"headend/api/soap/schema"
	"headend/internal/command"
	"headend/internal/metering"
)

const settingElements = `
	linkAddress
	pointAddress` + recorderElements + `
	resetBattery  Tells the meter that it has a new battery.
	output        Pins that are not listed are kept.
	contract
	port1
	port2
	opticalPort
	clockChanges`

var programTypes = []schema.Declaration{
	schema.Record[metering.Settings]("Settings", "What a meter is to be programmed with. A setting that is left out is kept.", settingElements+`
		readKey   Never returned.
		writeKey  Never returned.`),
	schema.Record[metering.SettingValues]("SettingValues", "Settings as a meter holds them.", settingElements),
	schema.Record[metering.ContractSettings]("ContractSettings", "The settings of one contract, active or latent.", `
		contract
		latent
		erase             Deletes the contract's tables, and takes it out of use.
		template          Names the seasons and special days.
		direction         Overrides the template's.
		seasons
		specialDays       With no days, erases the table.
		closingDay        1 to 28, last or none.
		activation        When a latent contract takes over.
		holidays/holiday  An empty list erases the table.
		powers
		inUse             Not a setting, like the next three.
		currentPeriod
		timeInvalid
		refused`),
	schema.Record[command.ProgramResult]("ProgramResult", "What is known of a write, however its command ended.", `
		state                not_written, unchanged, in_doubt, committed, verified or not_verified.
		change               From what the meter held to what was asked for.
		sideEffect
		before
		after
		mismatch=Mismatches  From what was read back to what was asked for.`),
	schema.Record[metering.SettingChange]("SettingChange", "A setting that differs, with both values in words.",
		"setting\nfrom\nto"),
	schema.Record[command.AuditResult]("AuditResult", "A meter's calendar, compared with a template's hour by hour.", `
		matches
		inUse
		direction   The meter's, which is not compared.
		from
		to
		hours
		hoursDiffering
		difference  The first hours that differ.
		refused     Tables that the meter does not serve, which were taken as empty.`),
	schema.Record[metering.HourDifference]("HourDifference", "An hour that a meter bills in another period than the template does.", `
		start
		meterPeriod  0 where the meter's tables give none.
		templatePeriod`),
}
