package soap

import (
	"headend/api/soap/schema"
	"headend/internal/command"
	"headend/internal/metering"
)

var tariffTypes = []schema.Declaration{
	schema.Part[command.TariffParams](`
		contract  1, 2 or 3; all three by default.
		only      active or latent, to leave the other out.`),
	schema.Record[command.TariffResult]("TariffResult", "What a read of tariffs gave.", "contract"+partsElements),
	schema.Record[metering.Tariff]("Tariff", "One contract's programming: the active one, or the latent one that will replace it.", `
		contract
		latent
		inUse
		seasons
		specialDays
		holidays/holiday
		powers
		closingDay     1 to 28, last or none.
		activation     When a latent contract takes over.
		currentPeriod  The tariff period now running.
		timeInvalid
		refused`),
	schema.List[metering.DayType]("DayType",
		"The tariff period of each of the 24 hours, from 00:00. Day types are referred to by position, from 1.", "hour"),
	schema.Record[metering.Seasons]("Seasons", "How the year is divided.", `
		direction?  import or export.
		mode?       yearly or winter_summer.
		season
		dayType
		activation`),
	schema.Record[metering.Season]("Season",
		"Lasts until the next one starts. In winter_summer mode the first is winter, the second is summer, and neither has a start.",
		"month\nday\nworkingDayType\nholidayDayType"),
	schema.Record[metering.SpecialDays]("SpecialDays", "Days that override the seasons, with day types of their own.",
		"day\ndayType"),
	schema.Record[metering.SpecialDay]("SpecialDay", "Gives a day type to the dates that match.", "date\ndayType"),
	schema.Record[metering.DatePattern]("DatePattern", "Matches dates. An element that is absent matches any.", `
		year
		month
		day
		weekday  1 is Monday, and 7 is Sunday.`),
	schema.Record[metering.ContractedPowers]("ContractedPowers", "A contract's powers, by tariff period.", "period\ntime"),
	schema.Record[metering.ContractedPower]("ContractedPower", "Raw, since no source states its unit.", "tariffPeriod\nraw"),
}
