package soap

import (
	"headend/api/soap/schema"
	"headend/internal/command"
	"headend/internal/metering"
)

const (
	billingElements = `
		contract
		closed       False for the period that is still running.
		start
		end
		timeInvalid  The meter flagged start or end, or sent an impossible one.
		period`
	eventElements = `
		time         Absent if the meter sent none, or an impossible one.
		timeInvalid
		record       The log that holds the event.
		spa          The raw address.
		spq          The raw qualifier.
		spi          The raw state.
		name         A stable word such as supply_lost, or unknown.
		description
		+code        The meter's own number for the event, in a protocol that has no spa.
		+phase       1 to 3, in such a protocol.`
	provenanceElements = `
		serial      That of the equipment that gave it.
		arrivedAt
		replacedAt  Set once a later reading, or a corrected zone, has superseded it.`
	partsElements = `
		read  A part that the meter gave.
		refused`
)

var recordTypes = []schema.Declaration{
	schema.Record[metering.Refusal]("Refusal", "A part that the meter did not give.", "part\ncode\nmessage"),

	schema.Part[command.BillingParams](spanElements + `
		contract  1, 2 or 3; all three by default.
		only      running or closed, to leave the other out.`),
	schema.Record[command.BillingResult]("BillingResult", "What a read of billing periods gave.",
		"from\nto\nbilling"+partsElements),
	schema.Record[metering.Billing]("Billing", "One contract's figures for one billing period.", billingElements),
	schema.Record[metering.StoredBilling]("StoredBilling", "A billing period as the store has it.",
		billingElements+provenanceElements),
	schema.Record[metering.BillingPeriod]("BillingPeriod", "One tariff period's share, in kWh, kvarh and kW even when the meter sent MWh.", `
		tariffPeriod  1 to 9, or 0 for the total.
		active
		reactiveInductive=Inductive
		reactiveCapacitive=Capacitive
		reserve7
		reserve8
		maxDemand
		excess`),
	schema.Record[metering.BillingEnergy]("BillingEnergy",
		"A register at the period's end, its rise in the period, and the raw quality octet.", "absolute\nincrement\nquality"),
	schema.Record[metering.BillingValue]("BillingValue", "One figure, with its raw quality octet.", "value\nquality"),
	schema.Record[metering.MaxDemand]("MaxDemand", "The highest power of the period, and when it came.",
		"value\nquality\ntime\ntimeInvalid"),
	pageOf[metering.StoredBilling]("billing"),

	schema.Part[command.EventParams](spanElements + `
		record  One log to read, in place of all.`),
	schema.Record[command.EventResult]("EventResult", "What a read of events gave, in order of time.",
		"from\nto\nevent"+partsElements),
	schema.Record[metering.Event]("Event", "One entry of a meter's log.", eventElements),
	schema.Record[metering.StoredEvent]("StoredEvent", "An event as the store has it.", eventElements+provenanceElements),
	pageOf[metering.StoredEvent]("event"),
}
