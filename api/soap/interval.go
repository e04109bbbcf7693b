package soap

import (
	"time"

	"headend/api/soap/schema"
	"headend/internal/metering"
)

const unitElements = `
	+channelUnit=Units  The unit of each channel that the intervals have.`

func intervalTypes(e endpoint) []schema.Declaration {
	const doc = "One period of a curve, in kWh and kvarh. A channel that the meter did not send is absent, which is not zero."
	return []schema.Declaration{
		schema.Via("Interval", doc,
			func(interval metering.Interval) flatInterval { return flatten(&interval, e.growth == schema.Open) }),
		schema.Via("ChannelUnit", "What a channel is measured in.", func(channel metering.Channel) channelUnit {
			return channelUnit{channel.String(), channel.Unit().String()}
		}),
		schema.Record[channelValue]("ChannelValue", "One channel of an interval that has no element of its own.", ""),
	}
}

type flatInterval struct {
	End                 time.Time `xsd:"?" doc:"In the meter's zone. Only an unplaced interval can lack it."`
	ActiveImport        *metering.Decimal
	ActiveExport        *metering.Decimal
	ReactiveQ1          *metering.Decimal
	ReactiveQ2          *metering.Decimal
	ReactiveQ3          *metering.Decimal
	ReactiveQ4          *metering.Decimal
	Reserve7            *metering.Decimal
	Reserve8            *metering.Decimal
	ActiveImportQuality *metering.Quality `doc:"The raw quality octet: 0 is good, and 128 or more is invalid."`
	ActiveExportQuality *metering.Quality
	ReactiveQ1Quality   *metering.Quality
	ReactiveQ2Quality   *metering.Quality
	ReactiveQ3Quality   *metering.Quality
	ReactiveQ4Quality   *metering.Quality
	Reserve7Quality     *metering.Quality
	Reserve8Quality     *metering.Quality
	Channels            []channelValue `xsd:"+channel" doc:"Each channel beyond those eight."`
	Status              uint32         `json:",omitempty" xsd:"+" doc:"The meter's own status word, if it has one and it is not zero."`
}

type channelUnit struct {
	Name string `doc:"As in REST, such as active_import, voltage_l1 or the OBIS code 1-0:1.7.0."`
	Unit string `xsd:"?" doc:"kWh, kvarh, kVAh, kW, kvar, kVA, V, A or Hz. A ratio and a reserve have none."`
}

type channelValue struct {
	Name    string `doc:"Such as reactive_import, voltage_l1 or the OBIS code 1-0:1.7.0."`
	Amount  metering.Decimal
	Unit    string `xsd:"?" doc:"A ratio has none."`
	Quality metering.Quality
}

// flatten gives each of the market's channels its own elements. Without decimals, only an interval of whole
// kWh has amounts. No amount is rounded, since a household's 0.35 kWh would be billed as nothing.
func flatten(interval *metering.Interval, decimals bool) flatInterval {
	f := flatInterval{End: interval.End, Status: interval.Status}
	values := new([metering.MarketChannels]metering.Value)
	of := func(channel metering.Channel) (*metering.Decimal, *metering.Quality) {
		var sent bool
		switch values[channel], sent = interval.Get(channel); {
		case !sent:
			return nil, nil
		case !decimals && !interval.IsWhole():
			return nil, &values[channel].Quality
		}
		return &values[channel].Amount, &values[channel].Quality
	}
	f.ActiveImport, f.ActiveImportQuality = of(metering.ActiveImport)
	f.ActiveExport, f.ActiveExportQuality = of(metering.ActiveExport)
	f.ReactiveQ1, f.ReactiveQ1Quality = of(metering.ReactiveQ1)
	f.ReactiveQ2, f.ReactiveQ2Quality = of(metering.ReactiveQ2)
	f.ReactiveQ3, f.ReactiveQ3Quality = of(metering.ReactiveQ3)
	f.ReactiveQ4, f.ReactiveQ4Quality = of(metering.ReactiveQ4)
	f.Reserve7, f.Reserve7Quality = of(metering.Reserve7)
	f.Reserve8, f.Reserve8Quality = of(metering.Reserve8)
	for channel, value := range interval.Values() {
		if channel >= metering.MarketChannels {
			f.Channels = append(f.Channels, channelValue{channel.String(), value.Amount, channel.Unit().String(), value.Quality})
		}
	}
	return f
}
