package metering

// Differences gives each period's energy from sorted readings of cumulative registers. The first reading only
// opens the second one's period. Channels that are not energy, such as voltage, are passed on as they are.
//
// A period is left out, and so shows as a gap, if the reading before it is missing or a register fell in it.
// So is the period in which a register that fell climbs past its old level, since the fall was then a bad reading.
func Differences(period Period, registers []Interval) (increments []Interval) {
	fellFrom := map[Channel]Decimal{}
	for i := 1; i < len(registers); i++ {
		before, after := &registers[i-1], &registers[i]
		increment, sound := *after, before.End.Equal(period.Add(after.End, -1))
		for channel, now := range after.Energies() {
			earlier, had := before.Get(channel)
			level, fallen := fellFrom[channel]
			rise := now.Amount.Sub(earlier.Amount)
			switch {
			case !had:
				sound = false
			case rise.Sign() < 0:
				sound, fellFrom[channel] = false, earlier.Amount.Max(level)
			case fallen && now.Amount.Cmp(level) >= 0:
				sound = false
				delete(fellFrom, channel)
			}
			// The earlier reading's other flags are about its own period.
			increment.put(channel, Value{rise, now.Quality | earlier.Quality&QualityInvalid})
		}
		if sound {
			increments = append(increments, increment)
		}
	}
	return increments
}
