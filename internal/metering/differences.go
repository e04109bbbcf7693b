package metering

// RegisterRange returns the readings to ask for, so that Differences can give the energy of r. It adds the reading
// that opens r, and the one before that. Without the second, an opening reading that fell would look sound, and the
// register's return to its level would be taken for one period's energy.
func RegisterRange(period Period, r Range) Range {
	return Range{From: period.Add(r.From, -2), To: r.To}
}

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
