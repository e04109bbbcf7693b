package reading

import (
	"time"

	"headend/internal/iec102/asdu"
	"headend/internal/metering"
)

// Interval gives one period of a curve. placed is false if its stamp is flagged, empty or impossible. Reserve
// channels that are not in use are left out.
func Interval(totals []asdu.Total, end asdu.Time, zone *time.Location) (interval metering.Interval, placed bool) {
	for _, total := range totals {
		quality := metering.Quality(total.Quality)
		unused := total.Channel > asdu.LastEnergyChannel && total.Value == 0 && quality == metering.QualityInvalid
		if isChannel(total.Channel) && !unused {
			interval.SetWhole(metering.Channel(total.Channel-asdu.FirstChannel), int64(total.Value), quality)
		}
	}
	interval.End, placed = end.Instant(zone)
	return interval, placed && !end.Invalid
}

// CheckChannels refuses totals whose addresses are not distinct channels.
func CheckChannels(totals []asdu.Total) error {
	var seen [asdu.LastChannel + 1]bool
	for _, total := range totals {
		if !isChannel(total.Channel) {
			return metering.Problemf("object %d is not a channel from 1 to 8", total.Channel)
		}
		if seen[total.Channel] {
			return metering.Problemf("channel %d comes twice in one period", total.Channel)
		}
		seen[total.Channel] = true
	}
	return nil
}

func isChannel(object asdu.Object) bool {
	return object >= asdu.FirstChannel && object <= asdu.LastChannel
}
